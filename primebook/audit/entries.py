"""A journal as one sequence of commands, each with its events."""

from collections.abc import AsyncGenerator, Awaitable, Callable, Iterator
from typing import NamedTuple

import structlog

from primebook.audit.old_events import OldEvents
from primebook.audit.saved_settings import settings_after
from primebook.audit.wording import option_name
from primebook.engine import commands, events
from primebook.engine.commands import Command
from primebook.engine.events import Event
from primebook.engine.record import Legs, Series
from primebook.engine.settings import Settings
from primebook.journal import batches
from primebook.journal.archived import ArchivedJournal
from primebook.journal.batches import Batch
from primebook.journal.profile import Profile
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


class Firm(NamedTuple):
    """A member, in the sense of the rules. One of the two fields is blank."""

    name: str
    lone_mpid: str


class ReferenceData:
    """What has been listed and set so far, who is one firm with whom, and the day that it is."""

    def __init__(self) -> None:
        self.day = 0
        self.date = ""
        self.series: dict[int, Series] = {}
        self.strategies: dict[int, Legs] = {}
        self.settings: dict[str, Settings] = {}  # by class
        self.profile = Profile()  # as of the last whole batch
        self._firms: dict[str, str] = {}  # by MPID
        self._old_events = OldEvents(self.strategies)

    def entries(self, batch: Batch) -> Iterator[Entry]:
        self._old_events.begin(batch)
        for time, command, happened in zip(batch.times, batch.commands, batch.events):
            if type(command) is commands.Configure:
                self.settings[command.underlying] = command.settings
            for event in happened:
                if type(event) is events.Listed:
                    self.series[event.series.id] = event.series
                elif type(event) is events.StrategyListed:
                    self.strategies[event.id] = event.legs
                elif type(event) is events.DayOpened:
                    self.day, self.date = event.day, event.date
                    self._firms = {}
                elif type(event) is events.FirmJoined:
                    self._firms[event.member] = event.firm
            self._old_events.complete(command, happened)
            yield Entry(batch.number, self.day, self.date, time, command, happened)
        self.profile = batch.profile or self.profile

    def firm_of(self, mpid: str) -> Firm:
        name = self._firms.get(mpid, "")
        return Firm(name, "" if name else mpid)

    def is_one_firm(self, mpid: str, other: str) -> bool:
        return self.firm_of(mpid) == self.firm_of(other)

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
    with_settings: bool = False,
) -> AsyncGenerator[Entry, None]:
    """Read up to where the journal ended when reading began, so that it finishes beside a running venue too.

    A day does not state its settings and its profile again. `with_settings` fetches those of the days left out.
    """
    try:
        for span in await spans_from(journal, first):
            reference.day, reference.date = 0, ""
            if with_settings and span.start > 1:
                reference.profile, reference.settings = await settings_after(journal, span.start - 1)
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
