"""Long work, done a slice at a time between members' requests: the engine's own first, then the venue's."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator

from primebook.engine.commands import Continue
from primebook.runtime.committer import Commit, Committer

SLICE_STEPS = 200  # the engine's: about a millisecond, so that members' turns get their share of the loop
STEPS_PER_TURN = 100  # of one of our own jobs, each about as long as one command


class Backlog:
    def __init__(self, committer: Committer) -> None:
        self._committer = committer
        self._sequencer = committer.sequencer
        self._chores = committer.sequencer.exchange.chores
        self._jobs: deque[Iterator[None]] = deque()
        self._wanted = asyncio.Event()
        self._emptied = asyncio.Event()
        committer.observers.append(self._notice_chores)
        committer.sequencer.defer = self._defer

    @property
    def is_empty(self) -> bool:
        return not self._jobs and not self._chores.is_busy

    def add(self, job: Iterator[None]) -> None:
        """It pauses after each step, and runs only while the engine has no work. A short one is done at once."""
        self._jobs.append(job)
        if len(self._jobs) == 1:
            self._take_turn()
        if not self.is_empty:
            self._wanted.set()

    async def finished(self) -> None:
        """Nothing is waiting when this returns."""
        while not self.is_empty:
            self._wanted.set()
            self._emptied.clear()
            await self._emptied.wait()

    async def run(self) -> None:
        while True:
            while not self.is_empty:
                await self._work()
            self._emptied.set()
            self._wanted.clear()
            await self._wanted.wait()

    async def _work(self) -> None:
        had_chores, shared_bytes = self._chores.is_busy, self._committer.outbox.shared_bytes()
        if had_chores:
            self._sequencer.submit(Continue())
        else:
            self._take_turn()
        self._committer.expect_more()
        # The engine's work ends with a batch of its own, since only there can a snapshot be taken.
        if not self._committer.has_room() or self._chores.is_busy < had_chores:
            await self._committer.flush()
        # A batch of listings costs a write to every login. While nobody can trade, it is filled without a pause.
        elif not (self._committer.is_opening() and self._committer.outbox.shared_bytes() > shared_bytes):
            await asyncio.sleep(0)

    def _take_turn(self) -> None:
        for _ in range(STEPS_PER_TURN):
            if self._chores.is_busy or not self._jobs:
                return
            try:
                next(self._jobs[0])
            except StopIteration:
                self._jobs.popleft()

    def _notice_chores(self, commit: Commit) -> None:
        if self._chores.is_busy:
            self._wanted.set()

    def _defer(self, action: Callable[[], None]) -> None:
        def job() -> Iterator[None]:
            action()
            yield

        self.add(job())
