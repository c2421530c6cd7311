"""The venue, put together."""

import asyncio
import tempfile
from collections.abc import AsyncIterator, Coroutine, Iterable, Iterator, Sequence
from contextlib import asynccontextmanager, suppress
from pathlib import Path
from typing import Any, Self

import structlog
from msgspec.structs import replace

from primebook.config.hours import date_of
from primebook.config.loader import Config
from primebook.engine.commands import AdoptRules, Command, Disconnected, SetRouter, SliceWork
from primebook.engine.revisions import REVISION
from primebook.engine.state.auction import Auction
from primebook.engine.terms import LATEST_TIME, Phase
from primebook.journal.archived import ArchivedJournal
from primebook.journal.location import Location
from primebook.journal.profile import Lineage, Profile
from primebook.journal.recovery import State, stand_by
from primebook.process.errors import VenueError
from primebook.process.garbage import no_collection
from primebook.process.tasks import cancel_and_wait
from primebook.runtime import agreement, venue_file
from primebook.runtime.access import Certificates
from primebook.runtime.archiving import Archiver
from primebook.runtime.backlog import SLICE_STEPS, Backlog
from primebook.runtime.clock import SECOND, Clock
from primebook.runtime.committer import Committer
from primebook.runtime.ports import Ports, local_host
from primebook.runtime.scheduler import Scheduler
from primebook.runtime.snapshots import Snapshots

# Sections of a venue file for a venue that shares no port with any other.
PRIVATE_PORTS: dict[str, Any] = {
    "gateway": {"port": 0},
    "admin": {"port": 0, "token": "DEMO"},
    "feeds": {"ais": {"port": 0}, "tom": {"port": 0}, "ctom": {"port": 0}},
}

DRAIN_SECONDS = 30
BACKLOG_SECONDS = 15  # of those

log = structlog.get_logger()


class Venue:
    """Use it with `async with`. Leaving the block lets running auctions finish, says goodbye, and takes a snapshot."""

    def __init__(
        self,
        config: Config,
        location: Location,
        journal: ArchivedJournal,
        state: State,
        clock: Clock,
        cleanup: Sequence[Command] = (),
        certificates: Certificates | None = None,
        lineage: Lineage | None = None,
    ) -> None:
        """`cleanup` withdraws what an earlier run left behind, before anything can trade with it."""
        if clock.now() > LATEST_TIME:
            raise VenueError("the system clock is past the start of 2096, where the venue cannot run: set it right")
        if not clock.manual and (ahead := (state.engine.exchange.now - clock.now()) // SECOND) > 0:
            log.warning("the journal is ahead of the system clock, so the venue's clock is too", seconds=ahead)
        clock.advance_to(state.engine.exchange.now)
        self.config = config
        self.location = location
        self.journal = journal
        self.clock = clock
        self.exchange = state.engine.exchange
        self.committer = committer = Committer(state, journal, clock)
        self._check(config)
        self.sequencer = committer.sequencer
        self.backlog = Backlog(committer)
        self.scheduler = Scheduler(config, committer, self.backlog)
        self.snapshots = Snapshots(location, journal.live, committer)
        self.archiver = Archiver(location, journal, committer, self.backlog, self.snapshots)
        self.ports = Ports(config, committer, date_of(clock.now()))
        self.gateway, self.listeners = self.ports.gateway, self.ports.listeners
        self.sequencer.sinks = self.ports.sinks
        self.scheduler.before_opening += [self._publish_hours, self.archiver.wake]
        self._cleanup = cleanup
        self._certificates = certificates or Certificates(config)
        self._lineage = lineage or Lineage()
        self._background: list[asyncio.Task[None]] = []

    async def __aenter__(self) -> Self:
        self.ports.start_datagrams(self.config)
        if self.exchange.chores.slice_steps != SLICE_STEPS:
            self.sequencer.submit_before_timers(SliceWork(SLICE_STEPS))
        self._forget_connections()  # before any timer can fire
        if self.exchange.legacy.revision != REVISION:
            self.sequencer.submit_before_timers(AdoptRules(REVISION))
        self._committing = asyncio.create_task(self.committer.run())
        self._background = [asyncio.create_task(self.backlog.run())]
        try:
            await self.while_committing(self._start())
        except BaseException:
            await self._shut("the venue could not start")
            raise
        return self

    async def __aexit__(self, *exception: object) -> None:
        try:
            if not any(task.done() for task in (self._committing, *self._background)):
                await self._stop_cleanly()
        finally:
            await self._shut("the venue is stopping")

    @property
    def is_open(self) -> bool:
        return self.exchange.phase is Phase.OPEN

    def apply(self, config: Config, lineage: Lineage) -> list[str]:
        """Put a venue file in force, and say what has changed; or raise, having changed nothing.

        No opening may be under way. Its new series are left to the backlog.
        """
        before, profile = self.committer.state.profile, self._put_in_force(config, lineage)
        if profile != before:
            self.committer.note_profile(profile)
        return agreement.changes(before, profile)

    def _put_in_force(self, config: Config, lineage: Lineage) -> Profile:
        if self.ports.fix is not None:
            self.ports.fix.directory.save()  # the check reads from the store which line owns each order
        self._check(config)
        self.config = config
        self.ports.adopt(config)
        self._publish_hours()
        for command in venue_file.settings_commands(config, self.committer.state.profile):
            self.sequencer.submit(command)
        for command in venue_file.firm_commands(config, self.exchange):
            self.sequencer.submit(command)
        self.snapshots.commands_between = config.file.journal.snapshot_commands
        self.archiver.keep(config.file.journal.keep_days)
        self.scheduler.adopt(config)
        self.backlog.add(self._listing())
        return replace(venue_file.profile_of(config, lineage), tenancies=self.ports.tenancies)

    def address(self, name: str) -> str:
        """Where a client on this machine finds a port."""
        host, port = self.listeners[name].address
        return f"{local_host(host)}:{port}"

    async def while_committing(self, work: Coroutine[Any, Any, object]) -> None:
        """Do some work, but give it up and raise the cause if the journal fails meanwhile."""
        task = asyncio.create_task(work)
        try:
            done, _ = await asyncio.wait(
                [task, self._committing, *self._background], return_when=asyncio.FIRST_COMPLETED
            )
        finally:
            task.cancel()
            await asyncio.wait([task])
        for finished in done:
            finished.result()

    async def submit_all(self, commands: Iterable[Command]) -> None:
        for command in commands:
            self.sequencer.submit(command)
            if not self.committer.has_room():
                await self.committer.flush()
        await self.committer.flush()

    def _check(self, config: Config) -> None:
        agreement.check_agreement(config, self.committer.state, self.clock.now())
        if config.file.journal.keep_days:
            self.journal.live.check_can_prune()

    def _publish_hours(self) -> None:
        self.ports.publish_hours(self.config, date_of(self.clock.now()))

    def _listing(self) -> Iterator[None]:
        yield from self.scheduler.listing()
        for warning, details in venue_file.gaps(self.config, self.exchange, self.exchange.now):
            log.warning(warning, **details)

    def _forget_connections(self) -> None:
        """Nobody could have pulled a quote while the venue was down, so none may trade in an auction left running."""
        cancelling = self.committer.state.profile.cancelling
        self.sequencer.submit_before_timers(SetRouter(False))
        for mpid in list(self.exchange.members):
            self.sequencer.submit_before_timers(Disconnected(mpid, mpid in cancelling, restart=True))
        for command in [*([] if self.ports.fix is None else self.ports.fix.cancels_at_start()), *self._cleanup]:
            self.sequencer.submit_before_timers(command)

    async def _start(self) -> None:
        """A takeover does not wait for the last leader's quotes to leave the books. None of them can trade.

        A new venue's profile is written last, so it is still new after a first start that was cut short.
        """
        before = self.committer.state.profile
        is_new = before == Profile()
        is_takeover = not is_new and self.location.replicated is not None
        if not self.exchange.day:
            self.scheduler.begin()
        await self.scheduler.opened()
        with no_collection():
            self.sequencer.fire_timers(self.clock.now())
            profile = self._put_in_force(self.config, self._lineage)
            if not is_new and profile != before:
                self.committer.note_profile(profile)
            self.sequencer.keep_schedule()
            if not is_takeover:
                await self.backlog.finished()
        if is_new and self.config.schedule.opening_in_force(self.clock.now()) is None:
            self.scheduler.close()  # it was opened only so that there is a session to log in to
            await self.backlog.finished()
        if is_new:
            self.committer.note_profile(profile)
        await self.committer.flush()
        await self.ports.listen(self.config, self._certificates)
        work = [self.scheduler.run(), self.snapshots.run(), self.archiver.run(), self.journal.live.keep_lead()]
        self._background += map(asyncio.create_task, work)

    async def _stop_cleanly(self) -> None:
        try:
            async with asyncio.timeout(DRAIN_SECONDS):
                await self.while_committing(self._drain())
        except TimeoutError:
            raise VenueError("stopped without reaching the journal; nothing that was acknowledged is lost") from None
        await self._take_last_snapshot()

    async def _drain(self) -> None:
        self.ports.stop_reading()
        while not self.clock.manual and any(
            isinstance(each, Auction) for each in self.exchange.timers.running.values()
        ):
            await asyncio.sleep(0.01)
        with suppress(TimeoutError):  # a standby carries on with what is left, and so does the next start
            async with asyncio.timeout(0 if self.location.replicated else BACKLOG_SECONDS):
                await self.backlog.finished()
        await self.ports.log_out("the venue is stopping")
        await self.committer.flush()

    async def _take_last_snapshot(self) -> None:
        await self._stop_tasks()
        state = self.committer.state
        if self.sequencer.batch.count or not self.committer.is_idle or self.exchange.chores.is_busy:
            return  # something is under way; the next start replays the journal instead
        try:
            await self.journal.write_snapshot(state.batch, state.snapshot())
        except VenueError as error:
            log.warning("no snapshot was written, so the next start will take longer", cause=str(error))

    async def _stop_tasks(self) -> None:
        await cancel_and_wait(self._committing, *self._background)

    async def _shut(self, text: str) -> None:
        await self._stop_tasks()
        await self.ports.close(text)


@asynccontextmanager
async def local_venue(config: Config, data: Path, clock: Clock) -> AsyncIterator[Venue]:
    location = Location.of(config, data)
    async with (
        location.open(writable=True) as journal,
        Venue(config, location, journal, await stand_by(journal, lambda _: None), clock) as venue,
    ):
        yield venue


@asynccontextmanager
async def private_venue(config: Config, clock: Clock) -> AsyncIterator[Venue]:
    """A venue whose journal is thrown away afterward."""
    with tempfile.TemporaryDirectory(prefix="primebook-") as data:
        async with local_venue(config, Path(data), clock) as venue:
            yield venue
