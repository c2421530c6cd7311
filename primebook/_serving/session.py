"""One client's connection: login, replay, heartbeats, limits and goodbye."""

import asyncio
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Coroutine
from typing import Any, cast

import structlog

from primebook._serving.port import WATCH_SECONDS, Port
from primebook._serving.streams import Delivery, Stream
from primebook.errors import ProtocolError
from primebook.wire import packets
from primebook.wire.packets import Data, Goodbye, LoginRequest, LoginResponse, Logout, Packet, RetransmissionRequest
from primebook.wire.reference import session_of
from primebook.wire.sesm import Connection, End, State

HEARTBEAT_SECONDS = 1.0
SILENCE_SECONDS = 3.0
LINGER_SECONDS = 1.0
BYTES_PER_VISIT = 512
UNREAD_BYTES_MAX = 64 * 1024

log = structlog.get_logger()


class Session(asyncio.Protocol, ABC):
    def __init__(self, port: Port) -> None:
        self.port = port
        self.host = ""
        self.username = ""
        self.day = 0
        self.stream: Stream | None = None
        self.live = False  # false while the stream's past is being sent
        self.queued = False
        self.deaf = False
        self.closed: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.connection = Connection(End.SERVER, port.limits.packet_bytes)
        self._connected_at = self._last_sent = self._refilled_at = time.monotonic()
        self._silent_watches = 0
        self._allowance = float(port.limits.messages_per_second)
        self._reading = True
        self._writable = asyncio.Event()
        self._writable.set()
        self._task: asyncio.Task[None] | None = None

    @abstractmethod
    def stream_for(self, username: str) -> Stream | None:
        """Take up a checked login. Returns its stream, or None if the login is in use."""

    @abstractmethod
    def on_message(self, message: bytes) -> None:
        """Raises ProtocolError for a malformed message."""

    def on_retransmission_request(self, request: RetransmissionRequest) -> None:
        raise ProtocolError("this port takes no retransmission requests: log in with the sequence number you need")

    def on_heartbeat(self) -> None:
        """A sign of life is all that most sessions make of it."""

    def on_end(self) -> None:
        """Called once, as soon as the session is over."""

    async def on_login(self, sequence: int, highest: int) -> None:
        await self.catch_up(sequence or highest + 1, announce=0 < sequence <= highest)

    # The socket.

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self.host = (transport.get_extra_info("peername") or ("0.0.0.0",))[0]
        refusal = self.port.admit(self)
        if refusal is not None:
            self.goodbye("A", refusal)

    def data_received(self, data: bytes) -> None:
        if self.deaf:
            return
        self._silent_watches = 0
        self.connection.receive(data)
        if self._reading and self.connection.unread() > UNREAD_BYTES_MAX:
            self._reading = False
            self._transport.pause_reading()
        self.port.enqueue(self)

    def connection_lost(self, error: Exception | None) -> None:
        self._end()
        self.port.forget(self)
        self.closed.set_result(None)

    def pause_writing(self) -> None:
        self._writable.clear()

    def resume_writing(self) -> None:
        self._silent_watches = 0
        self._writable.set()

    def backlog(self) -> int:
        return 0 if self.closed.done() else self._transport.get_write_buffer_size()

    # Input.

    def serve(self) -> bool:
        """Handle a few packets. Returns whether there may be more."""
        if self.deaf or self.connection.state is State.LOGGING_IN:
            return False
        if self.day and self.day != self.port.committer.outbox.day:
            return False  # its End of Session is on the way
        try:
            messages = self.connection.next_messages(int(self._allowance), BYTES_PER_VISIT)
            self._allowance -= len(messages)
            for message in messages:
                if not self.deaf:
                    self.on_message(message)
            if not messages or not self.connection.unread():
                return self._serve_one_packet()
        except ProtocolError as fault:
            self.goodbye_after_answers("B", str(fault))
        except Exception:
            log.exception("a request failed", username=self.username)
            self.goodbye("A", "the venue could not handle a request")
        return True

    def _serve_one_packet(self) -> bool:
        packet = self.connection.next_packet()
        if packet is None:
            self._resume_reading()
            return False
        self._allowance -= 1
        if self._allowance < 0 and not self._refill():
            return False
        self._on_packet(packet)
        return True

    def _resume_reading(self) -> None:
        if not self._reading:
            self._reading = True
            self._transport.resume_reading()

    def _refill(self) -> bool:
        now, rate = time.monotonic(), self.port.limits.messages_per_second
        self._allowance = min(rate, self._allowance + (now - self._refilled_at) * rate)
        self._refilled_at = now
        if self._allowance < 0:
            self.goodbye_after_answers("A", f"more than {rate} messages a second")
        return self._allowance >= 0

    def _on_packet(self, packet: Packet) -> None:
        if isinstance(packet, Data):
            self.on_message(packet.message)
        elif isinstance(packet, LoginRequest):
            self.start(self._log_in(packet))
        elif isinstance(packet, RetransmissionRequest):
            self.on_retransmission_request(packet)
        elif isinstance(packet, Logout):
            self._hang_up()
        elif packet == packets.CLIENT_HEARTBEAT:
            self.on_heartbeat()

    # Logging in.

    async def _log_in(self, request: LoginRequest) -> None:
        status, committer = await self._check(request), self.port.committer
        # The answer must count all that an earlier connection sent, so that the client knows what became of it.
        while status == packets.ACCEPTED and self.day != committer.outbox.day:
            self.day = committer.outbox.day
            await committer.flush()
        session = session_of(self.day) if self.day else 0
        highest = 0 if self.stream is None else self.stream.history.last(self.day)
        if status == packets.ACCEPTED and request.session not in (0, session):
            status = "S"
        elif status == packets.ACCEPTED and request.sequence > highest + 1:
            status = "N"
        self.send(LoginResponse(status, session, highest))
        if self.stream is None or status != packets.ACCEPTED:
            self._hang_up()
            return
        self.username = request.username.upper()
        self._silent_watches = 0
        log.info("logged in", username=self.username, host=self.host, protocol=self.port.protocol)
        self.stream.listeners.append(self._deliver)
        self.port.enqueue(self)
        await self.on_login(request.sequence, highest)

    async def _check(self, request: LoginRequest) -> str:
        if request.version != packets.VERSION:
            return "I"
        if not request.protocol.upper().startswith(self.port.protocol):  # so MEI2.10a is taken for MEI2.10
            return "A"
        doorkeeper = self.port.doorkeeper
        while seconds := doorkeeper.seconds_to_wait(request.username, self.host):
            await asyncio.sleep(seconds)
        refusal = doorkeeper.refusal(request.username, request.computer_id, self.host, self._certificate_name())
        if refusal is not None:
            log.warning("login refused", username=request.username, host=self.host, cause=refusal)
            await asyncio.sleep(doorkeeper.note_failure(request.username, self.host))
            return "X"
        self.stream = self.stream_for(request.username.upper())
        return "L" if self.stream is None else packets.ACCEPTED

    def _certificate_name(self) -> str:
        subject = (self._transport.get_extra_info("peercert") or {}).get("subject", ())
        return next((str(value) for names in subject for key, value in names if key == "commonName"), "")

    # Output.

    def start(self, work: Coroutine[Any, Any, None], then: Callable[[], None] | None = None) -> None:
        """Run the session's one background job, in place of any earlier one."""
        if self._task is not None:
            self._task.cancel()
        self._task = asyncio.create_task(work)
        self._task.add_done_callback(lambda task: self._on_job_done(task, then))

    def _on_job_done(self, task: asyncio.Task[None], then: Callable[[], None] | None) -> None:
        if task.cancelled():
            return
        if task.exception() is not None:
            log.error("session failed", username=self.username, cause=str(task.exception()))
            self.goodbye("A", "the venue could not read its journal")
        elif then is not None:
            then()

    async def catch_up(self, start: int, announce: bool) -> None:
        """Send the stream from `start` until there is no more, then go live."""
        while self.stream is not None and start <= (last := self.stream.history.last(self.day)):
            await self.send_range(self.stream, start, last)
            start = last + 1
        if announce:
            self.send(packets.SYNCHRONIZED)
        self.live = True

    async def send_range(self, stream: Stream, start: int, end: int) -> None:
        """Send stored messages no faster than the client takes them."""
        while start <= end:
            for chunk in await stream.history.read(start):
                self.write(chunk.between(start, end))
                start = chunk.first + chunk.count
            await self.drain()

    async def drain(self) -> None:
        """A client that keeps taking what it asked for is alive, even if it sends nothing."""
        await asyncio.sleep(0)
        await self._writable.wait()
        self._silent_watches = 0

    def _deliver(self, delivery: Delivery) -> None:
        if self.backlog() > self.port.limits.send_buffer_bytes:
            log.warning("cut off a client that does not read", username=self.username, host=self.host)
            self._end()
            self._transport.abort()
            return
        self.write(delivery.frames if self.live else delivery.asides)
        if delivery.ends_session:
            self.send(packets.END_OF_SESSION)
            self._hang_up()

    def send(self, packet: Packet) -> None:
        self.write(self.connection.send(packet))

    def write(self, data: bytes) -> None:
        if data and not self._transport.is_closing():
            self._last_sent = time.monotonic()
            self._transport.write(data)

    # Ending.

    def watch(self) -> None:
        """Silence is counted in calls and not by the clock, so that a stall of our own is not held against a client."""
        now = time.monotonic()
        waiting = self.connection.state is not State.CLOSED and not self.username and self.stream is None
        if waiting and now - self._connected_at > self.port.limits.login_seconds:
            self.goodbye("L", f"no login within {self.port.limits.login_seconds:g} s")
        elif self.connection.state is State.OPEN:
            self._silent_watches = self._silent_watches + 1 if self._reading else 0
            if self._silent_watches * WATCH_SECONDS > SILENCE_SECONDS:
                self.goodbye("A", f"nothing received for {SILENCE_SECONDS:g} s")
            elif now - self._last_sent > HEARTBEAT_SECONDS:
                self.send(packets.SERVER_HEARTBEAT)

    def goodbye_after_answers(self, reason: str, text: str) -> None:
        """Read no more, but answer the good requests that came before the fault."""
        self.deaf = True
        self.start(self.port.committer.flush(), then=lambda: self.goodbye(reason, text))

    def goodbye(self, reason: str, text: str) -> None:
        if self.connection.state is not State.CLOSED:
            log.info("goodbye", username=self.username, host=self.host, cause=text)
            self.send(Goodbye(reason, text))
        self._hang_up()

    def _hang_up(self) -> None:
        self._end()
        if not self._transport.is_closing():
            self._transport.close()
            linger = asyncio.get_running_loop().call_later(LINGER_SECONDS, self._transport.abort)
            self.closed.add_done_callback(lambda _: linger.cancel())

    def _end(self) -> None:
        self.deaf = True
        self.connection.state = State.CLOSED
        if self._task is not None and self._task is not asyncio.current_task():
            self._task.cancel()
        stream, self.stream = self.stream, None
        if stream is not None:
            if self._deliver in stream.listeners:
                stream.listeners.remove(self._deliver)
            self.on_end()
