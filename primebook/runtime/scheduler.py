"""Opens and closes the trading day, on schedule or when told."""

import asyncio
from collections.abc import Callable, Iterator

import structlog

from primebook.config.hours import date_of
from primebook.config.loader import Config
from primebook.engine.commands import CloseDay, OpenDay
from primebook.engine.terms import NEVER, Phase
from primebook.process.garbage import collect_recent, collect_young, freeze_survivors
from primebook.runtime import venue_file
from primebook.runtime.backlog import Backlog
from primebook.runtime.committer import Committer

CHECK_SECONDS = 0.1

log = structlog.get_logger()


class Scheduler:
    """The schedule acts only as an opening or closing time passes, so what an operator does in between stands."""

    def __init__(self, config: Config, committer: Committer, backlog: Backlog) -> None:
        self.before_opening: list[Callable[[], None]] = []
        self._config = config
        self._committer = committer
        self._backlog = backlog
        self._sequencer = sequencer = committer.sequencer
        self._exchange = sequencer.exchange
        sequencer.close_day, sequencer.open_day = self._close_at, self._open_if_due
        self._plan()

    def adopt(self, config: Config) -> None:
        """Its hours and its series hold from now on."""
        self._config = config
        self._plan()

    def begin(self) -> None:
        """Open a day, and leave it to the caller to list its new series."""
        for prepare in self.before_opening:
            prepare()
        now = self._sequencer.now()
        self._sequencer.submit(OpenDay(date_of(now).isoformat(), self._config.schedule.end_of_pre_open(now)))
        self._plan()

    def open(self) -> None:
        """In a large venue this only begins it: see `opened`."""
        self._committer.openings += 1
        self._plan()
        self._backlog.add(self._opening())

    async def opened(self) -> None:
        """No opening is under way when this returns."""
        while self._committer.is_opening():
            await self._backlog.finished()

    def listing(self) -> Iterator[None]:
        """Lists the venue file's new series, as long as the day is open."""
        config = self._config
        for listing in venue_file.unlisted(config, self._exchange, self._exchange.now):
            if self._exchange.phase is not Phase.OPEN:
                return
            if listing is not None:
                self._sequencer.submit(venue_file.listing_command(config, self._exchange, listing))
            yield

    def _opening(self) -> Iterator[None]:
        try:
            self.begin()
            yield
            yield from self.listing()
        finally:
            self._committer.openings -= 1
        self._plan()
        log.info("day opened", date=self._exchange.date, day=self._exchange.day)
        freeze_survivors()

    def _closing(self) -> Iterator[None]:
        log.info("day closed", date=self._exchange.date, day=self._exchange.day)
        collect_recent()
        yield

    def close(self) -> None:
        now = self._sequencer.now()
        self._sequencer.fire_timers(now)
        if self._exchange.phase is Phase.OPEN:
            self._close_at(now)

    async def run(self) -> None:
        while True:
            await asyncio.sleep(CHECK_SECONDS)
            if self._exchange.timers.deadline == NEVER:  # so that no auction is cut short
                self._sequencer.clock.follow_system()
            self._sequencer.keep_schedule()
            collect_young()

    def _close_at(self, time: int) -> None:
        self._sequencer.submit_at(time, CloseDay(), None)
        self._plan()
        self._backlog.add(self._closing())

    def _open_if_due(self) -> None:
        if self._opening_due(self._sequencer.now()):
            self.open()
        else:
            self._plan()  # the whole of that day has gone by

    def _plan(self) -> None:
        schedule, sequencer, now = self._config.schedule, self._sequencer, self._sequencer.now()
        sequencer.closes_at = sequencer.opens_at = NEVER
        if schedule.automatic and (self._exchange.phase is Phase.OPEN or self._exchange.chores.is_opening):
            sequencer.closes_at = schedule.close_after(self._exchange.opened_at)
        elif schedule.automatic and not self._committer.openings:
            sequencer.opens_at = now if self._opening_due(now) else schedule.next_opening(now)

    def _opening_due(self, now: int) -> bool:
        """Not if today has had its session: one that was open at some time since the hours began."""
        opening, exchange = self._config.schedule.opening_in_force(now), self._exchange
        if opening is None:
            return False
        return exchange.date != date_of(now).isoformat() or max(exchange.opened_at, exchange.closed_at) < opening
