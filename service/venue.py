"""The venue, put together."""

import asyncio
import tempfile
from collections.abc import AsyncIterator, Coroutine, Iterable
from contextlib import asynccontextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, Self

from config.loader import Config
from engine.commands import Command, OpenDay, SetRouter
from feeds.datagrams import DatagramSender
from feeds.server import FeedServer
from gateway.reports.reference import greet_newcomers
from gateway.server import Gateway
from primebook.wire.reference import EASTERN, Hours
from service import access, listing
from service.clock import Clock
from service.committer import Committer
from service.errors import VenueError
from service.journal.interface import Journal
from service.journal.recovery import State, recover
from service.journal.sqlite import SqliteJournal

# Sections of a venue file for a venue that shares no port with any other.
PRIVATE_PORTS: dict[str, Any] = {
    "gateway": {"port": 0},
    "feeds": {"ais": {"port": 0}, "tom": {"port": 0}, "ctom": {"port": 0}},
}


class RunningVenue:
    """Use it with `async with`. Leaving the block answers what has been read, and says goodbye."""

    def __init__(self, config: Config, journal: Journal, state: State, clock: Clock) -> None:
        clock.advance_to(state.engine.exchange.now)
        logins, limits = access.gateway_logins(config), access.port_limits(config)
        members, subscribers = access.doorkeeper(config, for_feeds=False), access.doorkeeper(config, for_feeds=True)
        self.config = config
        self.journal = journal
        self.clock = clock
        self.exchange = state.engine.exchange
        self.committer = Committer(state, journal, clock, logins, Hours("00:00:00", "23:59:59"))
        self.sequencer = self.committer.sequencer
        self.gateway = Gateway(self.sequencer.reporter, self.committer, logins, members, limits)
        self.ports = {"gateway": self.gateway.port}
        publisher = self.sequencer.publisher
        for channel in publisher.channels:
            self.ports[channel.name] = FeedServer(publisher, channel, self.committer, subscribers, limits).port
        self.senders: list[DatagramSender] = []

    async def __aenter__(self) -> Self:
        self._committing = asyncio.create_task(self.committer.run())
        try:
            await self.while_committing(self._start())
        except BaseException:
            await self._shut("the venue could not start")
            raise
        return self

    async def __aexit__(self, *exception: object) -> None:
        try:
            if not self._committing.done():
                await self.while_committing(self._drain())
        finally:
            await self._shut("the venue is stopping")

    def address(self, name: str) -> str:
        """Where a client on this machine finds a port."""
        host, port = self.ports[name].address
        return f"{ {'0.0.0.0': '127.0.0.1', '::': '::1'}.get(host, host) }:{port}"

    async def while_committing(self, work: Coroutine[Any, Any, object]) -> None:
        """Do some work, but give it up and raise the cause if the journal fails meanwhile."""
        task = asyncio.create_task(work)
        try:
            await asyncio.wait([task, self._committing], return_when=asyncio.FIRST_COMPLETED)
        finally:
            task.cancel()
        (self._committing if self._committing.done() else task).result()

    async def submit_all(self, commands: Iterable[Command]) -> None:
        for command in commands:
            self.sequencer.submit(command)
            if not self.committer.has_room():
                await self.committer.flush()
        await self.committer.flush()

    async def _start(self) -> None:
        self._start_datagrams()
        before, profile = self.committer.state.profile, listing.profile_of(self.config)
        if not self.exchange.day:
            today = datetime.fromtimestamp(self.clock.now() // 10**9, EASTERN).date()
            self.sequencer.submit(OpenDay(today.isoformat()))
        greet_newcomers(self.sequencer.reporter)
        self.sequencer.submit_before_timers(SetRouter(False))
        await self.submit_all(listing.settings_commands(self.config, before))
        if profile != before:
            self.committer.note_profile(profile)
        await self.submit_all(listing.listing_commands(self.config, self.exchange))
        await self._listen()

    def _start_datagrams(self) -> None:
        feeds = self.config.file.feeds
        for channel in self.sequencer.publisher.channels:
            if targets := getattr(feeds, channel.name).targets():
                try:
                    self.senders.append(
                        DatagramSender(channel.stream, self.exchange.day, targets, feeds.interface, feeds.hops)
                    )
                except OSError as error:
                    raise VenueError(f"cannot multicast from feeds.interface {feeds.interface}: {error}") from None

    async def _listen(self) -> None:
        file = self.config.file
        for name, port in self.ports.items():
            number = file.gateway.port if name == "gateway" else file.feeds.port(name)
            try:
                await port.listen(file.venue.host, number, None)
            except OSError as error:
                raise cannot_listen(name, file.venue.host, number, error) from None

    async def _drain(self) -> None:
        for port in self.ports.values():
            port.stop_reading()
        await self.committer.flush()

    async def _shut(self, text: str) -> None:
        self._committing.cancel()
        await asyncio.gather(
            self._committing, *(port.close(text) for port in self.ports.values()), return_exceptions=True
        )
        for sender in self.senders:
            sender.close()


def cannot_listen(name: str, host: str, port: int, error: OSError) -> VenueError:
    return VenueError(f"cannot listen on {host}:{port} for {name}: {error.strerror}. Is another venue running?")


@asynccontextmanager
async def local_venue(config: Config, data: Path, clock: Clock) -> AsyncIterator[RunningVenue]:
    journal = SqliteJournal(data, writable=True)
    try:
        async with RunningVenue(config, journal, await recover(journal), clock) as venue:
            yield venue
    finally:
        await journal.close()


@asynccontextmanager
async def private_venue(config: Config, clock: Clock) -> AsyncIterator[RunningVenue]:
    """A venue whose journal is thrown away afterward."""
    with tempfile.TemporaryDirectory(prefix="primebook-") as data:
        async with local_venue(config, Path(data), clock) as venue:
            yield venue
