"""Brings the engine into line with the venue file, by ordinary commands."""

from collections.abc import Iterator
from datetime import date

import structlog

from config.loader import Config
from config.series import Listing
from engine.commands import Command, Configure, Halt, ListSeries, SetLimits
from engine.exchange import Exchange
from engine.record import Series
from engine.terms import IDS_PER_PARTITION
from service.errors import VenueError
from service.journal.batches import Profile

log = structlog.get_logger()

Identity = tuple[str, str, int, bool]


def profile_of(config: Config) -> Profile:
    logins = config.logins.items()
    owners = {mpid: username for username, login in logins for mpid in login.mpids}
    cancelling = [mpid for _, login in logins if login.cancel_orders_on_disconnect for mpid in login.mpids]
    return Profile(config.classes, owners, cancelling, config.partition, config.demo)


def check_agreement(config: Config, before: Profile, exchange: Exchange) -> None:
    """Raises VenueError if the venue file would strand open orders, or give them to somebody else."""
    contradiction = next(_contradictions(config, before, exchange), None)
    if contradiction is not None:
        raise VenueError(
            f"{config.source} contradicts the journal: {contradiction}. Undo that change, or use another --data"
        )


def _contradictions(config: Config, before: Profile, exchange: Exchange) -> Iterator[str]:
    if before.owners and config.demo and not before.demo:
        yield "the journal is that of a venue with a file of its own, which --config must name"
    if before.owners and before.partition != config.partition:
        yield f"the journal is that of {f'partition {before.partition}' if before.partition else 'a whole venue'}"
    owners = profile_of(config).owners
    for mpid, username in before.owners.items():
        member = exchange.members.get(mpid)
        if member is not None and member.orders and owners.get(mpid) != username and mpid not in before.cancelling:
            yield f"MPID {mpid} has open orders, but no longer belongs to login {username}"
    for underlying in before.classes.keys() - config.classes.keys():
        options = exchange.classes[underlying].options
        if any(order.quote is None for option in options for order in option.bids.orders() + option.offers.orders()):
            yield f"class {underlying} has open orders, but is no longer in the file"
    classes = {option.series.root: option.series.underlying for option in exchange.options.values()}
    for listing in config.listings(date.fromisoformat(exchange.date)) if exchange.day else ():
        if classes.get(listing.root, listing.underlying) != listing.underlying:
            yield f"root {listing.root} is listed in class {classes[listing.root]}, not {listing.underlying}"


def settings_commands(config: Config, before: Profile) -> Iterator[Command]:
    """Only a class whose part of the file has changed is set again, so that an operator's changes last."""
    for underlying, settings in config.classes.items():
        if before.classes.get(underlying) != settings:
            yield Configure(underlying, settings)
    for underlying in sorted(before.classes.keys() - config.classes.keys()):
        yield Halt(underlying)  # it may be another partition's now
    for login in config.logins.values():
        for mpid in login.mpids:
            yield SetLimits(mpid, login.max_size, 100 * login.max_notional, config.file.limits.open_orders)


def listing_commands(config: Config, exchange: Exchange) -> Iterator[Command]:
    """Each command must be submitted before the next is taken, since it uses the next product ID."""
    today, listed = date.fromisoformat(exchange.date), listed_series(exchange)
    for listing in config.listings(today):
        series = next_series(config, exchange, listing)
        if listing.expiry >= today and listed.setdefault(identity(series), series) is series:
            yield ListSeries(series)


def warn_of_gaps(config: Config, exchange: Exchange) -> None:
    today = date.fromisoformat(exchange.date)
    listings = config.listings(today)
    if expired := sum(listing.expiry < today for listing in listings):
        log.warning("expired series are not listed", count=expired)
    for underlying in sorted(config.classes.keys() - {listing.underlying for listing in listings}):
        if not exchange.classes[underlying].options:
            log.warning("a class has no series: is its name mistyped?", underlying=underlying)


def next_series(config: Config, exchange: Exchange, listing: Listing) -> Series:
    terms = (listing.root, listing.expiry.isoformat(), listing.strike, listing.call)
    return Series(
        max(exchange.last_product, (config.partition - 1) * IDS_PER_PARTITION) + 1, listing.underlying, *terms
    )


def listed_series(exchange: Exchange) -> dict[Identity, Series]:
    return {identity(option.series): option.series for option in exchange.options.values()}


def identity(series: Series) -> Identity:
    return series.root, series.expiry, series.strike, series.call
