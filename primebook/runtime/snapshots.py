"""When snapshots are taken."""

import asyncio
import sys
from contextlib import suppress

import structlog

from primebook.journal import batches
from primebook.journal.interface import Journal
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
    def __init__(self, location: Location, journal: Journal, committer: Committer) -> None:
        self.commands_between = sys.maxsize
        self.newest_time = committer.sequencer.now()  # of the state in the newest one, or of the journal's start
        self._location = location
        self._journal = journal
        self._committer = committer
        self._commands = committer.state.commands_replayed
        self._due = asyncio.Event()
        self._one_at_a_time = asyncio.Lock()
        committer.observers.append(self._count)

    async def take(self) -> int:
        """Returns the batch that it is of: the latest that did not end in the middle of sliced work."""
        async with self._one_at_a_time:
            self._commands, batch, time = 0, self._committer.settled_batch, self._committer.sequencer.now()
            self._due.clear()
            if not batch:
                raise VenueError("the venue is still finishing what it was doing before it started: try again shortly")
            await jobs.in_background(TakeSnapshot(self._location, batch))
        self.newest_time = time
        log.info("snapshot taken", batch=batch)
        return batch

    async def run(self) -> None:
        with suppress(VenueError, OSError):
            number = max(await self._journal.snapshots(), default=1)
            times = batches.decode(number, await self._journal.read(number)).times
            self.newest_time = max(times, default=0) or self.newest_time
        while True:
            await self._due.wait()
            try:
                await self.take()
            except Exception as error:  # nothing that goes wrong in the background may stop trading
                log.error("snapshot failed; trading goes on, but the next restart will take longer", cause=str(error))

    def _count(self, commit: Commit) -> None:
        self._commands += commit.commands
        if self._commands >= self.commands_between and commit.number == self._committer.settled_batch:
            self._due.set()
