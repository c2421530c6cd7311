"""`primebook replay`: plays a journal through the engine from its first batch, and tells what was asked for."""

from collections.abc import Callable
from dataclasses import dataclass

from service.errors import Diverged
from service.history.reading import Catalogue, read_entries
from service.history.stories import Chronicle
from service.history.telling import auction_lines, order_lines
from service.journal.interface import Journal
from service.journal.recovery import State


@dataclass(frozen=True)
class Question:
    order: tuple[str, int] | None = None
    auction: int | None = None
    day: int | None = None


@dataclass
class Audit:
    batches: int = 0
    commands: int = 0
    days: int = 0
    fault: str = ""


async def audit(
    journal: Journal, question: Question, tell: Callable[[str], None], advance: Callable[[], None]
) -> Audit:
    """If the engine disagrees with the journal, that is noted and the history is still told."""
    result, state, catalogue, chronicle = Audit(), State(), Catalogue(), Chronicle()

    def check(number: int, data: bytes) -> None:
        advance()
        result.batches = number
        try:
            if not result.fault:
                state.replay(number, data)
        except Diverged:
            result.fault = f"the engine does not reproduce the events of batch {number}"

    async for entry in read_entries(journal, catalogue, check):
        result.commands, result.days = result.commands + 1, entry.day
        if question.day not in (None, entry.day):
            continue
        lines = [] if question.order is None else list(order_lines(entry, catalogue, *question.order))
        if question.auction is not None:
            for story in chronicle.follow(entry.day, entry.batch, entry.time, entry.command, entry.events):
                if story.started.id == question.auction:
                    lines += auction_lines(story, entry.date, catalogue)
        for line in lines:
            tell(line)
    return result
