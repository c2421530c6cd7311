"""One client's connection: login, replay, heartbeats, limits and goodbye."""

import asyncio
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Coroutine
from typing import Any, cast

import structlog

from primebook.errors import ProtocolError
from primebook.transport.listener import Listener
from primebook.transport.outbox import Delivery, Stream
from primebook.transport.output import Output
from primebook.transport.replay import stored_packets
from primebook.transport.sesm_stream import live_packets
from primebook.transport.timing import Due, Liveness, RateLimit
from primebook.wire import packets
from primebook.wire.packets import Data, Goodbye, LoginRequest, LoginResponse, Logout, Packet, RetransmissionRequest
from primebook.wire.reference import session_of
from primebook.wire.sesm import Connection, End, Messages, State, split_packets

STALL_SECONDS = 30.0  # for a client that may not send heartbeats, and has stopped reading
LINGER_SECONDS = 1.0
HOLD_SECONDS = 0.05
REPLAY_PIECE_BYTES = 16 * 1024  # so that a replay alone never fills the smallest send buffer
BYTES_PER_VISIT = 2048
UNREAD_BYTES_MAX = 64 * 1024

log = structlog.get_logger()


class SesmConnection(asyncio.Protocol, ABC):
    def __init__(self, listener: Listener) -> None:
        self.listener = listener
        self.host = ""
        self.claimed = ""  # the username, from the moment that its secret has been checked
        self.username = ""  # the same, once its login has been answered
        self.day = 0
        self.stream: Stream | None = None
        self.live = False  # false while the stream's past is being sent
        self.day_is_over = False
        self.queued = False
        self.input_closed = False
        self.closed: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self.sesm = Connection(End.SERVER, listener.limits.packet_bytes)
        self._connected_at = now = time.monotonic()
        self._liveness = Liveness(now)
        self._rate = RateLimit(listener.limits.messages_per_second, now)
        self._reading = True
        self._task: asyncio.Task[None] | None = None

    @abstractmethod
    def stream_for(self, username: str) -> Stream | None:
        """Take up a checked login. Returns its stream, or None if the login is in use."""

    @abstractmethod
    def on_messages(self, messages: Messages) -> None:
        """Raises ProtocolError for a malformed message. They may come after the session's day is over."""

    def on_retransmission_request(self, request: RetransmissionRequest) -> None:
        raise ProtocolError("this port takes no retransmission requests: log in with the sequence number you need")

    def serves_past_day(self, sequence: int, highest: int) -> bool:
        """Only while something is left to replay, so that a client that reconnects by itself learns to move on."""
        return sequence not in (0, highest + 1)

    def is_held(self) -> bool:
        """Whether it must wait, both to be told that it has caught up and to have its requests read."""
        return False

    def on_heartbeat(self) -> None:
        """A sign of life is all that most sessions make of it."""

    def on_end(self) -> None:
        """Called once, as soon as the session is over."""

    async def on_login(self, sequence: int, highest: int) -> None:
        await self.catch_up(sequence or highest + 1, announce=0 < sequence <= highest)

    # The socket.

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self.output = Output(self._transport)
        self.host = (transport.get_extra_info("peername") or ("0.0.0.0",))[0]
        refusal = self.listener.admit(self)
        if refusal is not None:
            self.goodbye("A", refusal)

    def data_received(self, data: bytes) -> None:
        self._liveness.note_life()
        if self.input_closed:
            return
        self.sesm.receive(data)
        if self._reading and self.sesm.unread() > UNREAD_BYTES_MAX:
            self._reading = False
            self._transport.pause_reading()
        self.listener.enqueue(self)

    def connection_lost(self, error: Exception | None) -> None:
        self._end()
        self.listener.forget(self)
        self.closed.set_result(None)

    def pause_writing(self) -> None:
        self.output.writable.clear()

    def resume_writing(self) -> None:
        self._liveness.note_life()
        self.output.writable.set()

    # Input.

    def serve(self) -> bool:
        """Handle a few packets. Returns whether there may be more."""
        if self.input_closed or self.sesm.state is State.LOGGING_IN or (not self.live and self.is_held()):
            return False
        try:
            self.listener.committer.keep_schedule()
            messages = self.sesm.next_messages(int(self._rate.allowance), BYTES_PER_VISIT)
            if messages.count:
                self._rate.spend(messages.count)
                self.on_messages(messages)
            if not messages.count or not self.sesm.unread():
                return self._serve_one_packet()
        except ProtocolError as fault:
            self.goodbye_after_answers("B", str(fault))
        except Exception:
            log.exception("a request failed", username=self.username)
            self.goodbye("A", "the venue could not handle a request")
        return True

    def _serve_one_packet(self) -> bool:
        packet = self.sesm.next_packet()
        if packet is None:
            self._resume_reading()
            return False
        if not self._rate.spend(1) and not self._rate.refill(time.monotonic()):
            self.goodbye_after_answers("A", f"more than {self._rate.per_second} messages a second")
            return False
        self._on_packet(packet)
        return True

    def _resume_reading(self) -> None:
        if not self._reading:
            self._reading = True
            self._transport.resume_reading()

    def _on_packet(self, packet: Packet) -> None:
        if isinstance(packet, Data):
            self.on_messages(Messages.of(packet.message))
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
        status, committer = await self._check(request), self.listener.committer
        # The answer must count all that an earlier connection sent, so that the client knows what became of it.
        while status == packets.ACCEPTED and self.day != committer.outbox.day:
            self.day = committer.outbox.day
            await committer.flush()
        if self.stream is not None:
            status = self._choose_day(request, self.stream)
        session = session_of(self.day) if self.day else 0
        highest = 0 if self.stream is None else self.stream.history.last(self.day)
        self.send(LoginResponse(status, session, highest))
        if self.stream is None or status != packets.ACCEPTED:
            self._hang_up()
            return
        self.username = self.claimed
        self._liveness.note_life()
        log.info("logged in", username=self.username, host=self.host, protocol=self.listener.protocol)
        self.stream.subscribers.append(self._deliver)
        self.listener.enqueue(self)
        await self.on_login(request.sequence, highest)

    def _choose_day(self, request: LoginRequest, stream: Stream) -> str:
        """Today, or the day before if the login names that session. Returns the login's status."""
        if request.session not in (0, session_of(self.day)):
            highest = stream.history.last(self.day - 1) if request.session == session_of(self.day - 1) else 0
            if not highest or not self.serves_past_day(request.sequence, highest):
                return "S"
            self.day, self.day_is_over = self.day - 1, True
        return "N" if request.sequence > stream.history.last(self.day) + 1 else packets.ACCEPTED

    async def _check(self, request: LoginRequest) -> str:
        if request.version != packets.VERSION:
            return "I"
        if not request.protocol.upper().startswith(self.listener.protocol):  # so MEI2.10a is taken for MEI2.10
            return "A"
        authenticator = self.listener.authenticator
        while seconds := authenticator.seconds_to_wait(request.username, self.host, time.monotonic()):
            await asyncio.sleep(seconds)
        refusal = authenticator.refusal(request.username, request.computer_id, self.host, self.certificate_name())
        if refusal is not None:
            log.warning("login refused", username=request.username, host=self.host, cause=refusal)
            await asyncio.sleep(authenticator.note_failure(request.username, self.host, time.monotonic()))
            return "X"
        self.claimed = request.username.upper()
        self.stream = self.stream_for(self.claimed)
        return "L" if self.stream is None else packets.ACCEPTED

    def certificate_name(self) -> str:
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
        """Send the stream from `start` until there is no more. Then go live, or end the session if its day is over."""
        while self.stream is not None:
            if start <= (last := self.stream.history.last(self.day)):
                await self.send_range(self.stream, start, last)
                start = last + 1
            elif self.is_held():
                await asyncio.sleep(HOLD_SECONDS)
            else:
                break
        if self.day_is_over:
            await self.output.flush()
        news: list[Packet] = [packets.SYNCHRONIZED] if announce else []
        self.live = True
        self.listener.enqueue(self)
        if self.day_is_over:
            self._end_session(*news)
        elif news:
            self.send(*news)

    async def send_range(self, stream: Stream, start: int, end: int) -> None:
        """Send stored messages no faster than the client takes them."""
        async for stored in stored_packets(stream, self.day, start, end):
            for piece in split_packets(stored, REPLAY_PIECE_BYTES):
                await self.listener.committer.pace()
                self.output.write(piece)
                if not self.output.writable.is_set():
                    await self.drain()
            self._liveness.note_life()
        await self.drain()

    async def drain(self) -> None:
        """A client that keeps taking what it asked for is alive, even if it sends nothing."""
        await self.output.drain()
        self._liveness.note_life()

    def answer_and_hang_up(self, work: Callable[[], Coroutine[Any, Any, None]]) -> None:
        """Serve a one-off request, during which SesM forbids the client to send heartbeats."""

        async def answer() -> None:
            await work()
            await self.output.flush()

        self.live, self.input_closed, self._liveness.silence_seconds_max = False, True, STALL_SECONDS
        self.start(answer(), then=lambda: self.goodbye("A", "the request is answered"))

    def _deliver(self, delivery: Delivery) -> None:
        if self.day_is_over:
            return
        if self.output.backlog() > self.listener.limits.send_buffer_bytes:
            log.warning("cut off a client that does not read", username=self.username, host=self.host)
            self._end()
            self._transport.abort()
            return
        self.output.write(live_packets(delivery) if self.live else delivery.unsequenced_frames)
        self.day_is_over = delivery.ends_session
        if self.day_is_over and self.live:  # a replay finishes first
            self._end_session()

    def _end_session(self, *first: Packet) -> None:
        """In one write, or a client that had caught up would send its waiting requests to a session that is over."""
        self.send(*first, packets.END_OF_SESSION)
        self._hang_up()

    def send(self, *some: Packet) -> None:
        self.output.write(b"".join(map(self.sesm.send, some)))

    # Ending.

    def check_deadlines(self, now: float) -> None:
        login_seconds = self.listener.limits.login_seconds
        waiting = self.sesm.state is not State.CLOSED and not self.username and self.stream is None
        if waiting and now - self._connected_at > login_seconds:
            self.goodbye("L", f"no login within {login_seconds:g} s")
        elif self.sesm.state is State.OPEN:
            if not self._reading or (not self.live and self.output.has_moved()):
                self._liveness.note_life()
            due = self._liveness.check(now, self.output.last_written)
            if due is Due.SILENCE_TIMEOUT:
                self.goodbye("A", f"nothing received for {self._liveness.silence_seconds_max:g} s")
            elif due is Due.HEARTBEAT:
                self.send(packets.SERVER_HEARTBEAT)

    def follow_limits(self) -> None:
        self._rate.per_second = self.listener.limits.messages_per_second
        self._rate.allowance = min(self._rate.allowance, float(self._rate.per_second))

    def goodbye_after_answers(self, reason: str, text: str) -> None:
        """Read no more, but answer the good requests that came before the fault."""
        self.input_closed = True
        self.start(self.listener.committer.flush(), then=lambda: self.goodbye(reason, text))

    def goodbye(self, reason: str, text: str) -> None:
        if self.sesm.state is not State.CLOSED:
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
        self.input_closed = True
        self.sesm.state = State.CLOSED
        task, self._task = self._task, None
        if task is not None and task is not asyncio.current_task():
            task.cancel()
        stream, self.stream = self.stream, None
        if stream is not None:
            if self._deliver in stream.subscribers:
                stream.subscribers.remove(self._deliver)
            self.on_end()
