"""Group commit. What the sequencer has done is made durable, one batch at a time, and only then let out."""

import asyncio
import time
from collections.abc import Callable, Sequence

from engine.terms import MILLISECOND, NEVER
from gateway.logins import Login
from primebook._serving.history import Chunk
from primebook._serving.streams import Outbox
from primebook.wire.reference import Hours
from service.clock import Clock
from service.journal import batches
from service.journal.batches import Batch, Profile
from service.journal.interface import Journal
from service.journal.recovery import State
from service.sequencer import Sequencer

BATCH_COMMANDS_MAX = 2000

# A batch that is now durable, the seconds that its write took, and its size in bytes.
Observer = Callable[[Batch, float, int], None]


class Committer:
    def __init__(self, state: State, journal: Journal, clock: Clock, logins: Sequence[Login], hours: Hours) -> None:
        self._wanted = asyncio.Event()
        self.state = state
        self.outbox = Outbox(state.engine.exchange.day, state.indexes, self._read_chunks, self._wanted.set)
        self.sequencer = Sequencer(state.engine, self.outbox, clock, logins, hours, self._wanted.set)
        self.observers: list[Observer] = []
        self.is_idle = True  # no write is in flight
        self._journal = journal
        self._clock = clock
        self._waiters: list[asyncio.Future[None]] = []
        self._new_profile: Profile | None = None
        self._alarm: asyncio.TimerHandle | None = None
        self._alarm_due = NEVER

    def has_room(self) -> bool:
        return len(self.sequencer.commands) < BATCH_COMMANDS_MAX

    def keep_schedule(self) -> None:
        self.sequencer.keep_schedule()

    async def flush(self) -> None:
        waiter = asyncio.get_running_loop().create_future()
        self._waiters.append(waiter)
        self._wanted.set()
        await waiter

    def note_profile(self, profile: Profile) -> None:
        self._new_profile = self.state.profile = profile
        self._wanted.set()

    async def run(self) -> None:
        """Runs until cancelled. If a write fails it raises, and that batch is never released."""
        try:
            while True:
                self._set_alarm()
                await self._wanted.wait()
                self._wanted.clear()
                waiters, self._waiters = self._waiters, []
                await self._commit()
                for waiter in waiters:
                    if not waiter.done():
                        waiter.set_result(None)
        finally:
            if self._alarm is not None:
                self._alarm.cancel()

    async def _commit(self) -> None:
        times, commands, events = self.sequencer.take_batch()
        deliveries = self.outbox.seal()
        chunks = [delivery.chunk for delivery in deliveries if delivery.chunk.count]
        profile, self._new_profile = self._new_profile, None
        if not commands and not chunks and profile is None:
            await self._journal.confirm_lead()  # with no write to fence it, a stale leader could answer a login
            self.outbox.release(deliveries, self.state.batch)
            return
        self._set_alarm()
        batch = Batch(self.state.batch + 1, chunks, times, commands, events, profile)
        data = batches.encode(batch)
        began, self.is_idle = time.perf_counter(), False
        await self._journal.append(batch.number, data)
        seconds = time.perf_counter() - began
        self.state.advance(batch.number, data)
        self.is_idle = True
        self.outbox.release(deliveries, batch.number)
        for observer in self.observers:
            observer(batch, seconds, len(data))

    async def _read_chunks(self, number: int) -> list[Chunk]:
        return batches.decode_chunks(number, await self._journal.read(number))

    def _set_alarm(self) -> None:
        due = self.state.engine.deadline
        if due >= self._alarm_due or self._clock.manual:
            return
        if self._alarm is not None:
            self._alarm.cancel()
        milliseconds = -((self._clock.now() - due) // MILLISECOND)  # rounded up, as the loop counts in whole ones
        self._alarm_due = due
        self._alarm = asyncio.get_running_loop().call_later(milliseconds / 1000, self._ring)

    def _ring(self) -> None:
        """The loop's timers can be early, so the clock decides, and the alarm is set again if need be."""
        self._alarm_due = NEVER
        self.sequencer.fire_timers(self._clock.now())
        self._set_alarm()
