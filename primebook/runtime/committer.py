"""Group commit. What the sequencer has done is made durable, one batch at a time, and only then let out."""

import asyncio
import time
from collections.abc import Callable
from typing import NamedTuple

from primebook.engine.events import Event
from primebook.engine.terms import MILLISECOND, NEVER
from primebook.journal import batches
from primebook.journal.archived import ArchivedJournal
from primebook.journal.profile import Profile
from primebook.journal.recovery import State
from primebook.process.errors import NotKept
from primebook.process.pacer import Pacer
from primebook.runtime.clock import Clock
from primebook.runtime.sequencer import Sequencer
from primebook.transport.history import Chunk, NotAtHand
from primebook.transport.outbox import Outbox

# A batch takes no further turn's work once it has reached one of these.
BATCH_COMMANDS_MAX = 2000
BATCH_BYTES_MAX = 128 * 1024  # of commands and events
SHARED_BYTES_MAX = 32 * 1024
FILL_SECONDS = 0.0015  # between two batches of a busy venue, unless a timer fires


class Commit(NamedTuple):
    """A batch that is now durable."""

    number: int
    data: bytes
    commands: int
    began: int  # the time of its first command
    seconds: float  # that its write took

    def events(self) -> list[Event]:
        """Read back from the stored bytes, so not for a busy venue."""
        return [event for events in batches.decode(self.number, self.data).events for event in events]


class Committer:
    def __init__(self, state: State, journal: ArchivedJournal, clock: Clock) -> None:
        self._wanted = asyncio.Event()
        self.state = state
        self.outbox = Outbox(state.engine.exchange.day, state.indexes, self._read_chunks, self._wanted.set)
        self.sequencer = Sequencer(state.engine, clock, self._wanted.set)
        self.observers: list[Callable[[Commit], None]] = []
        self.is_idle = True  # no write is in flight
        self.settled_batch = 0 if state.engine.exchange.chores.is_busy else state.batch  # the latest fit for a snapshot
        self.openings = 0  # under way, or waiting for the close to finish
        self._pacer = Pacer()
        self._journal = journal
        self._clock = clock
        self._waiters: list[asyncio.Future[None]] = []
        self._new_profile: Profile | None = None
        self._timer: asyncio.TimerHandle | None = None
        self._timer_due = NEVER
        self._more_is_coming = False
        self._filling_since = 0.0

    def has_room(self) -> bool:
        batch = self.sequencer.batch
        has_bytes = batch.size() < BATCH_BYTES_MAX and self.outbox.shared_bytes() < SHARED_BYTES_MAX
        return has_bytes and batch.count < BATCH_COMMANDS_MAX

    def expect_more(self) -> None:
        self._more_is_coming = True

    def is_opening(self) -> bool:
        return self.openings > 0 or self.sequencer.exchange.chores.is_opening

    async def pace(self) -> None:
        await self._pacer.pace()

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
                self._set_timer()
                await self._wanted.wait()
                while self._should_fill():
                    await asyncio.sleep(0)
                self._wanted.clear()
                waiters, self._waiters = self._waiters, []
                await self._commit()
                for waiter in waiters:
                    if not waiter.done():
                        waiter.set_result(None)
        finally:
            if self._timer is not None:
                self._timer.cancel()

    def _should_fill(self) -> bool:
        """Short turns let answers out promptly. This keeps batches large, since a commit costs many commands."""
        expected, self._more_is_coming = self._more_is_coming, False
        in_time = time.perf_counter() < self._filling_since + FILL_SECONDS
        return expected and in_time and not self.sequencer.timer_has_fired

    async def _commit(self) -> None:
        self._filling_since = time.perf_counter()
        body, is_settled = self.sequencer.take_batch(), not self.sequencer.exchange.chores.is_busy
        number = self.state.batch + 1
        deliveries = self.outbox.seal(number)
        chunks = [delivery.chunk for delivery in deliveries if delivery.chunk.count]
        profile, self._new_profile = self._new_profile, None
        changes = self.state.store.take_changes()
        if not body.count and not chunks and not changes and profile is None:
            await self._journal.live.confirm_lead()  # with no write to fence it, a stale leader could answer a login
            self.outbox.release(deliveries, self.state.batch)
            return
        self._set_timer()
        data = batches.encode_batch(number, chunks, body, profile, changes)
        began, self.is_idle = time.perf_counter(), False
        await self._journal.append(number, data)
        seconds = time.perf_counter() - began
        self.state.advance(number, data)
        self.is_idle, self.settled_batch = True, number if is_settled else self.settled_batch
        self.outbox.release(deliveries, number)
        commit = Commit(number, data, body.count, body.began, seconds)
        for observer in self.observers:
            observer(commit)

    async def _read_chunks(self, number: int) -> list[Chunk]:
        await self.pace()
        try:
            return batches.decode_chunks(number, await self._journal.read(number))
        except NotKept as lack:
            raise NotAtHand(str(lack)) from None

    def _set_timer(self) -> None:
        due = self.state.engine.deadline
        if due >= self._timer_due or self._clock.manual:
            return
        if self._timer is not None:
            self._timer.cancel()
        milliseconds = -((self._clock.now() - due) // MILLISECOND)  # rounded up, as the loop counts in whole ones
        self._timer_due = due
        self._timer = asyncio.get_running_loop().call_later(milliseconds / 1000, self._on_timer)

    def _on_timer(self) -> None:
        """The loop's timers can be early, so the clock decides, and the timer is set again if need be."""
        self._timer_due = NEVER
        self.sequencer.fire_timers(self._clock.now())
        self._set_timer()
