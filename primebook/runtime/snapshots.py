"""When snapshots are taken."""

import asyncio

import structlog

from primebook.journal.location import Location
from primebook.journal.recovery import recover
from primebook.process.errors import VenueError
from primebook.runtime import jobs
from primebook.runtime.committer import Commit, Committer
from primebook.runtime.jobs import Job

log = structlog.get_logger()


class TakeSnapshot(Job):
    """It replays the journal for itself, so a snapshot also proves that the journal can be recovered."""

    location: Location
    batch: int

    async def work(self) -> str:
        async with self.location.open(writable=False) as journal:
            state = await recover(journal, self.batch)
            await journal.write_snapshot(state.batch, state.snapshot())
        return ""


class Snapshots:
    def __init__(self, location: Location, committer: Committer, commands_between: int) -> None:
        self._location = location
        self._state = committer.state
        self._commands_between = commands_between
        self._commands = committer.state.commands_replayed
        self._due = asyncio.Event()
        self._one_at_a_time = asyncio.Lock()
        committer.observers.append(self._count)

    async def take(self) -> int:
        """Returns the batch that it is of."""
        async with self._one_at_a_time:
            self._commands, batch = 0, self._state.batch
            self._due.clear()
            await jobs.in_background(TakeSnapshot(self._location, batch))
        log.info("snapshot taken", batch=batch)
        return batch

    async def run(self) -> None:
        while True:
            await self._due.wait()
            try:
                await self.take()
            except VenueError as error:
                log.error("snapshot failed; trading goes on, but the next restart will take longer", cause=str(error))

    def _count(self, commit: Commit) -> None:
        self._commands += commit.commands
        if self._commands >= self._commands_between:
            self._due.set()
