"""Carries bytes between a venue and the clients in its process, so that only one side is ever at work.

The clients' tasks run until all of them wait. The venue is then given what they sent, one connection at a time, and
finishes with it. Only then do they get its answers. So nothing depends on how fast the machine is.
"""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Any
from weakref import WeakSet

from primebook._client.link import IN_PROCESS
from primebook.feeds.server import SubscriberConnection
from primebook.runtime.venue import Venue
from primebook.transport.connection import Connection

QUIET_TURNS = 5  # of the loop, since a chain of plain callbacks may yet wake a task
TURNS_MAX = 2000  # for a task that never waits

_carriers: WeakSet[asyncio.Task[Any]] = WeakSet()


class _End(asyncio.Transport):
    """One end of a connection. What it writes waits at the other end, until that is told to `deliver` it."""

    other: "_End"

    def __init__(self, protocol: asyncio.Protocol, wake: Callable[[], None]) -> None:
        super().__init__({"peername": ("127.0.0.1", 0)})
        self.protocol = protocol
        self.waiting: list[bytes] = []
        self._wake = wake
        self._is_closing = False

    def has_news(self) -> bool:
        return not self._is_closing and (bool(self.waiting) or self.other.is_closing())

    def deliver(self) -> None:
        data, self.waiting = b"".join(self.waiting), []
        if data:
            self.protocol.data_received(data)
        else:
            self.close()

    def write(self, data: bytes | bytearray | memoryview) -> None:
        self.other.waiting.append(bytes(data))
        self._wake()

    def close(self) -> None:
        if not self._is_closing:
            self._is_closing = True
            asyncio.get_running_loop().call_soon(self.protocol.connection_lost, None)
            self._wake()

    abort = close

    def is_closing(self) -> bool:
        return self._is_closing

    def get_write_buffer_size(self) -> int:
        return 0

    def set_write_buffer_limits(self, high: int | None = None, low: int | None = None) -> None:
        """The other end always has room."""

    def pause_reading(self) -> None:
        """Nothing is delivered while the venue is at work anyway."""

    resume_reading = pause_reading


class Lockstep:
    def __init__(self, venue: Venue) -> None:
        self.cut_off: set[str] = set()  # usernames
        self.datagrams: list[Callable[[], None]] = []  # each delivers one
        self._venue = venue
        self._links: list[tuple[str, Connection, _End]] = []  # with the venue's end, oldest first
        self._wanted = asyncio.Event()
        self._waiters: list[asyncio.Future[None]] = []
        self._addresses = {venue.address(port): port for port in venue.listeners if port != "fix"}
        IN_PROCESS.update({address: partial(self._connect, port) for address, port in self._addresses.items()})
        self._task = asyncio.create_task(venue.while_committing(self._carry()))
        _carriers.add(self._task)

    async def close(self) -> None:
        for address in self._addresses:
            del IN_PROCESS[address]
        self._task.cancel()
        await asyncio.wait([self._task])

    def wake(self) -> None:
        self._wanted.set()

    async def settle(self) -> None:
        """Returns when nothing is on its way, and every task is waiting for something else."""
        self._waiters.append(waiter := asyncio.get_running_loop().create_future())
        self.wake()
        await asyncio.wait([waiter, self._task], return_when=asyncio.FIRST_COMPLETED)
        if self._task.done():
            self._task.result()

    def links_of(self, username: str) -> int:
        return sum(name == username and not end.is_closing() for name, _, end in self._links)

    def cut(self, username: str) -> None:
        self.cut_off.add(username)
        for name, _, end in self._links:
            if name == username:
                end.close()
                end.other.close()

    def _connect(self, port: str, client: asyncio.Protocol, username: str) -> None:
        if username.upper() in self.cut_off:
            raise ConnectionRefusedError("the test has cut this link")
        connection = self._venue.listeners[port].new_connection()
        if isinstance(connection, SubscriberConnection):
            connection.grace_seconds = None
        ours, theirs = _End(connection, self.wake), _End(client, self.wake)
        ours.other, theirs.other = theirs, ours
        self._links.append((username.upper(), connection, ours))
        connection.connection_made(ours)
        client.connection_made(theirs)

    async def _carry(self) -> None:
        if (task := asyncio.current_task()) is not None:
            _carriers.add(task)
        while True:
            await self._wanted.wait()
            await _let_tasks_run()
            for end in [end for _, _, end in self._links if end.has_news()]:
                end.deliver()
                await self._let_venue_finish()
            await self._let_venue_finish()
            if not self._deliver_to_clients() and not any(end.has_news() for _, _, end in self._links):
                self._rest()

    def _deliver_to_clients(self) -> bool:
        deliveries = [end.other.deliver for _, _, end in self._links if end.other.has_news()] + self.datagrams
        self.datagrams = []
        for deliver in deliveries:
            deliver()
        return bool(deliveries)

    def _rest(self) -> None:
        self._wanted.clear()
        self._links = [link for link in self._links if not (link[2].is_closing() and link[2].other.is_closing())]
        waiters, self._waiters = self._waiters, []
        for waiter in waiters:
            waiter.set_result(None)

    async def _let_venue_finish(self) -> None:
        venue = self._venue
        while True:
            await venue.backlog.finished()
            await venue.committer.flush()
            if not venue.sequencer.batch.count and not any(each.is_working() for _, each, _ in self._links):
                return


async def _let_tasks_run() -> None:
    """asyncio has no public way to ask whether a task is waiting."""
    quiet = 0
    for _ in range(TURNS_MAX):
        await asyncio.sleep(0)
        awaited = [getattr(task, "_fut_waiter", None) for task in asyncio.all_tasks() if task not in _carriers]
        quiet = quiet + 1 if all(future is not None and not future.done() for future in awaited) else 0
        if quiet == QUIET_TURNS:
            return
