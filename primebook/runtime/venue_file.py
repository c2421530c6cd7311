"""Brings the engine into line with the venue file, by ordinary commands."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

import structlog

from primebook.config.hours import date_of
from primebook.config.loader import Config
from primebook.config.series import Listing
from primebook.config.text import InputError
from primebook.engine.commands import Command, Configure, Halt, ListSeries, SetLimits
from primebook.engine.record import Series
from primebook.engine.state.exchange import Exchange
from primebook.engine.terms import IDS_PER_PARTITION
from primebook.journal.batches import Profile
from primebook.process.errors import VenueError

log = structlog.get_logger()

Identity = tuple[str, str, int, bool]


def profile_of(config: Config) -> Profile:
    logins = config.logins.items()
    owners = {mpid: username for username, login in logins for mpid in login.mpids}
    cancelling = [mpid for _, login in logins if login.cancel_orders_on_disconnect for mpid in login.mpids]
    return Profile(config.classes, owners, cancelling, config.partition, config.demo)


def check_agreement(config: Config, before: Profile, exchange: Exchange, now: int) -> None:
    """Raises an error if the venue file would strand open orders, give them to somebody else, or split a root."""
    conflict = root_conflict(config, exchange, now, [])
    if conflict and not exchange.options:
        raise InputError(f"{config.source}: {conflict}. Give one of them a root of its own in the series file")
    contradiction = next(_contradictions(config, before, exchange), conflict)
    if contradiction:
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


def root_conflict(config: Config, exchange: Exchange, now: int, others: list[Listing]) -> str:
    """An OCC symbol names no class, so a root belongs to one. Returns what is wrong with the file and `others`, if any.

    What is listed already is taken as it is, and what has expired does not count.
    """
    first = first_live_expiry(config, exchange, now)
    classes: dict[str, dict[str, None]] = defaultdict(dict)
    for option in exchange.options.values():
        if option.series.expiry >= first.isoformat():
            classes[option.series.root][option.series.underlying] = None
    for listing in [*config.listings(date_of(now)), *others]:
        if listing.expiry >= first and listing.underlying not in (known := classes[listing.root]):
            if known:
                return f"root {listing.root} is in class {next(iter(known))}, so it cannot be in {listing.underlying}"
            known[listing.underlying] = None
    return ""


def first_live_expiry(config: Config, exchange: Exchange, now: int) -> date:
    """Options expire as their last day's hours end. With manual hours, that is when the operator closes it."""
    today, schedule = date_of(now), config.schedule
    is_over = now >= schedule.close_on(today) if schedule.automatic else exchange.closed_date == today.isoformat()
    return today + timedelta(1) if is_over else today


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
    first, listed = first_live_expiry(config, exchange, exchange.now), listed_series(exchange)
    for listing in config.listings(date.fromisoformat(exchange.date)):
        series = next_series(config, exchange, listing)
        if listing.expiry >= first and listed.setdefault(identity(series), series) is series:
            yield ListSeries(series)


def warn_of_gaps(config: Config, exchange: Exchange) -> None:
    first = first_live_expiry(config, exchange, exchange.now)
    listings = config.listings(date.fromisoformat(exchange.date))
    for warning in config.warnings:
        log.warning(warning)
    if expired := sum(listing.expiry < first for listing in listings):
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
