"""`primebook replay`: plays a journal through the engine from its first batch, and tells what was asked for."""

from collections.abc import Callable
from dataclasses import dataclass

from primebook.audit.auction_records import AuctionRecorder
from primebook.audit.entries import ReferenceData, read_entries
from primebook.audit.trail import auction_lines, order_lines
from primebook.journal.interface import Journal
from primebook.journal.recovery import State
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
    journal: Journal, query: Query, write: Callable[[str], None], advance: Callable[[], None]
) -> ReplayResult:
    """If the engine disagrees with the journal, that is noted and the history is still told."""
    result, state, reference, recorder = ReplayResult(), State(), ReferenceData(), AuctionRecorder()

    def check(number: int, data: bytes) -> None:
        advance()
        result.batches = number
        try:
            if not result.fault:
                state.replay(number, data)
        except Diverged:
            result.fault = f"the engine does not reproduce the events of batch {number}"

    async for entry in read_entries(journal, reference, check):
        result.commands, result.days = result.commands + 1, entry.day
        if query.day not in (None, entry.day):
            continue
        lines = [] if query.order is None else list(order_lines(entry, reference, *query.order))
        if query.auction is not None:
            for record in recorder.follow(entry.day, entry.batch, entry.time, entry.command, entry.events):
                if record.started.id == query.auction:
                    lines += auction_lines(record, entry.date, reference)
        for line in lines:
            write(line)
    return result
