"""`primebook replay`: plays a journal through the engine from its first batch, and tells what was asked for."""

from collections.abc import Callable
from dataclasses import dataclass

from primebook.audit.auction_records import AuctionRecorder
from primebook.audit.entries import ReferenceData, read_entries
from primebook.audit.trail import auction_lines, order_lines
from primebook.journal.archived import ArchivedJournal
from primebook.journal.recovery import State, recover
from primebook.process.errors import Diverged


@dataclass(frozen=True)
class Query:
    order: tuple[str, int] | None = None
    auction: int | None = None
    day: int | None = None


@dataclass
class ReplayResult:
    batches: int = 0
    commands: int = 0
    days: int = 0
    fault: str = ""


async def check_journal(
    journal: ArchivedJournal, query: Query, write: Callable[[str], None], advance: Callable[[], None]
) -> ReplayResult:
    """If the engine disagrees with the journal, that is noted and the history is still told."""
    result, reference, recorder, days = ReplayResult(), ReferenceData(), AuctionRecorder(), set()
    first = journal.archives.first_batch(lambda archive: archive.day < (query.day or 0))
    state = State()

    async def check(number: int, data: bytes) -> None:
        nonlocal state
        advance()
        result.batches += 1
        try:
            if not result.fault:
                state = state if state.batch == number - 1 else await recover(journal, number - 1)
                state.replay(number, data)
        except Diverged:
            result.fault = f"the engine does not reproduce the events of batch {number}"

    async for entry in read_entries(journal, reference, check, first):
        days.add(entry.day)
        result.commands += 1
        if query.day not in (None, entry.day):
            continue
        lines = [] if query.order is None else list(order_lines(entry, reference, *query.order))
        if query.auction is not None:
            for record in recorder.follow(entry.day, entry.batch, entry.time, entry.command, entry.events):
                if record.started.id == query.auction:
                    lines += auction_lines(record, entry.date, reference)
        for line in lines:
            write(line)
    result.days = len(days - {0})
    return result
