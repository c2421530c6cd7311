"""When snapshots are taken."""

import asyncio

import structlog

from service import jobs
from service.committer import Committer
from service.errors import VenueError
from service.journal.batches import Batch
from service.journal.location import Location

log = structlog.get_logger()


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
            await jobs.in_background(jobs.TakeSnapshot(self._location, batch))
        log.info("snapshot taken", batch=batch)
        return batch

    async def run(self) -> None:
        while True:
            await self._due.wait()
            try:
                await self.take()
            except VenueError as error:
                log.error("snapshot failed; trading goes on, but the next restart will take longer", cause=str(error))

    def _count(self, batch: Batch, seconds: float, size: int) -> None:
        self._commands += len(batch.commands)
        if self._commands >= self._commands_between:
            self._due.set()
