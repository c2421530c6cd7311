"""`primebook replay`: plays a journal through the engine from its first batch, and tells what was asked for."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

from primebook.audit.auction_records import AuctionRecorder
from primebook.audit.entries import Entry, ReferenceData, read_entries
from primebook.audit.lives import Lives
from primebook.audit.standing import why_still_open
from primebook.audit.trade_history import TradeHistory
from primebook.audit.trail import auction_lines, order_lines
from primebook.engine import commands, events
from primebook.engine.life import asked_for
from primebook.engine.record import Ticket
from primebook.journal.archived import ArchivedJournal
from primebook.journal.recovery import State, recover
from primebook.process.errors import Diverged, NotKept


@dataclass(frozen=True)
class Query:
    order: tuple[str, int | str] | None = None  # an MPID, and an id or a ClOrdID
    auction: int | None = None
    day: int | None = None
    trade: int | None = None


@dataclass
class ReplayResult:
    batches: int = 0
    commands: int = 0
    days: int = 0
    unchecked: int = 0  # batches of days whose first state is in an archive that is not at hand
    fault: str = ""


async def check_journal(
    journal: ArchivedJournal, query: Query, write: Callable[[str], None], advance: Callable[[], None]
) -> ReplayResult:
    """If the engine disagrees with the journal, that is noted and the history is still told."""
    result, reference, recorder, days = ReplayResult(), ReferenceData(), AuctionRecorder(), set()
    first = journal.archives.first_batch(lambda archive: archive.day < (query.day or 0))
    wanted, lives = await _orders_meant(journal, query, first), Lives()
    state, starts, trades = State(), set(await journal.snapshots()), TradeHistory(reference, wanted, query.trade)
    last_read = last_counted = 0

    async def check(number: int, data: bytes) -> None:
        nonlocal state, last_read
        advance()
        follows_on, last_read = last_read == number - 1, number
        if state.batch != number - 1 and not result.fault and (not follows_on or number - 1 in starts):
            with suppress(NotKept):
                state = await recover(journal, number - 1)
        try:
            if state.batch == number - 1:
                state.replay(number, data)
        except Diverged:
            result.fault = f"the engine does not reproduce the events of batch {number}"

    async for entry in read_entries(journal, reference, check, first):
        if query.day is not None and entry.day > query.day + trades.is_wanted:  # a trade may be corrected next day
            break
        lines: list[str] = []
        if wanted:
            lives.follow(entry)
            lives.open = {serial: life for serial, life in lives.open.items() if life.key in wanted}
        if query.day in (None, entry.day):
            days.add(entry.day)
            result.commands += 1
            result.batches += entry.batch != last_counted
            result.unchecked += entry.batch not in (last_counted, state.batch)
            last_counted = entry.batch
            lines += order_lines(entry, reference, wanted, lives) if wanted else []
            for record in [] if query.auction is None else recorder.follow(entry):
                lines += auction_lines(record, entry.date, reference) if record.started.id == query.auction else []
        for line in [*lines, *trades.follow(entry, query.day)]:
            write(line)
    exchange = state.engine.exchange
    for mpid, id in sorted(wanted) if state.batch == last_read and query.day in (None, exchange.day) else []:
        if (order := exchange.member(mpid).orders.get(id)) is not None:
            write(f"still open  # {why_still_open(order)}")
    result.days = len(days - {0})
    return result


async def _orders_meant(journal: ArchivedJournal, query: Query, first: int) -> set[tuple[str, int]]:
    """Return the MPID and id of each order that has had the name. A number may be an id, and a ClOrdID too."""
    if query.order is None:
        return set()
    mpid, name = query.order[0], str(query.order[1])
    ids = {int(name)} if name.isascii() and name.isdecimal() else set()
    async for entry in read_entries(journal, ReferenceData(), lambda *_: None, first):
        if query.day is not None and entry.day > query.day:
            break
        ids |= {id for member, id, ticket in _tickets(entry) if member == mpid and ticket and ticket.cl_ord_id == name}
    return {(mpid, id) for id in ids}


def _tickets(entry: Entry) -> Iterator[tuple[str, int, Ticket | None]]:
    command = entry.command
    yield from ((order.member, order.id, order.ticket) for order in asked_for(command, {}))
    if isinstance(command, commands.NoteRefusal | commands.Replace):  # on FIX, a replace has its order's id
        yield command.member, command.id, command.ticket
    for event in entry.events:
        if isinstance(event, events.Entered | events.Replaced):
            yield event.member, event.id, event.ticket
        elif isinstance(event, events.Carried):
            yield event.party.member, event.party.id, event.ticket
