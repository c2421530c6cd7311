"""Opens and closes the trading day, on schedule or when told."""

import asyncio
import gc
import time

import structlog

from config.hours import date_of
from config.loader import Config
from engine.commands import CloseDay, OpenDay
from engine.terms import NEVER
from service import listing
from service.sequencer import Sequencer

CHECK_SECONDS = 0.1

log = structlog.get_logger()


class Days:
    def __init__(self, config: Config, sequencer: Sequencer) -> None:
        self._config = config
        self._sequencer = sequencer
        self._exchange = sequencer.exchange

    def open(self) -> None:
        self._sequencer.submit(OpenDay(date_of(self._sequencer.now()).isoformat()))
        for command in listing.listing_commands(self._config, self._exchange):
            self._sequencer.submit(command)
        log.info("day opened", date=self._exchange.date, day=self._exchange.day)

    def close(self) -> None:
        self._sequencer.submit(CloseDay())
        log.info("day closed", date=self._exchange.date, day=self._exchange.day)
        if gc.get_freeze_count():  # full passes are kept off the trading path, so this is their moment
            gc.unfreeze()
            gc.collect()
            gc.freeze()

    def keep_to_schedule(self) -> None:
        """It acts only as an opening or closing time passes, so what an operator does in between stands."""
        schedule, now = self._config.schedule, self._sequencer.now()
        if not schedule.automatic:
            return
        if self._exchange.open and now >= schedule.close_after(self._exchange.opened_at):
            self.close()
        opening = schedule.opening_in_force(now)
        if not self._exchange.open and opening is not None and self._exchange.opened_at < opening:
            self.open()

    async def run(self) -> None:
        clock = self._sequencer.clock
        while True:
            await asyncio.sleep(CHECK_SECONDS)
            if not clock.manual and self._exchange.timers.deadline == NEVER:
                clock.advance_to(time.time_ns())  # follow a system clock that was set forward, or a machine that slept
            self.keep_to_schedule()
