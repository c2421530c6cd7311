"""Brings the engine's classes and series into line with the venue file, by ordinary commands."""

from collections.abc import Iterator
from datetime import date

from config.loader import Config
from config.series import Listing
from engine.commands import Command, Configure, ListSeries
from engine.exchange import Exchange
from engine.record import Series
from service.journal.batches import Profile

Identity = tuple[str, str, int, bool]


def profile_of(config: Config) -> Profile:
    owners = {mpid: username for username, login in config.logins.items() for mpid in login.mpids}
    return Profile(config.classes, owners)


def settings_commands(config: Config, before: Profile) -> Iterator[Command]:
    """Only a class whose part of the file has changed is set again, so that an operator's changes last."""
    for underlying, settings in config.classes.items():
        if before.classes.get(underlying) != settings:
            yield Configure(underlying, settings)


def listing_commands(config: Config, exchange: Exchange) -> Iterator[Command]:
    """Each command must be submitted before the next is taken, since it uses the next product ID."""
    today, listed = date.fromisoformat(exchange.date), listed_series(exchange)
    for listing in config.listings(today):
        series = next_series(exchange, listing)
        if listing.expiry >= today and listed.setdefault(identity(series), series) is series:
            yield ListSeries(series)


def next_series(exchange: Exchange, listing: Listing) -> Series:
    terms = (listing.root, listing.expiry.isoformat(), listing.strike, listing.call)
    return Series(exchange.last_product + 1, listing.underlying, *terms)


def listed_series(exchange: Exchange) -> dict[Identity, Series]:
    return {identity(option.series): option.series for option in exchange.options.values()}


def identity(series: Series) -> Identity:
    return series.root, series.expiry, series.strike, series.call
