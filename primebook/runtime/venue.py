"""The venue, put together."""

import asyncio
import tempfile
from collections.abc import AsyncIterator, Coroutine, Iterable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any, Self

import structlog

from primebook.config.loader import Config
from primebook.config.partitions import other_gateways
from primebook.engine.commands import AdoptRules, Command, Disconnected, SetRouter
from primebook.engine.revisions import REVISION
from primebook.engine.state.auction import Auction
from primebook.engine.terms import LATEST_TIME, Phase
from primebook.feeds.datagrams import DatagramSender
from primebook.feeds.publisher import Publisher
from primebook.feeds.server import FeedServer
from primebook.gateway.binary.reports.reference import send_day_to_new_logins
from primebook.gateway.binary.server import BinaryGateway
from primebook.gateway.binary.session import Directory
from primebook.gateway.order_entry import OrderEntry
from primebook.journal.interface import Journal
from primebook.journal.location import Location
from primebook.journal.recovery import State, stand_by
from primebook.process.errors import VenueError
from primebook.process.garbage import no_collection
from primebook.process.tasks import cancel_and_wait
from primebook.runtime import access, venue_file
from primebook.runtime.clock import SECOND, Clock
from primebook.runtime.committer import Committer
from primebook.runtime.scheduler import Scheduler
from primebook.runtime.snapshots import Snapshots
from primebook.transport.sink import SessionRoll

# Sections of a venue file for a venue that shares no port with any other.
PRIVATE_PORTS: dict[str, Any] = {
    "gateway": {"port": 0},
    "admin": {"port": 0, "token": "DEMO"},
    "feeds": {"ais": {"port": 0}, "tom": {"port": 0}, "ctom": {"port": 0}},
}

DRAIN_SECONDS = 20

log = structlog.get_logger()


class Venue:
    """Use it with `async with`. Leaving the block lets running auctions finish, says goodbye, and takes a snapshot."""

    def __init__(
        self,
        config: Config,
        location: Location,
        journal: Journal,
        state: State,
        clock: Clock,
        cleanup: Sequence[Command] = (),
    ) -> None:
        """`cleanup` withdraws what an earlier run left behind, before anything can trade with it."""
        if clock.now() > LATEST_TIME:
            raise VenueError("the system clock is past the start of 2096, where the venue cannot run: set it right")
        if not clock.manual and (ahead := (state.engine.exchange.now - clock.now()) // SECOND) > 0:
            log.warning("the journal is ahead of the system clock, so the venue's clock is too", seconds=ahead)
        clock.advance_to(state.engine.exchange.now)
        venue_file.check_agreement(config, state.profile, state.engine.exchange, clock.now())
        self.config = config
        self.location = location
        self.journal = journal
        self.clock = clock
        self.exchange = state.engine.exchange
        self.committer = committer = Committer(state, journal, clock)
        self.sequencer = committer.sequencer
        self.scheduler = Scheduler(config, self.sequencer)
        self.snapshots = Snapshots(location, committer, config.file.journal.snapshot_commands)
        self.order_entry = OrderEntry(self.sequencer, other_gateways(config))
        hours, limits = access.published_hours(config), access.listener_limits(config)
        members, subscribers = (access.authenticator(config, for_feeds) for for_feeds in (False, True))
        directory = Directory(self.order_entry, committer.outbox, access.entitlements(config), hours)
        self.gateway = BinaryGateway(directory, committer, members, limits)
        self.publisher = Publisher(self.exchange, committer.outbox, hours)
        self.sequencer.sinks = [SessionRoll(committer.outbox), *self.gateway.sinks, self.publisher]
        self.listeners = {"gateway": self.gateway.listener} | {
            channel.name: FeedServer(self.publisher, channel, committer, subscribers, limits).listener
            for channel in self.publisher.channels
        }
        self.senders: list[DatagramSender] = []
        self._cleanup = cleanup
        self._tls = access.tls_context(config, check_clients=True)
        self._background: list[asyncio.Task[None]] = []

    async def __aenter__(self) -> Self:
        self._start_datagrams()
        self._forget_connections()  # before any timer can fire
        if self.exchange.legacy.revision != REVISION:
            self.sequencer.submit_before_timers(AdoptRules(REVISION))
        self._committing = asyncio.create_task(self.committer.run())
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

    def _forget_connections(self) -> None:
        """Nobody could have pulled a quote while the venue was down, so none may trade in an auction left running."""
        if self.exchange.day:
            send_day_to_new_logins(self.gateway.directory)
        cancelling = self.committer.state.profile.cancelling
        self.sequencer.submit_before_timers(SetRouter(False))
        for mpid in list(self.exchange.members):
            self.sequencer.submit_before_timers(Disconnected(mpid, mpid in cancelling, restart=True))
        for command in self._cleanup:
            self.sequencer.submit_before_timers(command)

    async def _start(self) -> None:
        before, profile, first = self.committer.state.profile, venue_file.profile_of(self.config), not self.exchange.day
        if first:
            self.scheduler.begin()
        await self.submit_all(venue_file.settings_commands(self.config, before))
        if profile != before:
            self.committer.note_profile(profile)
        with no_collection():
            self.sequencer.keep_schedule()
            if self.exchange.phase is Phase.OPEN:
                await self.submit_all(venue_file.listing_commands(self.config, self.exchange))
        if first and self.config.schedule.opening_in_force(self.clock.now()) is None:
            self.scheduler.close()  # it was opened only so that there is a session to log in to
        await self.committer.flush()
        venue_file.warn_of_gaps(self.config, self.exchange)
        await self._listen()
        self._background = [
            asyncio.create_task(self.scheduler.run()),
            asyncio.create_task(self.snapshots.run()),
            asyncio.create_task(self.journal.keep_lead()),
        ]

    def _start_datagrams(self) -> None:
        feeds, day = self.config.file.feeds, self.exchange.day
        for channel in self.publisher.channels:
            if targets := feeds.named(channel.name).targets():
                try:
                    self.senders.append(DatagramSender(channel.stream, day, targets, feeds.interface, feeds.hops))
                except OSError as error:
                    raise VenueError(f"cannot multicast from feeds.interface {feeds.interface}: {error}") from None

    async def _listen(self) -> None:
        file = self.config.file
        for name, listener in self.listeners.items():
            number = file.gateway.port if name == "gateway" else file.feeds.port(name)
            try:
                await listener.listen(file.venue.host, number, self._tls)
            except OSError as error:
                raise cannot_listen(name, file.venue.host, number, error) from None

    async def _stop_cleanly(self) -> None:
        try:
            async with asyncio.timeout(DRAIN_SECONDS):
                await self.while_committing(self._drain())
        except TimeoutError:
            raise VenueError("stopped without reaching the journal; nothing that was acknowledged is lost") from None
        await self._take_last_snapshot()

    async def _drain(self) -> None:
        for listener in self.listeners.values():
            listener.stop_reading()
        self.gateway.disconnect_all()
        while not self.clock.manual and any(
            isinstance(each, Auction) for each in self.exchange.timers.running.values()
        ):
            await asyncio.sleep(0.01)
        await self.committer.flush()

    async def _take_last_snapshot(self) -> None:
        await self._stop_tasks()
        state = self.committer.state
        if self.sequencer.batch.count or not self.committer.is_idle:
            return  # a timer has just fired; the next start replays the journal instead
        try:
            await self.journal.write_snapshot(state.batch, state.snapshot())
        except VenueError as error:
            log.warning("no snapshot was written, so the next start will take longer", cause=str(error))

    async def _stop_tasks(self) -> None:
        await cancel_and_wait(self._committing, *self._background)

    async def _shut(self, text: str) -> None:
        await self._stop_tasks()
        self.gateway.closing = True
        await asyncio.gather(*(listener.close(text) for listener in self.listeners.values()))
        for sender in self.senders:
            sender.close()


def local_host(host: str) -> str:
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)


def cannot_listen(name: str, host: str, port: int, error: OSError) -> VenueError:
    hint = "Is another venue running, or is the port given twice?"
    return VenueError(f"cannot listen on {host}:{port} for {name}: {error.strerror}. {hint}")


@asynccontextmanager
async def local_venue(config: Config, data: Path, clock: Clock) -> AsyncIterator[Venue]:
    location = Location.of(config, data)
    async with (
        location.open(writable=True) as journal,
        Venue(config, location, journal, await stand_by(journal, lambda: None), clock) as venue,
    ):
        yield venue


@asynccontextmanager
async def private_venue(config: Config, clock: Clock) -> AsyncIterator[Venue]:
    """A venue whose journal is thrown away afterward."""
    with tempfile.TemporaryDirectory(prefix="primebook-") as data:
        async with local_venue(config, Path(data), clock) as venue:
            yield venue
