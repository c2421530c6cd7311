"""When days are archived, and their batches pruned."""

import asyncio
from contextlib import suppress

import structlog

from primebook.journal.archived import ArchivedJournal
from primebook.journal.archiving import archive_days
from primebook.journal.location import Location
from primebook.process.errors import VenueError
from primebook.runtime import jobs
from primebook.runtime.backlog import Backlog
from primebook.runtime.committer import Committer
from primebook.runtime.jobs import Job
from primebook.runtime.snapshots import Snapshots

RETRY_SECONDS = 600

log = structlog.get_logger()


class ArchiveDays(Job):
    location: Location
    today: int
    keep_days: int

    async def work(self) -> str:
        """The last batch that may be pruned, and then the days whose archives lack the state that they began from."""
        days: list[int] = []
        async with self.location.open(writable=False) as journal:
            try:
                proven = await archive_days(journal, self.today, self.keep_days, days.append)
            except OSError as error:
                raise VenueError(f"cannot write to {journal.archives.directory}: {error.strerror}") from None
        return " ".join(map(str, [proven, *days]))


class Archiver:
    """It starts afresh from what it finds, so it does not matter when the process before it was killed."""

    def __init__(
        self, location: Location, journal: ArchivedJournal, committer: Committer, backlog: Backlog, snapshots: Snapshots
    ) -> None:
        self.failures = 0
        self._keep_days = 0
        self._location = location
        self._live = journal.live
        self._committer = committer
        self._backlog = backlog
        self._snapshots = snapshots
        self._due = asyncio.Event()

    def keep(self, days: int) -> None:
        self._keep_days = days
        self.wake()

    def wake(self) -> None:
        if self._keep_days:
            self._due.set()

    async def run(self) -> None:
        patience: int | None = None
        while True:
            with suppress(TimeoutError):
                async with asyncio.timeout(patience):
                    await self._due.wait()
            await self._backlog.finished()
            self._due.clear()
            try:
                await self._archive()
                patience = None
            except Exception as error:  # nothing that goes wrong in the background may stop trading
                self.failures, patience = self.failures + 1, RETRY_SECONDS
                log.error("archiving failed; trading goes on, but the journal grows", cause=str(error))

    async def _archive(self) -> None:
        today = self._committer.sequencer.exchange.day
        await self._committer.flush()
        if not self._keep_days or today == 1:
            return
        proven, *days = map(
            int, (await jobs.in_background(ArchiveDays(self._location, today, self._keep_days))).split()
        )
        if days:
            log.warning(
                "some days' openings were missing or damaged, so replaying them needs the days before", days=days
            )
        if proven >= await self._live.first():
            through = min(proven, await self._snapshots.take() - 1)  # so that a start never needs an archive
            await self._live.prune(through)
            log.info("days archived", through_day=today - self._keep_days, through_batch=through)
