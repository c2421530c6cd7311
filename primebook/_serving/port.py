"""A listening SesM port, and the turns that its connections take."""

from __future__ import annotations

import asyncio
import ssl
import time
from collections import Counter, deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from primebook._serving.access import Doorkeeper, Limits
from primebook._serving.streams import Outbox

if TYPE_CHECKING:
    from primebook._serving.session import Session

TURN_SECONDS = 0.002
WATCH_SECONDS = 0.25


class Committer(Protocol):
    """What a port needs of whoever writes the journal."""

    outbox: Outbox

    def has_room(self) -> bool:
        """Whether the open batch can take more."""

    def keep_schedule(self) -> None:
        """Close or open the day if it is time. Call it between requests."""

    async def flush(self) -> None:
        """Wait until everything so far is durable and released."""


class Port:
    """Input is served round robin, in turns of bounded length.

    So no connection can starve another, or hold up a timer or a commit, however much it sends.
    """

    def __init__(
        self,
        protocol: str,
        committer: Committer,
        doorkeeper: Doorkeeper,
        limits: Limits,
        new_session: Callable[[], Session],
    ) -> None:
        self.protocol = protocol
        self.committer = committer
        self.doorkeeper = doorkeeper
        self.limits = limits
        self.new_session = new_session
        self.sessions: set[Session] = set()
        self.ready: deque[Session] = deque()
        self.address = ("", 0)
        self._per_address: Counter[str] = Counter()
        self._turn: asyncio.Handle | asyncio.Task[None] | None = None
        self._watch: asyncio.TimerHandle | None = None
        self._server: asyncio.Server | None = None

    async def listen(self, host: str, port: int, tls: ssl.SSLContext | None) -> None:
        self._server = await asyncio.get_running_loop().create_server(
            self.new_session,
            host,
            port,
            ssl=tls,
            ssl_handshake_timeout=self.limits.login_seconds if tls else None,
            backlog=1024,
        )
        self.address = self._server.sockets[0].getsockname()[:2]
        self._watch_sessions()

    def stop_reading(self) -> None:
        """Take no more connections or requests. Answers still go out."""
        if self._server is not None:
            self._server.close()
        if self._watch is not None:
            self._watch.cancel()
        for session in self.sessions:
            session.deaf = True

    async def close(self, text: str) -> None:
        self.stop_reading()
        if self._turn is not None:
            self._turn.cancel()
        closing = [session.closed for session in self.sessions]
        for session in list(self.sessions):
            session.goodbye("A", text)
        if closing:
            await asyncio.wait(closing)

    def admit(self, session: Session) -> str | None:
        """Count a new connection. Returns why it cannot stay, if it cannot."""
        self.sessions.add(session)
        self._per_address[session.host] += 1
        if len(self.sessions) > self.limits.connections:
            return f"this port takes at most {self.limits.connections} connections"
        if self._per_address[session.host] > self.limits.connections_per_address:
            return f"at most {self.limits.connections_per_address} connections from one address"
        return None

    def forget(self, session: Session) -> None:
        self.sessions.discard(session)
        self._per_address[session.host] -= 1
        if not self._per_address[session.host]:
            del self._per_address[session.host]

    def enqueue(self, session: Session) -> None:
        if not session.queued:
            session.queued = True
            self.ready.append(session)
        if self._turn is None:
            self._turn = asyncio.get_running_loop().call_soon(self._take_turn)

    def _take_turn(self) -> None:
        deadline = time.perf_counter() + TURN_SECONDS
        while self.ready and time.perf_counter() < deadline:
            if not self.committer.has_room():
                self._turn = asyncio.create_task(self._wait_for_room())
                return
            session = self.ready.popleft()
            session.queued = False
            if session.serve():
                self.enqueue(session)
        self._turn = asyncio.get_running_loop().call_soon(self._take_turn) if self.ready else None

    async def _wait_for_room(self) -> None:
        await self.committer.flush()
        self._take_turn()

    def _watch_sessions(self) -> None:
        for session in list(self.sessions):
            session.watch()
        self._watch = asyncio.get_running_loop().call_later(WATCH_SECONDS, self._watch_sessions)
