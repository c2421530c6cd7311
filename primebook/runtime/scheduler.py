"""Opens and closes the trading day, on schedule or when told."""

import asyncio

import structlog

from primebook.config.hours import date_of
from primebook.config.loader import Config
from primebook.engine.commands import CloseDay, OpenDay
from primebook.engine.terms import NEVER, Phase
from primebook.process.garbage import collect_everything
from primebook.runtime import venue_file
from primebook.runtime.sequencer import Sequencer

CHECK_SECONDS = 0.1

log = structlog.get_logger()


class Scheduler:
    """The schedule acts only as an opening or closing time passes, so what an operator does in between stands."""

    def __init__(self, config: Config, sequencer: Sequencer) -> None:
        self._config = config
        self._sequencer = sequencer
        self._exchange = sequencer.exchange
        sequencer.close_day, sequencer.open_day = self._close_at, self._open_if_due
        self._plan()

    def begin(self) -> None:
        """Open a day, and leave it to the caller to list its new series."""
        self._sequencer.submit(OpenDay(date_of(self._sequencer.now()).isoformat()))
        self._plan()

    def open(self) -> None:
        self.begin()
        for command in venue_file.listing_commands(self._config, self._exchange):
            self._sequencer.submit(command)
        log.info("day opened", date=self._exchange.date, day=self._exchange.day)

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

    def _close_at(self, time: int) -> None:
        self._sequencer.submit_at(time, CloseDay(), None)
        self._plan()
        log.info("day closed", date=self._exchange.date, day=self._exchange.day)
        collect_everything()

    def _open_if_due(self) -> None:
        if self._opening_due(self._sequencer.now()):
            self.open()
        else:
            self._plan()  # the whole of that day has gone by

    def _plan(self) -> None:
        schedule, sequencer, now = self._config.schedule, self._sequencer, self._sequencer.now()
        sequencer.closes_at = sequencer.opens_at = NEVER
        if schedule.automatic and self._exchange.phase is Phase.OPEN:
            sequencer.closes_at = schedule.close_after(self._exchange.opened_at)
        elif schedule.automatic:
            sequencer.opens_at = now if self._opening_due(now) else schedule.next_opening(now)

    def _opening_due(self, now: int) -> bool:
        """Not if today has had its session: one that was open at some time since the hours began."""
        opening, exchange = self._config.schedule.opening_in_force(now), self._exchange
        if opening is None:
            return False
        return exchange.date != date_of(now).isoformat() or max(exchange.opened_at, exchange.closed_at) < opening
