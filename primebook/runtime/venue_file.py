"""Brings the engine into line with the venue file, by ordinary commands."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import islice

from msgspec.structs import asdict, replace

from primebook.config.firms import all_firms
from primebook.config.hours import date_of
from primebook.config.loader import Config
from primebook.config.schema import Login, Role
from primebook.config.series import Listing
from primebook.engine.commands import Command, Configure, Halt, JoinFirm, ListSeries, PreventSelfTrades, SetLimits
from primebook.engine.record import Series
from primebook.engine.state.exchange import Exchange
from primebook.engine.state.option import Identity, identity
from primebook.engine.terms import IDS_PER_PARTITION
from primebook.journal.profile import NO_SECRET, Lineage, Profile
from primebook.runtime.access import logins_of

LOOKS_PER_STEP = 20  # which take about as long as one command
_NOT_FIXED = ("snapshot_commands", "keep_days", "password", "token")


def profile_of(config: Config, lineage: Lineage | None = None) -> Profile:
    logins, file, binary = config.logins.items(), config.file, logins_of(config, "gateway").items()
    return Profile(
        config.classes,
        {
            mpid: username
            for username, login in [*logins_of(config, "fix").items(), *binary]
            if login.trades
            for mpid in login.mpids
        },
        [mpid for _, login in binary if login.cancel_orders_on_disconnect for mpid in login.mpids],
        config.partition,
        config.demo,
        {username: replace(login, secret=NO_SECRET) for username, login in logins if username not in config.own_logins},
        file.limits,
        file.venue.hours,
        file.calendar,
        fixed_keys(config),
        lineage or Lineage(),
        firms=all_firms(file.firms, config.logins),
        duties=file.duties,
    )


def fixed_keys(config: Config) -> dict[str, str]:
    """What only a restart can change."""
    file = config.file
    keys = {"venue.host": file.venue.host, "gateway.port": file.gateway.port, "fix.port": file.fix.port}
    keys |= {"admin.host": file.admin.host, "admin.port": file.admin.port}
    keys |= {"feeds.interface": file.feeds.interface, "feeds.hops": file.feeds.hops}
    for feed in ("ais", "tom", "ctom"):
        keys |= {f"feeds.{feed}.port": file.feeds.port(feed), f"feeds.{feed}.udp": file.feeds.named(feed).udp}
    keys |= {f"journal.{key}": value for key, value in asdict(file.journal).items() if key not in _NOT_FIXED}
    keys |= {"the use of TLS": bool(file.tls.certificate), "the use of client certificates": bool(file.tls.client_ca)}
    return {key: str(value) for key, value in keys.items()}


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
    sharing: dict[str, list[Login]] = defaultdict(list)
    for login in config.logins.values():
        for mpid in login.mpids if Role.DROP not in login.roles else ():
            sharing[mpid].append(login)
    for mpid, logins in sharing.items():
        size, notional = _strictest(each.max_size for each in logins), _strictest(each.max_notional for each in logins)
        yield SetLimits(mpid, size, 100 * notional, config.file.limits.open_orders)
    was_on, is_on = _avoiding_themselves(before.logins), _avoiding_themselves(config.logins)
    for mpid in sorted(was_on | is_on):
        yield PreventSelfTrades(mpid, mpid in is_on)


def firm_commands(config: Config, exchange: Exchange) -> Iterator[JoinFirm]:
    """Yield a command for each MPID whose firm is another in the engine. A firm of one MPID needs no name there."""
    firms = all_firms(config.file.firms, config.logins)
    wanted = {mpid: name for name, mpids in firms.items() if len(mpids) > 1 for mpid in mpids}
    present = {mpid: member.firm.name for mpid, member in exchange.members.items() if member.firm.name}
    for mpid in sorted(wanted | present):
        if wanted.get(mpid) != present.get(mpid):
            yield JoinFirm(mpid, wanted.get(mpid, ""))


def _avoiding_themselves(logins: dict[str, Login]) -> set[str]:
    return {mpid for login in logins.values() if login.prevent_self_trades and login.trades for mpid in login.mpids}


def _strictest(limits: Iterable[int]) -> int:
    return min(filter(None, limits), default=0)


def unlisted(config: Config, exchange: Exchange, now: int) -> Iterator[Listing | None]:
    """The file's series that should be listed and are not. A None is only a pause in the search."""
    first, known = first_live_expiry(config, exchange, now), set[Identity]()
    for option_class in list(exchange.classes.values()):
        options = iter(list(option_class.options))
        while some := list(islice(options, LOOKS_PER_STEP)):
            known.update([identity(option.series) for option in some])
            yield None
    for number, listing in enumerate(config.listings(date_of(now)), 1):
        terms = (listing.root, listing.expiry.isoformat(), listing.strike, listing.call)
        if listing.expiry >= first and terms not in known and terms not in exchange.delisted:
            known.add(terms)
            yield listing
        elif not number % LOOKS_PER_STEP:
            yield None
    while known:  # even freeing them all at once would be a long pause
        for _ in range(min(len(known), LOOKS_PER_STEP)):
            known.pop()
        yield None


def listing_command(config: Config, exchange: Exchange, listing: Listing) -> ListSeries:
    """It uses the next product ID, so it must be submitted before another is made."""
    id = max(exchange.last_product, (config.partition - 1) * IDS_PER_PARTITION) + 1
    terms = (listing.root, listing.expiry.isoformat(), listing.strike, listing.call)
    return ListSeries(Series(id, listing.underlying, *terms, listed=exchange.date))


def gaps(config: Config, exchange: Exchange, now: int) -> Iterator[tuple[str, dict[str, object]]]:
    """What is doubtful in the file: each a warning, with its details."""
    first, today = first_live_expiry(config, exchange, now), date_of(now)
    for warning in config.warnings:
        yield warning, {}
    if expired := sum(count for expiry, count in config.expiries(today).items() if expiry < first):
        yield "expired series are not listed", {"count": expired}
    for underlying in sorted(config.classes.keys() - {underlying for _, underlying in config.last_expiries(today)}):
        if underlying not in exchange.classes or not exchange.classes[underlying].options:
            yield "a class has no series: is its name mistyped?", {"underlying": underlying}
