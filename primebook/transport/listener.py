"""A listening port, and the turns that its connections take."""

from __future__ import annotations

import asyncio
import ssl
import time
from collections import Counter, deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

from primebook.transport.authenticator import Authenticator, Credentials
from primebook.transport.connection import Connection
from primebook.transport.outbox import Outbox
from primebook.transport.timing import CHECK_SECONDS

TURN_SECONDS = 0.0005


@dataclass(frozen=True)
class Limits:
    packet_bytes: int
    messages_per_second: int
    connections: int
    connections_per_address: int
    login_seconds: float
    send_buffer_bytes: int
    is_patient: bool = False  # on a manual clock, a silent client may only be at a breakpoint


class Committer(Protocol):
    """What a port needs of whoever writes the journal."""

    outbox: Outbox

    def has_room(self) -> bool:
        """Whether the open batch can take more."""

    def expect_more(self) -> None:
        """More requests are waiting for their turn, so the open batch may as well wait for them."""

    def keep_schedule(self) -> None:
        """Close or open the day if it is time. Call it between requests."""

    def is_opening(self) -> bool:
        """Whether a new day's instruments are still being announced."""

    async def pace(self) -> None:
        """Call it between the steps of a replay or a refresh, so that trading comes first."""

    async def flush(self) -> None:
        """Wait until everything so far is durable and released."""


class Listener:
    """Input is served round robin, in turns of bounded length.

    So no connection can starve another, or hold up a timer or a commit, however much it sends.
    """

    def __init__(
        self,
        protocol: str,
        committer: Committer,
        authenticator: Authenticator,
        limits: Limits,
        new_connection: Callable[[], Connection],
    ) -> None:
        self.protocol = protocol
        self.committer = committer
        self.authenticator = authenticator
        self.limits = limits
        self.new_connection = new_connection
        self.connections: dict[Connection, None] = {}  # oldest first
        self.ready: deque[Connection] = deque()
        self.address = ("", 0)
        self._per_address: Counter[str] = Counter()
        self._turn: asyncio.Handle | asyncio.Task[None] | None = None
        self._next_check: asyncio.TimerHandle | None = None
        self._server: asyncio.Server | None = None

    async def listen(self, host: str, port: int, tls: ssl.SSLContext | None) -> None:
        self._server = await asyncio.get_running_loop().create_server(
            self.new_connection,
            host,
            port,
            ssl=tls,
            ssl_handshake_timeout=self.limits.login_seconds if tls else None,
            backlog=1024,
        )
        self.address = self._server.sockets[0].getsockname()[:2]
        self._check_deadlines()

    def adopt(self, credentials: list[Credentials], limits: Limits) -> None:
        """A session goes on under a changed secret, but not if its login could no longer come from where it did."""
        self.authenticator.replace(credentials)
        self.limits = limits
        for connection in list(self.connections):
            connection.follow_limits()
            if connection.claimed and not connection.closed.done():
                refusal = self.authenticator.unwelcome(
                    connection.claimed, connection.host, connection.certificate_name()
                )
                if refusal is not None:
                    connection.goodbye_after_answers("A", f"the venue file has changed: {refusal}")

    def stop_reading(self) -> None:
        """Take no more connections or requests. Answers still go out."""
        if self._server is not None:
            self._server.close()
        if self._next_check is not None:
            self._next_check.cancel()
        for connection in self.connections:
            connection.input_closed = True

    async def close(self, text: str) -> None:
        self.stop_reading()
        if self._turn is not None:
            self._turn.cancel()
        closing = [connection.closed for connection in self.connections]
        for connection in list(self.connections):
            connection.goodbye("A", text)
        if closing:
            await asyncio.wait(closing)

    def admit(self, connection: Connection) -> str | None:
        """Count a new connection. Returns why it cannot stay, if it cannot."""
        self.connections[connection] = None
        self._per_address[connection.host] += 1
        if len(self.connections) > self.limits.connections:
            return f"this port takes at most {self.limits.connections} connections"
        if self._per_address[connection.host] > self.limits.connections_per_address:
            return f"at most {self.limits.connections_per_address} connections from one address"
        return None

    def forget(self, connection: Connection) -> None:
        self.connections.pop(connection, None)
        self._per_address[connection.host] -= 1
        if not self._per_address[connection.host]:
            del self._per_address[connection.host]

    def enqueue(self, connection: Connection) -> None:
        if not connection.queued:
            connection.queued = True
            self.ready.append(connection)
        if self._turn is None:
            self._turn = asyncio.get_running_loop().call_soon(self._take_turn)

    def _take_turn(self) -> None:
        deadline = time.perf_counter() + TURN_SECONDS
        while self.ready and time.perf_counter() < deadline:
            if not self.committer.has_room():
                self._turn = asyncio.create_task(self._wait_for_room())
                return
            connection = self.ready.popleft()
            connection.queued = False
            if connection.serve():
                self.enqueue(connection)
        self._turn = None
        if self.ready:
            self.committer.expect_more()
            self._turn = asyncio.get_running_loop().call_soon(self._take_turn)

    async def _wait_for_room(self) -> None:
        await self.committer.flush()
        self._take_turn()

    def _check_deadlines(self) -> None:
        for connection in list(self.connections):
            connection.check_deadlines(time.monotonic())
        self._next_check = asyncio.get_running_loop().call_later(CHECK_SECONDS, self._check_deadlines)
