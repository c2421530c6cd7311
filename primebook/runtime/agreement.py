"""Whether a venue file can be applied to a journal, and what it would change."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from itertools import chain

from msgspec import Struct
from msgspec.structs import asdict

from primebook.config.firms import Firms
from primebook.config.hours import date_of
from primebook.config.loader import Config
from primebook.config.schema import Duties, Protocol
from primebook.config.series import Listing
from primebook.config.text import InputError
from primebook.engine.state.exchange import Exchange
from primebook.engine.state.order import Order
from primebook.engine.terms import FIRST_ASSIGNED_ID
from primebook.gateway.fix.format_2 import upgrade
from primebook.gateway.fix.orders import Orders
from primebook.journal.profile import Profile
from primebook.journal.recovery import State
from primebook.process.errors import VenueError
from primebook.runtime.access import logins_of
from primebook.runtime.venue_file import first_live_expiry
from primebook.terms import TimeInForce
from primebook.transport.store import Store

NAMES_SHOWN = 20


class Contradiction(VenueError):
    """The venue file is good in itself, but cannot be applied here."""


def check_agreement(config: Config, state: State, now: int) -> None:
    """Raise an error if the venue file would strand open orders, give them to somebody else, or split a root."""
    exchange = state.engine.exchange
    conflict = root_conflict(config, exchange, now, [])
    if conflict and not exchange.options:
        raise InputError(f"{config.source}: {conflict}. Give one of them a root of its own in the series file")
    contradiction = next(_contradictions(config, state), conflict)
    if contradiction:
        raise Contradiction(
            f"{config.source} contradicts the journal: {contradiction}. Undo that change, or start on another --data"
        )


def _contradictions(config: Config, state: State) -> Iterator[str]:
    before, exchange = state.profile, state.engine.exchange
    if before.owners and config.demo and not before.demo:
        yield "the journal is that of a venue with a file of its own, which --config must name"
    if before.owners and before.partition != config.partition:
        yield f"the journal is that of {f'partition {before.partition}' if before.partition else 'a whole venue'}"
    for mpid, username in chain(_stranded_binary(config, state), _stranded_fix(config, state)):
        remedy = "`admin kill` cancels them, and `admin release` then lets it trade again"
        yield f"MPID {mpid} has open orders, but no longer belongs to login {username} on that port ({remedy})"
    for underlying in before.classes.keys() - config.classes.keys():
        option_class = exchange.classes[underlying]
        for book in [*option_class.options, *option_class.strategies.values()]:
            if any(order.quote is None for order in book.bids.orders() + book.offers.orders()):
                yield f"class {underlying} has open orders, but is no longer in the file"


def _stranded_binary(config: Config, state: State) -> Iterator[tuple[str, str]]:
    """Yield each MPID, with its login, that has an open order which that login could no longer reach."""
    logins = logins_of(config, "gateway")
    for mpid, username in state.profile.owners.items():
        if username not in logins or mpid not in logins[username].mpids:
            orders = [order for order in _open_orders(state, mpid) if order.id < FIRST_ASSIGNED_ID]
            if any(mpid not in state.profile.cancelling or _outlasts_a_disconnect(order) for order in orders):
                yield mpid, username


def _outlasts_a_disconnect(order: Order) -> bool:
    """One with a route timer may have contracts away by the time that it is cancelled."""
    return order.time_in_force is TimeInForce.GTC or order.is_auctioned() or order.timed or order.away > 0


def _stranded_fix(config: Config, state: State) -> Iterator[tuple[str, str]]:
    """Yield the same for FIX, where an MPID may have many lines, and each order is one line's."""
    store = Store(dict(state.store.tables))  # a copy, since this changes nothing
    upgrade(store, state.engine.exchange)
    lines, stored = logins_of(config, "fix"), Orders(store, state.engine.exchange.day)
    for username, login in state.profile.logins.items():
        for mpid in login.mpids if login.trades and login.uses(Protocol.FIX) else ():
            if username not in lines or not lines[username].trades or mpid not in lines[username].mpids:
                serials = [order.serial for order in _open_orders(state, mpid) if order.id >= FIRST_ASSIGNED_ID]
                if any(order is None or order.line == username for order in map(stored.of(mpid).own.find, serials)):
                    yield mpid, username


def _open_orders(state: State, mpid: str) -> Iterable[Order]:
    members = state.engine.exchange.members
    return members[mpid].orders.values() if mpid in members else ()


def root_conflict(config: Config, exchange: Exchange, now: int, others: list[Listing]) -> str:
    """An OCC symbol names no class, so a root belongs to one. Returns what is wrong with the file and `others`, if any.

    What is listed already is taken as it is, and what has expired does not count.
    """
    first = first_live_expiry(config, exchange, now)
    classes: dict[str, list[str]] = defaultdict(list)
    for underlying, option_class in exchange.classes.items():
        for root, last in option_class.last_expiries.items():
            classes[root] += [underlying] * (date.fromisoformat(last) >= first)
    wanted = [*config.last_expiries(date_of(now)).items(), *(((o.root, o.underlying), o.expiry) for o in others)]
    for (root, underlying), expiry in wanted:
        if expiry >= first and underlying not in (known := classes[root]):
            if known:
                return f"root {root} is in class {known[0]}, so it cannot be in {underlying}"
            known.append(underlying)
    return ""


def changed_keys(before: Mapping[str, object], after: Mapping[str, object]) -> list[str]:
    return [key for key in after if key in before and before[key] != after[key]]


def changes(before: Profile, after: Profile) -> list[str]:
    """In words. A profile has no secrets and no series, so those are not compared."""
    found = [*_table_changes("class", "classes", before.classes, after.classes, "halted, being no longer in the file")]
    is_format_1 = before.limits is None and bool(before.owners)  # which kept no logins
    if not is_format_1:
        found += _table_changes("login", "logins", before.logins, after.logins, "removed")
    found += _firm_changes(before.firms, after.firms)
    found += _duty_changes(before.duties, after.duties)
    if before.limits is not None and after.limits is not None:
        limits = asdict(after.limits)
        found += [f"limits.{key}: now {limits[key]}" for key in changed_keys(asdict(before.limits), limits)]
        found += [f"venue.hours: now {after.hours}"] * (before.hours != after.hours)
        found += ["calendar: changed"] * (before.calendar != after.calendar)
    return found


def _firm_changes(before: Firms, after: Firms) -> Iterator[str]:
    for name in before | after:
        if name not in after:
            yield f"firm {name}: removed"
        elif before.get(name) != after[name]:
            yield f"firm {name}: {'now' if name in before else 'added, with'} {some_of(after[name])}"


def _duty_changes(before: Duties, after: Duties) -> Iterator[str]:
    for mpid in before.leads | after.leads:
        if before.leads.get(mpid, []) != (classes := after.leads.get(mpid, [])):
            yield f"duties.leads.{mpid}: now {some_of(classes) or 'none'}"
    for key in changed_keys(asdict(before), asdict(after)):
        if key != "leads":
            yield f"duties.{key}: now {getattr(after, key)}"


def _table_changes(
    one: str, many: str, before: Mapping[str, Struct], after: Mapping[str, Struct], gone: str
) -> Iterator[str]:
    groups: dict[str, list[str]] = defaultdict(list)
    for name in {**before, **after}:
        if name not in before or name not in after:
            groups["added" if name in after else gone].append(name)
        elif before[name] != after[name]:
            groups[f"{', '.join(changed_keys(asdict(before[name]), asdict(after[name])))} changed"].append(name)
    return (f"{one if len(names) == 1 else many} {some_of(names)}: {what}" for what, names in groups.items())


def some_of(names: list[str]) -> str:
    more = len(names) - NAMES_SHOWN
    return ", ".join(names[:NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
