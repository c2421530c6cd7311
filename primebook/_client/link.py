"""The client's end of SesM: one socket, and a session that outlives its sockets."""

import asyncio
import ssl
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, cast

from primebook.errors import Disconnected, LoginRefused, PrimebookError, ProtocolError
from primebook.wire import packets, sesm
from primebook.wire.packets import Data, Goodbye, LoginRequest, LoginResponse, Packet
from primebook.wire.reference import next_session
from primebook.wire.sesm import Connection, End, State

HEARTBEAT_SECONDS = 1.0
SILENCE_SECONDS = 3.0
WATCH_SECONDS = 0.25
LOGIN_SECONDS = 4.0
RETRY_SECONDS = 0.1

# The test kit's venues in this process, by address. Each connects a protocol for a username, or raises OSError.
IN_PROCESS: dict[str, Callable[[asyncio.Protocol, str], None]] = {}


def split_address(address: str) -> tuple[str, int]:
    host, _, port = address.rpartition(":")
    if not host or not (port.isascii() and port.isdigit()) or len(port) > 5 or int(port) > 0xFFFF:
        raise ValueError(f"{address!r} is not an address of the form HOST:PORT")
    return host.strip("[]"), int(port)


def lost_session(session: int, sequence: int) -> PrimebookError:
    return Disconnected(
        f"session {session} has ended, and the venue no longer has it: messages from {sequence} on may be missed"
    )


async def _first_of(*futures: asyncio.Future[Any]) -> None:
    await asyncio.wait(futures, return_when=asyncio.FIRST_COMPLETED)


@dataclass(frozen=True, repr=False)
class Login:
    addresses: tuple[str, ...]
    username: str
    computer_id: str
    protocol: str
    tls: ssl.SSLContext | None

    @staticmethod
    def of(
        address: str | Sequence[str], username: str, computer_id: str, protocol: str, tls: ssl.SSLContext | None
    ) -> "Login":
        addresses = (address,) if isinstance(address, str) else tuple(address)
        if not addresses:
            raise ValueError("give at least one address")
        for each in addresses:
            split_address(each)
        if len(username) > 5 or not username.isascii():
            raise ValueError(f"a username is at most 5 ASCII characters, not {username!r}")
        if len(computer_id) > 8 or not computer_id.isascii():
            raise ValueError("a computer ID is at most 8 ASCII characters")
        return Login(addresses, username, computer_id, protocol, tls)


class Socket(asyncio.Protocol):
    """One connection. `on_packet` gets every packet from the login's response on; `closed` says why it ended.

    Before each packet, `take_run` may take any number of them from the connection by a quicker way.
    """

    def __init__(
        self, on_packet: Callable[[Packet], None], take_run: Callable[[Connection], None] = lambda _: None
    ) -> None:
        self._loop = loop = asyncio.get_running_loop()
        self._take_run = take_run
        self._unsent: list[bytes] = []
        self.closed: asyncio.Future[PrimebookError] = loop.create_future()
        self.heartbeats = True
        self._on_packet = on_packet
        self._answer: asyncio.Future[LoginResponse] = loop.create_future()
        self._connection = Connection(End.CLIENT)
        self._closed_without_a_word = Disconnected("the connection was closed")
        self._reason: PrimebookError = self._closed_without_a_word
        self._last_sent = time.monotonic()
        self._silent_watches = 0
        self._is_connected = False

    async def log_in(self, login: Login, address: str, session: int, sequence: int) -> None:
        request = LoginRequest(packets.VERSION, login.username, login.computer_id, login.protocol, session, sequence)
        try:
            async with asyncio.timeout(LOGIN_SECONDS):
                if address in IN_PROCESS:
                    IN_PROCESS[address](self, login.username)
                else:
                    await self._loop.create_connection(lambda: self, *split_address(address), ssl=login.tls)
                self.send(request)
                await _first_of(self._answer, self.closed)
        except BaseException as error:
            self.abort(Disconnected("the login was given up"))
            if isinstance(error, OSError):
                raise Disconnected(f"cannot reach {address}: {str(error) or 'no answer in time'}") from error
            raise
        if not self._answer.done():
            reason = self.closed.result()
            lacking = "TLS" if login.tls is None else "a client certificate"
            hint = f". Does the venue require {lacking}?" if reason is self._closed_without_a_word else ""
            raise Disconnected(f"no login at {address}: {reason}{hint}")
        status = self._answer.result().status
        if status != packets.ACCEPTED:
            self.abort(Disconnected("the login was refused"))
            raise LoginRefused(status, packets.LOGIN_REFUSALS.get(status, f"status {status!r}"))

    @property
    def is_open(self) -> bool:
        return self._connection.state is State.OPEN and not self._transport.is_closing()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._is_connected = True
        self._watch()

    def data_received(self, data: bytes) -> None:
        self._silent_watches = 0
        self._connection.receive(data)
        try:
            while not self._transport.is_closing():
                self._take_run(self._connection)
                if (packet := self._connection.next_packet()) is None:
                    return
                if isinstance(packet, LoginResponse):
                    self._answer.set_result(packet)
                    if packet.status != packets.ACCEPTED:
                        return
                elif isinstance(packet, Goodbye):
                    self._reason = Disconnected(f"the venue said goodbye: {packet.text}")
                self._on_packet(packet)
        except PrimebookError as error:
            self.abort(error)

    def connection_lost(self, error: Exception | None) -> None:
        self._timer.cancel()
        self._connection.state = State.CLOSED
        if not self.closed.done():
            self.closed.set_result(self._reason)

    def send(self, packet: Packet) -> None:
        self.write(self._connection.send(packet))

    def write(self, data: bytes) -> None:
        self._unsent.append(data)
        self._flush()

    def write_soon(self, data: bytes) -> None:
        """All that is given in one turn of the loop goes out in one write."""
        if not self._unsent:
            self._loop.call_soon(self._flush)
        self._unsent.append(data)

    def _flush(self) -> None:
        unsent, self._unsent = self._unsent, []
        self._last_sent = time.monotonic()
        if unsent and not self._transport.is_closing():
            self._transport.write(b"".join(unsent))

    async def log_out(self) -> None:
        if self.is_open:
            self.send(packets.Logout())
            # Waiting for the venue to hang up means that the login is free again when this returns.
            await asyncio.wait([self.closed], timeout=1)
        self.abort(self._reason)

    def abort(self, reason: PrimebookError) -> None:
        self._reason = reason
        if self._is_connected and not self.closed.done():
            self._transport.abort()

    def _watch(self) -> None:
        self._timer = asyncio.get_running_loop().call_later(WATCH_SECONDS, self._watch)
        if self._connection.state is not State.OPEN:
            return
        self._silent_watches += 1
        if self._silent_watches * WATCH_SECONDS > SILENCE_SECONDS:
            self.abort(Disconnected(f"the venue was silent for {SILENCE_SECONDS:g} s"))
        elif self.heartbeats and time.monotonic() - self._last_sent > HEARTBEAT_SECONDS:
            self.send(packets.CLIENT_HEARTBEAT)


class LinkObserver:
    """What a link tells its owner."""

    def on_start(self, session: int, sequence: int) -> None:
        """Comes first, with the number of the first message to expect."""

    def on_message(self, sequence: int, message: bytes) -> None:
        """Each sequenced message comes once and in order. An unsequenced one has sequence 0."""

    def on_messages(self, first: int, messages: list[bytes]) -> None:
        for sequence, message in enumerate(messages, first):
            self.on_message(sequence, message)

    def on_new_session(self) -> None:
        """A new trading day has begun, and numbering starts again."""

    def on_synchronized(self) -> None:
        """The link is up, and all that was missed has been delivered."""

    def on_failed(self, error: PrimebookError) -> None:
        """The link has given up."""


class Link:
    """Reconnects by itself, to any of its addresses, and resumes at the next sequence number, even of a past day."""

    def __init__(self, login: Login, observer: LinkObserver, sequence: int, reconnect_seconds: float) -> None:
        self.session = 0
        self.next_sequence = sequence  # 0 until a login tells where "new messages only" begins
        self.up = asyncio.Event()
        self._login = login
        self._observer = observer
        self._reconnect_seconds = reconnect_seconds
        self._addresses = list(login.addresses)
        self._socket: Socket | None = None
        self._task: asyncio.Task[None] | None = None
        self._session_is_over = False
        self._repeats = 0  # messages that the login in hand has asked for again

    async def open(self) -> None:
        """Returns once synchronized."""
        socket = await self._connect_to_any()
        synchronized = asyncio.create_task(self.up.wait())
        try:
            await _first_of(synchronized, socket.closed)
            if not self.up.is_set():
                raise socket.closed.result()
        except BaseException:
            self.abort()
            raise
        finally:
            synchronized.cancel()
        self._task = asyncio.create_task(self._keep_up(socket))

    async def close(self) -> None:
        try:
            if self._task is not None:
                self._task.cancel()
                await asyncio.wait([self._task])
            if self._socket is not None:
                await self._socket.log_out()
        finally:
            self.abort()

    def abort(self) -> None:
        """It does not wait, so nothing can cancel it half way."""
        self.up.clear()
        if self._task is not None:
            self._task.cancel()
        if self._socket is not None:
            self._socket.abort(Disconnected("the client was closed"))

    @property
    def is_up(self) -> bool:
        return self.up.is_set() and self._socket is not None and self._socket.is_open

    def send(self, message: bytes) -> None:
        if self._socket is not None:
            self._socket.write_soon(sesm.unsequenced(message))

    async def _keep_up(self, socket: Socket) -> None:
        try:
            while True:
                reason = await asyncio.shield(socket.closed)
                self.up.clear()
                if not isinstance(reason, Disconnected) or not self._reconnect_seconds:
                    raise reason
                socket = await self._reconnect(reason)
        except PrimebookError as error:
            self._observer.on_failed(error)

    async def _reconnect(self, reason: Disconnected) -> Socket:
        give_up = time.monotonic() + self._reconnect_seconds
        if self._session_is_over:
            self._session_is_over, self.session, self.next_sequence = False, next_session(self.session), 1
            self._observer.on_new_session()
        else:
            self._addresses.append(self._addresses.pop(0))  # the one that just failed is the least likely
            await asyncio.sleep(RETRY_SECONDS)
        self._repeats = 0
        while time.monotonic() < give_up:
            try:
                return await self._connect_to_any()
            except LoginRefused as refusal:
                if refusal.status == "S":
                    self._ask_for_the_last_again()
                    continue
                if refusal.status != "L":  # the venue may not have noticed yet that the old socket is dead
                    raise
            except Disconnected:
                pass
            await asyncio.sleep(RETRY_SECONDS)
        raise Disconnected(f"{reason}; no reconnection within {self._reconnect_seconds:g} s")

    def _ask_for_the_last_again(self) -> None:
        """A past session is refused both when it is gone and when nothing of it is left to read. This tells which."""
        if self._repeats or self.next_sequence == 1:
            raise lost_session(self.session, self.next_sequence)
        self._repeats = 1

    async def _connect_to_any(self) -> Socket:
        failures = []
        for _ in self._addresses:
            # In place first, since the login itself may bring the link up.
            self._socket = socket = Socket(self._take, self._take_run)
            try:
                await socket.log_in(self._login, self._addresses[0], self.session, self.next_sequence - self._repeats)
            except Disconnected as failure:
                failures.append(str(failure))
                self._addresses.append(self._addresses.pop(0))
                continue
            if socket.is_open:
                socket.send(packets.CLIENT_HEARTBEAT)  # tells a feed port that no gap-fill request is coming
            return socket
        raise Disconnected("; ".join(failures))

    def _take_run(self, connection: Connection) -> None:
        if not self._repeats and (messages := connection.next_in_sequence(first := self.next_sequence)):
            self.next_sequence += len(messages)
            self._observer.on_messages(first, messages)

    def _take(self, packet: Packet) -> None:
        if type(packet) is Data:
            if packet.sequence:
                if packet.sequence != self.next_sequence - self._repeats:
                    raise ProtocolError(f"expected message {self.next_sequence}, but got {packet.sequence}")
                if self._repeats:
                    self._repeats = 0
                    return
                self.next_sequence += 1
            self._observer.on_message(packet.sequence, packet.message)
        elif isinstance(packet, LoginResponse):
            self.next_sequence = self.next_sequence or packet.highest_sequence + 1
            if not self.session:
                self._observer.on_start(packet.session, self.next_sequence)
            self.session = packet.session
            if self.next_sequence - self._repeats > packet.highest_sequence:
                self._synchronized()
        elif packet == packets.SYNCHRONIZED:
            self._synchronized()
        elif packet == packets.END_OF_SESSION:
            self._session_is_over = True

    def _synchronized(self) -> None:
        self.up.set()
        self._observer.on_synchronized()
