"""One SesM client's connection: login, replay, heartbeats, limits and goodbye."""

import asyncio
from abc import abstractmethod
from collections.abc import Callable, Coroutine
from typing import Any

import structlog

from primebook.errors import ProtocolError
from primebook.transport.connection import BYTES_PER_VISIT, REPLAY_PIECE_BYTES, Connection
from primebook.transport.history import NotAtHand
from primebook.transport.listener import Listener
from primebook.transport.outbox import Delivery, Stream
from primebook.transport.replay import stored_packets
from primebook.transport.sesm_stream import live_packets
from primebook.transport.timing import Due, Liveness
from primebook.wire import packets, sesm
from primebook.wire.packets import Data, Goodbye, LoginRequest, LoginResponse, Logout, Packet, RetransmissionRequest
from primebook.wire.reference import session_of
from primebook.wire.sesm import End, Messages, State, split_packets

STALL_SECONDS = 30.0  # for a client that may not send heartbeats, and has stopped reading
HOLD_SECONDS = 0.05

log = structlog.get_logger()


class SesmConnection(Connection):
    def __init__(self, listener: Listener) -> None:
        super().__init__(listener)
        self.username = ""  # once its login has been answered
        self.day = 0
        self.stream: Stream | None = None
        self.live = False  # false while the stream's past is being sent
        self.day_is_over = False
        self.sesm = sesm.Connection(End.SERVER, listener.limits.packet_bytes)
        self._liveness = Liveness(self._connected_at)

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

    # Input.

    def receive(self, data: bytes) -> None:
        self.sesm.receive(data)

    def unread(self) -> int:
        return self.sesm.unread()

    def note_life(self) -> None:
        self._liveness.note_life()

    def serve(self) -> bool:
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
        if not self._is_within_rate(1):
            self.goodbye_after_answers("A", f"more than {self._rate.per_second} messages a second")
            return False
        self._on_packet(packet)
        return True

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
        is_at_hand = self.stream is None or await self._is_at_hand(request, self.stream)
        # The answer must count all that an earlier connection sent, so that the client knows what became of it.
        while status == packets.ACCEPTED and self.day != committer.outbox.day:
            self.day = committer.outbox.day
            await committer.flush()
        if self.stream is not None:
            status = self._choose_day(request, self.stream) if is_at_hand else "S"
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

    async def _is_at_hand(self, request: LoginRequest, stream: Stream) -> bool:
        """The day before may be in an archive that has been moved away."""
        day = self.listener.committer.outbox.day - 1
        if request.session == session_of(day) and 0 < request.sequence <= stream.history.last(day):
            try:
                await stream.history.read(day, request.sequence)
            except NotAtHand as lack:
                log.warning("replay refused", username=self.claimed, cause=str(lack))
                return False
        return True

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
        if not await self._is_admitted(request.username, request.computer_id):
            return "X"
        self.claimed = request.username.upper()
        self.stream = self.stream_for(self.claimed)
        return "L" if self.stream is None else packets.ACCEPTED

    # Output.

    async def catch_up(self, start: int, announce: bool) -> None:
        """Send the stream from `start` until there is no more. Then go live, or end the session if its day is over."""
        while self.stream is not None:
            self.stream.history.check_kept(self.day)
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
        """Send those of them that are stored, no faster than the client takes them."""
        stream.history.check_kept(self.day)
        end = min(end, stream.history.last(self.day))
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
            self._cut_off()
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
            if self.listener.limits.is_patient or not self._reading or (not self.live and self.output.has_moved()):
                self._liveness.note_life()
            due = self._liveness.check(now, self.output.last_written)
            if due is Due.SILENCE_TIMEOUT:
                self.goodbye("A", f"nothing received for {self._liveness.silence_seconds_max:g} s")
            elif due is Due.HEARTBEAT:
                self.send(packets.SERVER_HEARTBEAT)

    def goodbye_after_answers(self, reason: str, text: str) -> None:
        self.input_closed = True
        self.start(self.listener.committer.flush(), then=lambda: self.goodbye(reason, text))

    def goodbye(self, reason: str, text: str) -> None:
        if self.sesm.state is not State.CLOSED:
            log.info("goodbye", username=self.username, host=self.host, cause=text)
            self.send(Goodbye(reason, text))
        self._hang_up()

    def _end(self) -> None:
        super()._end()
        self.sesm.state = State.CLOSED
        stream, self.stream = self.stream, None
        if stream is not None:
            if self._deliver in stream.subscribers:
                stream.subscribers.remove(self._deliver)
            self.on_end()
