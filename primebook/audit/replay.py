"""`primebook replay`: plays a journal through the engine from its first batch, and tells what was asked for."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

from primebook.audit.auction_records import AuctionRecorder
from primebook.audit.entries import ReferenceData, read_entries
from primebook.audit.passing_over import PassingOver
from primebook.audit.standing import why_still_open
from primebook.audit.trade_history import TradeHistory
from primebook.audit.trail import auction_lines, order_lines
from primebook.engine.state.order import Order
from primebook.journal.archived import ArchivedJournal
from primebook.journal.recovery import State, recover
from primebook.process.errors import Diverged, NotKept


@dataclass(frozen=True)
class Query:
    order: tuple[str, int] | None = None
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
    state, starts, trades = State(), set(await journal.snapshots()), TradeHistory(reference, query.order, query.trade)
    last_read = last_counted = 0
    passing_over = None if query.order is None else PassingOver(*query.order)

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
        passed_over = [] if passing_over is None else list(passing_over.follow(entry))
        if query.day in (None, entry.day):
            days.add(entry.day)
            result.commands += 1
            result.batches += entry.batch != last_counted
            result.unchecked += entry.batch not in (last_counted, state.batch)
            last_counted = entry.batch
            lines += [] if query.order is None else [*order_lines(entry, reference, *query.order), *passed_over]
            finished = (
                []
                if query.auction is None
                else recorder.follow(entry.day, entry.batch, entry.time, entry.command, entry.events)
            )
            lines += [
                line
                for each in finished
                if each.started.id == query.auction
                for line in auction_lines(each, entry.date, reference)
            ]
        for line in [*lines, *trades.follow(entry, query.day)]:
            write(line)
    if state.batch == last_read and (order := _open_order(state, query)) is not None:
        write(f"still open  # {why_still_open(order)}")
    result.days = len(days - {0})
    return result


def _open_order(state: State, query: Query) -> Order | None:
    exchange = state.engine.exchange
    if query.order is None or query.day not in (None, exchange.day):
        return None
    return exchange.member(query.order[0]).orders.get(query.order[1])
