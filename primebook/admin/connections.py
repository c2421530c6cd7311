"""The admin port's connections: how many there may be, and how long each may keep the port waiting."""

import asyncio
import socket
import ssl
from collections.abc import Callable
from contextlib import suppress
from enum import Enum, auto
from typing import cast

CONNECTIONS_MAX = 64
REQUEST_SECONDS = 10  # for a whole request to arrive. A connection's first includes any TLS handshake
IDLE_SECONDS = 60  # for an answer to be read, and the next request to begin


class _Stage(Enum):
    RECEIVING = auto()
    WORKING = auto()  # on a whole request that had the token
    IDLE = auto()
    GONE = auto()


class Connections:
    """Makes room for every new connection, so that no number of others can keep an operator out."""

    def __init__(self, new_http_protocol: Callable[[], asyncio.Protocol], tls: ssl.SSLContext | None) -> None:
        self.new_http_protocol = new_http_protocol
        self._tls = tls
        self._open: list[_Connection] = []  # in the order of their latest answers, or else of their arrival
        self._handshakes: set[asyncio.Task[None]] = set()

    def new_protocol(self) -> asyncio.Protocol:
        """Give this to `create_server`, with no TLS context. The loop would hide a connection until its handshake."""
        return _Connection(self) if self._tls is None else _Handover(self._secure)

    def note_working(self, http: asyncio.Protocol) -> None:
        """Lift a connection's deadline, since it is now the client that waits."""
        if (connection := self._find(http)) is not None:
            connection.enter(_Stage.WORKING)

    def note_answered(self, http: asyncio.Protocol) -> None:
        if (connection := self._find(http)) is not None:
            self._open.remove(connection)
            self._open.append(connection)
            connection.enter(_Stage.IDLE)

    def admit(self, connection: "_Connection") -> None:
        """When the port is full, drop the one that has been idle longest; or if all are at work, the oldest."""
        if len(self._open) >= CONNECTIONS_MAX:
            next((each for each in self._open if each.stage is not _Stage.WORKING), self._open[0]).drop()
        self._open.append(connection)

    def forget(self, connection: "_Connection") -> None:
        if connection in self._open:
            self._open.remove(connection)

    async def close(self) -> None:
        for connection in list(self._open):
            connection.drop()
        await asyncio.gather(*self._handshakes)

    def _find(self, http: asyncio.Protocol) -> "_Connection | None":
        return next((each for each in self._open if each.http is http), None)

    def _secure(self, link: socket.socket) -> None:
        connection = _Connection(self)
        connection.begin(lambda: _shut(link))
        handshake = asyncio.create_task(self._shake_hands(connection, link))
        self._handshakes.add(handshake)
        handshake.add_done_callback(self._handshakes.discard)

    async def _shake_hands(self, connection: "_Connection", link: socket.socket) -> None:
        try:
            await asyncio.get_running_loop().connect_accepted_socket(lambda: connection, link, ssl=self._tls)
        except OSError:
            connection.drop()
            link.close()


class _Connection(asyncio.Protocol):
    """Passes everything on to the HTTP protocol, and keeps the deadline of the stage that it is in."""

    def __init__(self, connections: Connections) -> None:
        self.http = asyncio.Protocol()  # a stand-in, since aiohttp's own is freed only after it has had a connection
        self.stage: _Stage | None = None
        self._connections = connections
        self._deadline: asyncio.TimerHandle | None = None
        self._abort: Callable[[], None] = _do_nothing

    def begin(self, abort: Callable[[], None]) -> None:
        self._abort = abort
        self._connections.admit(self)
        self.enter(_Stage.RECEIVING)

    def enter(self, stage: _Stage) -> None:
        self.stage = stage
        if self._deadline is not None:
            self._deadline.cancel()
        seconds = {_Stage.RECEIVING: REQUEST_SECONDS, _Stage.IDLE: IDLE_SECONDS}.get(stage)
        self._deadline = None if seconds is None else asyncio.get_running_loop().call_later(seconds, self.drop)

    def drop(self) -> None:
        """End it at once. Closing it would wait for a client that does not read."""
        self._leave()
        self._abort()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._abort = cast(asyncio.Transport, transport).abort
        if self.stage is None:
            self.begin(self._abort)
        self.http = self._connections.new_http_protocol()
        self.http.connection_made(transport)
        if self.stage is _Stage.GONE:  # it was dropped just as its handshake ended
            self._abort()

    def data_received(self, data: bytes) -> None:
        if self.stage is _Stage.IDLE:
            self.enter(_Stage.RECEIVING)
        self.http.data_received(data)

    def eof_received(self) -> bool | None:
        return self.http.eof_received()

    def pause_writing(self) -> None:
        self.http.pause_writing()

    def resume_writing(self) -> None:
        self.http.resume_writing()

    def connection_lost(self, error: Exception | None) -> None:
        self._leave()
        self._abort = _do_nothing  # a venue makes no full collections, so no cycle may be left
        self.http.connection_lost(error)

    def _leave(self) -> None:
        self.enter(_Stage.GONE)
        self._connections.forget(self)


class _Handover(asyncio.Protocol):
    """Takes a new connection's socket from the loop before a byte of it is read."""

    def __init__(self, take: Callable[[socket.socket], None]) -> None:
        self._take = take

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        with suppress(OSError):  # there is no descriptor for it
            self._take(transport.get_extra_info("socket").dup())
        cast(asyncio.Transport, transport).abort()


def _do_nothing() -> None:
    pass


def _shut(link: socket.socket) -> None:
    """End a handshake, which then fails as if the client had hung up."""
    with suppress(OSError):
        link.shutdown(socket.SHUT_RDWR)
