"""The venue, put together."""

import asyncio
import tempfile
from collections.abc import AsyncIterator, Coroutine, Iterable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any, Self

import structlog

from config.loader import Config
from config.partitions import other_gateways
from engine.auctions.auction import Auction
from engine.commands import AdoptRules, Command, Disconnected, SetRouter
from engine.revisions import REVISION
from engine.terms import LATEST_TIME
from feeds.datagrams import DatagramSender
from feeds.server import FeedServer
from gateway.reports.reference import greet_newcomers
from gateway.server import Gateway
from service import access, listing
from service.clock import SECOND, Clock
from service.collection import no_collection
from service.committer import Committer
from service.days import Days
from service.errors import VenueError
from service.journal.interface import Journal
from service.journal.location import Location
from service.journal.recovery import State, stand_by
from service.snapshots import Snapshots
from service.tasks import cancel_and_wait

# Sections of a venue file for a venue that shares no port with any other.
PRIVATE_PORTS: dict[str, Any] = {
    "gateway": {"port": 0},
    "admin": {"port": 0, "token": "DEMO"},
    "feeds": {"ais": {"port": 0}, "tom": {"port": 0}, "ctom": {"port": 0}},
}

DRAIN_SECONDS = 20

log = structlog.get_logger()


class RunningVenue:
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
        listing.check_agreement(config, state.profile, state.engine.exchange, clock.now())
        logins, limits = access.gateway_logins(config), access.port_limits(config)
        members, subscribers = access.doorkeeper(config, for_feeds=False), access.doorkeeper(config, for_feeds=True)
        self.config = config
        self.location = location
        self.journal = journal
        self.clock = clock
        self.exchange = state.engine.exchange
        self.committer = Committer(state, journal, clock, logins, access.published_hours(config))
        self.sequencer = self.committer.sequencer
        self.sequencer.reporter.other_partitions = other_gateways(config)
        self.days = Days(config, self.sequencer)
        self.snapshots = Snapshots(location, self.committer, config.file.journal.snapshot_commands)
        self.gateway = Gateway(self.sequencer.reporter, self.committer, logins, members, limits)
        self.ports = {"gateway": self.gateway.port}
        publisher = self.sequencer.publisher
        for channel in publisher.channels:
            self.ports[channel.name] = FeedServer(publisher, channel, self.committer, subscribers, limits).port
        self.senders: list[DatagramSender] = []
        self._cleanup = cleanup
        self._tls = access.tls_context(config, check_clients=True)
        self._chores: list[asyncio.Task[None]] = []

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
            if not any(task.done() for task in (self._committing, *self._chores)):
                await self._stop_cleanly()
        finally:
            await self._shut("the venue is stopping")

    def address(self, name: str) -> str:
        """Where a client on this machine finds a port."""
        host, port = self.ports[name].address
        return f"{local_host(host)}:{port}"

    async def while_committing(self, work: Coroutine[Any, Any, object]) -> None:
        """Do some work, but give it up and raise the cause if the journal fails meanwhile."""
        task = asyncio.create_task(work)
        try:
            done, _ = await asyncio.wait([task, self._committing, *self._chores], return_when=asyncio.FIRST_COMPLETED)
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
            greet_newcomers(self.sequencer.reporter)
        cancelling = self.committer.state.profile.cancelling
        self.sequencer.submit_before_timers(SetRouter(False))
        for mpid in list(self.exchange.members):
            self.sequencer.submit_before_timers(Disconnected(mpid, mpid in cancelling, restart=True))
        for command in self._cleanup:
            self.sequencer.submit_before_timers(command)

    async def _start(self) -> None:
        before, profile, first = self.committer.state.profile, listing.profile_of(self.config), not self.exchange.day
        if first:
            self.days.begin()
        await self.submit_all(listing.settings_commands(self.config, before))
        if profile != before:
            self.committer.note_profile(profile)
        with no_collection():
            self.sequencer.keep_schedule()
            if self.exchange.open:
                await self.submit_all(listing.listing_commands(self.config, self.exchange))
        if first and self.config.schedule.opening_in_force(self.clock.now()) is None:
            self.days.close()  # it was opened only so that there is a session to log in to
        await self.committer.flush()
        listing.warn_of_gaps(self.config, self.exchange)
        await self._listen()
        self._chores = [
            asyncio.create_task(self.days.run()),
            asyncio.create_task(self.snapshots.run()),
            asyncio.create_task(self.journal.keep_lead()),
        ]

    def _start_datagrams(self) -> None:
        feeds, day = self.config.file.feeds, self.exchange.day
        for channel in self.sequencer.publisher.channels:
            if targets := feeds.named(channel.name).targets():
                try:
                    self.senders.append(DatagramSender(channel.stream, day, targets, feeds.interface, feeds.hops))
                except OSError as error:
                    raise VenueError(f"cannot multicast from feeds.interface {feeds.interface}: {error}") from None

    async def _listen(self) -> None:
        file = self.config.file
        for name, port in self.ports.items():
            number = file.gateway.port if name == "gateway" else file.feeds.port(name)
            try:
                await port.listen(file.venue.host, number, self._tls)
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
        for port in self.ports.values():
            port.stop_reading()
        self.gateway.let_everyone_go()
        while not self.clock.manual and any(
            isinstance(each, Auction) for each in self.exchange.timers.running.values()
        ):
            await asyncio.sleep(0.01)
        await self.committer.flush()

    async def _take_last_snapshot(self) -> None:
        await self._stop_tasks()
        state = self.committer.state
        if self.sequencer.commands or not self.committer.is_idle:
            return  # a timer has just fired; the next start replays the journal instead
        try:
            await self.journal.write_snapshot(state.batch, state.snapshot())
        except VenueError as error:
            log.warning("no snapshot was written, so the next start will take longer", cause=str(error))

    async def _stop_tasks(self) -> None:
        await cancel_and_wait(self._committing, *self._chores)

    async def _shut(self, text: str) -> None:
        await self._stop_tasks()
        self.gateway.closing = True
        await asyncio.gather(*(port.close(text) for port in self.ports.values()))
        for sender in self.senders:
            sender.close()


def local_host(host: str) -> str:
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)


def cannot_listen(name: str, host: str, port: int, error: OSError) -> VenueError:
    hint = "Is another venue running, or is the port given twice?"
    return VenueError(f"cannot listen on {host}:{port} for {name}: {error.strerror}. {hint}")


@asynccontextmanager
async def local_venue(config: Config, data: Path, clock: Clock) -> AsyncIterator[RunningVenue]:
    location = Location.of(config, data)
    async with (
        location.open(writable=True) as journal,
        RunningVenue(config, location, journal, await stand_by(journal, lambda: None), clock) as venue,
    ):
        yield venue


@asynccontextmanager
async def private_venue(config: Config, clock: Clock) -> AsyncIterator[RunningVenue]:
    """A venue whose journal is thrown away afterward."""
    with tempfile.TemporaryDirectory(prefix="primebook-") as data:
        async with local_venue(config, Path(data), clock) as venue:
            yield venue
