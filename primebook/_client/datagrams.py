"""A feed read from UDP: the first copy of each message wins, and gaps are filled over TCP."""

import asyncio
import socket
import time
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from ipaddress import IPv4Address

from primebook._client import recovery
from primebook._client.link import RETRY_SECONDS, SILENCE_SECONDS, LinkObserver, Login, lost_session, split_address
from primebook.errors import Disconnected, LoginRefused, PrimebookError, ProtocolError
from primebook.wire import mach, packets
from primebook.wire.reference import next_session

REORDER_SECONDS = 0.02  # how long the other copy has to close a gap before it is asked for
HELD_MAX = 100_000
RECEIVE_BUFFER_BYTES = 8 * 1024 * 1024


class Arbiter:
    """Puts numbered messages in order, each once. It does no I/O."""

    def __init__(self, observer: LinkObserver, session: int, next_sequence: int) -> None:
        self.session = session
        self.next_sequence = next_sequence
        self.highest = 0  # known to exist
        self.heard_other_session = False
        self._observer = observer
        self._held: dict[int, bytes] = {}

    def note(self, session: int, sequence: int) -> bool:
        """Learn that a message exists. Returns whether it is of the session in hand."""
        if session == self.session:
            self.highest = max(self.highest, sequence)
        elif session:
            self.heard_other_session = True
        return session == self.session

    def take(self, session: int, sequence: int, message: bytes) -> None:
        if not self.note(session, sequence) or sequence < self.next_sequence:
            return
        if sequence == self.next_sequence or len(self._held) < HELD_MAX:
            self._held[sequence] = message
        while (next_message := self._held.pop(self.next_sequence, None)) is not None:
            self.next_sequence += 1
            self._observer.on_message(self.next_sequence - 1, next_message)

    def is_behind(self) -> bool:
        return self.highest >= self.next_sequence or self.heard_other_session

    def begin_next_session(self) -> None:
        self.session, self.next_sequence, self.highest = next_session(self.session), 1, 0
        self._held.clear()
        self._observer.on_new_session()


class DatagramSource(asyncio.DatagramProtocol):
    def __init__(
        self,
        login: Login,
        observer: LinkObserver,
        sequence: int,
        reconnect_seconds: float,
        udp: Sequence[str],
        interface: str,
    ) -> None:
        self.reorder_seconds = REORDER_SECONDS
        self._login = login
        self._observer = observer
        self._first = sequence
        self._reconnect_seconds = reconnect_seconds
        self._groups = [(IPv4Address(host), port) for host, port in map(split_address, udp)]
        self._interface = IPv4Address(interface)
        self._resources = ExitStack()
        self._behind = asyncio.Event()
        self._last_heard = time.monotonic()

    async def open(self) -> None:
        with ExitStack() as resources:
            # Bound first, so that nothing sent after the login is missed.
            sockets = [resources.enter_context(self._bind(host, port)) for host, port in self._groups]
            session, highest = await recovery.position(self._login)
            if self._first > highest + 1:
                raise LoginRefused("N", packets.LOGIN_REFUSALS["N"])
            self._arbiter = Arbiter(self._observer, session, self._first or highest + 1)
            self._arbiter.note(session, highest)
            self._observer.on_start(session, self._arbiter.next_sequence)
            for each in sockets:
                transport, _ = await asyncio.get_running_loop().create_datagram_endpoint(lambda: self, sock=each)
                resources.callback(transport.abort)
            self._task = asyncio.create_task(self._keep_whole())
            self._resources = resources.pop_all()

    async def close(self) -> None:
        self.abort()
        await asyncio.wait([self._task])

    def abort(self) -> None:
        self._task.cancel()
        self._resources.close()

    def datagram_received(self, data: bytes, source: object) -> None:
        try:
            received = mach.decode(data)
        except ProtocolError:
            return  # it counts as lost
        self._last_heard = time.monotonic()
        try:
            for sequence, type, session, message in received:
                if type == mach.APPLICATION_DATA:
                    self._arbiter.take(session, sequence, message)
                else:
                    self._arbiter.note(session, sequence)
        except PrimebookError as error:
            self._fail(error)
        if self._arbiter.is_behind():
            self._behind.set()

    def _bind(self, host: IPv4Address, port: int) -> socket.socket:
        bound = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        try:
            bound.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, RECEIVE_BUFFER_BYTES)
            if host.is_multicast:
                bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                bound.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, host.packed + self._interface.packed)
            bound.bind((str(host), port))
        except OSError as error:
            bound.close()
            raise Disconnected(f"cannot receive on {host}:{port}: {error.strerror}") from None
        return bound

    async def _keep_whole(self) -> None:
        try:
            while True:
                self._behind.clear()
                if not self._arbiter.is_behind():
                    with suppress(TimeoutError):
                        async with asyncio.timeout(SILENCE_SECONDS):
                            await self._behind.wait()
                await asyncio.sleep(self.reorder_seconds)
                if self._arbiter.is_behind() or time.monotonic() - self._last_heard > SILENCE_SECONDS:
                    await self._repair_with_retries()
        except PrimebookError as error:
            self._fail(error)

    async def _repair_with_retries(self) -> None:
        give_up = time.monotonic() + self._reconnect_seconds
        while True:
            try:
                return await self._repair()
            except LoginRefused as refusal:
                if refusal.status == "S":
                    raise lost_session(self._arbiter.session, self._arbiter.next_sequence) from None
                raise
            except Disconnected:
                if time.monotonic() > give_up:
                    raise
            await asyncio.sleep(RETRY_SECONDS)

    async def _repair(self) -> None:
        """The TCP port has the last word on what exists, so a stray datagram cannot send us chasing after nothing."""
        arbiter = self._arbiter
        arbiter.heard_other_session = False
        current, highest = await recovery.position(self._login)
        if current != arbiter.session:
            await self._fill_to((await recovery.position(self._login, arbiter.session))[1])
            arbiter.begin_next_session()
            return await self._repair()
        await self._fill_to(highest)

    async def _fill_to(self, highest: int) -> None:
        arbiter = self._arbiter
        arbiter.highest = highest
        while (start := arbiter.next_sequence) <= highest:
            end = min(highest, start + recovery.FILL_MAX)
            for sequence, message in await recovery.fill(self._login, arbiter.session, start, end):
                arbiter.take(arbiter.session, sequence, message)

    def _fail(self, error: PrimebookError) -> None:
        self._observer.on_failed(error)
        self.abort()
