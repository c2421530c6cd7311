"""The one ordered stream of commands. Each is stamped, carried out, published, and kept for the open batch."""

from collections.abc import Callable
from typing import Final, final

from primebook.engine.commands import Command, Tick
from primebook.engine.core import Engine
from primebook.engine.events import Event
from primebook.engine.terms import LATEST_TIME, MILLISECOND, NEVER
from primebook.gateway.command_stream import CLOCK_STEP_MS_MAX, ClockIsReal, CommandStream
from primebook.journal.batch_body import BatchBody
from primebook.runtime.clock import Clock
from primebook.transport.sink import Asker, Sink

TICK: Final = Tick()


@final
class Sequencer(CommandStream):
    def __init__(self, engine: Engine, clock: Clock, wake: Callable[[], None]) -> None:
        self.engine = engine
        self.exchange = engine.exchange
        self.clock = clock
        self.time = engine.exchange.now
        self.sinks: list[Sink] = []
        self.batch = BatchBody()  # what is not yet on its way to the journal
        self.timer_has_fired = False  # in that batch
        # The schedule, which `Scheduler` keeps up to date.
        self.closes_at = NEVER
        self.opens_at = NEVER
        self.close_day: Callable[[int], None] = lambda time: None
        self.open_day: Callable[[], None] = lambda: None
        self.defer: Callable[[Callable[[], None]], None] = lambda action: action()  # `Backlog` takes this over
        self._wake = wake
        self._is_mid_command = False

    def now(self) -> int:
        return self.clock.now()

    def submit(self, command: Command, asker: Asker | None = None) -> list[Event]:
        time = self.clock.now()
        self.fire_timers(time)
        return self.submit_at(time, command, asker)

    def submit_before_timers(self, command: Command) -> None:
        """At the time of the latest command, so that it comes before the timers that have fallen due since."""
        self.submit_at(self.time, command, None)

    def fire_timers(self, time: int) -> None:
        """Timers get a command of their own, so that what they cause is never mixed with the answer to a request.

        The scheduled close is one more of them: it is stamped with its own time, and nothing later comes before it.
        """
        if self.closes_at <= time:
            closing = max(self.closes_at, self.time)
            self._tick(closing)
            self.close_day(closing)
        self._tick(time)

    def keep_schedule(self) -> None:
        """An opening ends every session, so it comes between two requests, and never between one and its answer."""
        time = self.clock.now()
        if self.closes_at <= time:
            self.fire_timers(time)
            time = self.clock.now()
        if self.opens_at <= time:
            self.open_day()

    def after_backlog(self, action: Callable[[], None]) -> None:
        self.defer(action)

    def _tick(self, time: int) -> None:
        if self.exchange.timers.deadline <= time:
            self.submit_at(time, TICK, None)
            self.timer_has_fired = True

    def submit_at(self, time: int, command: Command, asker: Asker | None) -> list[Event]:
        self.check_whole()
        if not self.batch.count:
            self._wake()
        self._is_mid_command = True
        self.time = time
        events = self.engine.apply(time, command)
        self.batch.add(time, command, events)
        for sink in self.sinks:
            sink.publish(time, asker, command, events)
        self._is_mid_command = False
        return events

    def advance_clock(self, milliseconds: int) -> None:
        until = self.clock.now() + milliseconds * MILLISECOND
        if not self.clock.manual:
            raise ClockIsReal("the venue runs on the real clock: start it with --clock manual")
        if not 0 <= milliseconds <= CLOCK_STEP_MS_MAX:
            raise ValueError(f"the clock moves from 0 to {CLOCK_STEP_MS_MAX} ms, a day, at a time")
        if until > LATEST_TIME:
            raise ValueError("the clock goes no further than the start of 2096")
        while self.engine.deadline <= until:
            self.clock.advance_to(self.engine.deadline)
            self.fire_timers(self.clock.now())
        self.clock.advance_to(until)
        self.submit(TICK)  # so that a restart finds the clock where it was

    def check_whole(self) -> None:
        """After a fault in the middle of a command the book is in doubt, so nothing more may be done or committed."""
        if self._is_mid_command:
            raise RuntimeError("a command was left half done")

    def take_batch(self) -> BatchBody:
        self.check_whole()
        batch, self.batch, self.timer_has_fired = self.batch, BatchBody(), False
        batch.last_trade = (self.exchange.day, self.exchange.last_trade_id)
        for sink in self.sinks:
            sink.end_batch()
        return batch
