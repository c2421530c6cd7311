"""A journal as one sequence of commands, each with its events."""

from collections.abc import AsyncIterator, Awaitable, Callable, Iterator
from typing import NamedTuple

import structlog

from primebook.audit.wording import option_name
from primebook.engine import events
from primebook.engine.commands import Command
from primebook.engine.events import Event
from primebook.engine.record import Legs, Series
from primebook.journal import batches
from primebook.journal.archived import ArchivedJournal
from primebook.journal.batches import Batch
from primebook.process.errors import Damaged
from primebook.symbols import symbol_of

log = structlog.get_logger()


class Entry(NamedTuple):
    batch: int
    day: int
    date: str
    time: int
    command: Command
    events: list[Event]


class ReferenceData:
    """What has been listed so far, and the day that it is."""

    def __init__(self) -> None:
        self.day = 0
        self.date = ""
        self.series: dict[int, Series] = {}
        self.strategies: dict[int, Legs] = {}

    def entries(self, batch: Batch) -> Iterator[Entry]:
        for time, command, happened in zip(batch.times, batch.commands, batch.events):
            for event in happened:
                if type(event) is events.Listed:
                    self.series[event.series.id] = event.series
                elif type(event) is events.StrategyListed:
                    self.strategies[event.id] = event.legs
                elif type(event) is events.DayOpened:
                    self.day, self.date = event.day, event.date
            yield Entry(batch.number, self.day, self.date, time, command, happened)

    def name(self, instrument: int, complex: bool = False) -> str:
        if complex and instrument in self.strategies:
            return " / ".join(f"{ratio:+} {self.name(option)}" for option, ratio in self.strategies[instrument])
        series = None if complex else self.series.get(instrument)
        if series is None:
            return f"{'strategy' if complex else 'product'} {instrument}"
        return option_name(series.root, series.expiry, series.strike, series.call)

    def symbol(self, option: int) -> str:
        series = self.series.get(option)
        return (
            f"product {option}" if series is None else symbol_of(series.root, series.expiry, series.strike, series.call)
        )

    def underlying(self, instrument: int, complex: bool = False) -> str:
        return self.series[self.strategies[instrument][0][0] if complex else instrument].underlying


async def read_entries(
    journal: ArchivedJournal,
    reference: ReferenceData,
    on_batch: Callable[[int, bytes], Awaitable[None] | None],
    first: int = 1,
) -> AsyncIterator[Entry]:
    """Up to where the journal ended when reading began, so that it finishes beside a running venue too."""
    try:
        for span in await spans_from(journal, first):
            reference.day, reference.date = 0, ""
            async for number, data in journal.scan(span.start - 1):
                if (checking := on_batch(number, data)) is not None:
                    await checking
                for entry in reference.entries(batches.decode(number, data)):
                    if entry.day or span.start == 1:  # or it is the end of a day that is not being read
                        yield entry
                if number + 1 >= span.stop:
                    break
    except Damaged as damage:
        raise damage.with_advice(journal.name) from None


async def spans_from(journal: ArchivedJournal, first: int) -> list[range]:
    """The batches at hand from `first` on. Any that are not are named in the log."""
    spans = [range(max(first, span.start), span.stop) for span in await journal.spans() if span.stop > first]
    for span in spans:
        if span.start > first:
            where, archives = str(journal.archives.directory), journal.archives.all()
            before = max((each.day for each in archives if each.last < first), default=0)
            after = min((each.day for each in archives if each.first >= span.start), default=0)
            log.warning(
                "some days are left out, since their archives are not at hand",
                days=f"{before + 1} to {after - 1}" if after else f"from {before + 1}",
                batches=f"{first} to {span.start - 1}",
                archives=where,
            )
        first = span.stop
    return spans
