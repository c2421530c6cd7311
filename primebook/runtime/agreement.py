"""Whether a venue file can be applied to a journal, and what it would change."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date

from msgspec import Struct
from msgspec.structs import asdict

from primebook.config.hours import date_of
from primebook.config.loader import Config
from primebook.config.schema import Protocol
from primebook.config.series import Listing
from primebook.config.text import InputError
from primebook.engine.state.exchange import Exchange
from primebook.engine.terms import FIRST_ASSIGNED_ID
from primebook.journal.profile import Profile
from primebook.process.errors import VenueError
from primebook.runtime.access import logins_of
from primebook.runtime.venue_file import first_live_expiry

NAMES_SHOWN = 20


class Contradiction(VenueError):
    """The venue file is good in itself, but cannot be applied here."""


def check_agreement(config: Config, before: Profile, exchange: Exchange, now: int) -> None:
    """Raises an error if the venue file would strand open orders, give them to somebody else, or split a root."""
    conflict = root_conflict(config, exchange, now, [])
    if conflict and not exchange.options:
        raise InputError(f"{config.source}: {conflict}. Give one of them a root of its own in the series file")
    contradiction = next(_contradictions(config, before, exchange), conflict)
    if contradiction:
        raise Contradiction(
            f"{config.source} contradicts the journal: {contradiction}. Undo that change, or start on another --data"
        )


def _contradictions(config: Config, before: Profile, exchange: Exchange) -> Iterator[str]:
    if before.owners and config.demo and not before.demo:
        yield "the journal is that of a venue with a file of its own, which --config must name"
    if before.owners and before.partition != config.partition:
        yield f"the journal is that of {f'partition {before.partition}' if before.partition else 'a whole venue'}"
    for mpid, username in _stranded(config, before, exchange):
        yield f"MPID {mpid} has open orders, but no longer belongs to login {username} (`admin kill` cancels them)"
    for underlying in before.classes.keys() - config.classes.keys():
        option_class = exchange.classes[underlying]
        for book in [*option_class.options, *option_class.strategies.values()]:
            if any(order.quote is None for order in book.bids.orders() + book.offers.orders()):
                yield f"class {underlying} has open orders, but is no longer in the file"


def _stranded(config: Config, before: Profile, exchange: Exchange) -> Iterator[tuple[str, str]]:
    """The MPIDs whose open orders a login could no longer reach. Any of an MPID's FIX lines may own its FIX orders."""

    def has_orders(mpid: str, over_fix: bool) -> bool:
        return mpid in exchange.members and any(
            (id >= FIRST_ASSIGNED_ID) == over_fix for id in exchange.members[mpid].orders
        )

    binary, fix = logins_of(config, "gateway"), logins_of(config, "fix")
    for mpid, username in before.owners.items():
        is_kept = mpid in before.cancelling or (username in binary and mpid in binary[username].mpids)
        if not is_kept and has_orders(mpid, over_fix=False):
            yield mpid, username
    for username, login in before.logins.items():
        for mpid in login.mpids if login.trades and login.uses(Protocol.FIX) else ():
            is_kept = username in fix and fix[username].trades and mpid in fix[username].mpids
            if not is_kept and has_orders(mpid, over_fix=True):
                yield mpid, username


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
    if before.limits is None and before.owners:  # stored format 1 kept no more than that
        return found
    found += _table_changes("login", "logins", before.logins, after.logins, "removed")
    if before.limits is not None and after.limits is not None:
        limits = asdict(after.limits)
        found += [f"limits.{key}: now {limits[key]}" for key in changed_keys(asdict(before.limits), limits)]
        found += [f"venue.hours: now {after.hours}"] * (before.hours != after.hours)
        found += ["calendar: changed"] * (before.calendar != after.calendar)
    return found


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
