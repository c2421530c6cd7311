"""A feed as MACH over UDP: identical copies to multicast groups or unicast targets."""

import asyncio
import socket
import time
from collections.abc import Sequence
from ipaddress import ip_address

import structlog

from primebook.transport.outbox import Delivery, Stream
from primebook.wire import mach
from primebook.wire.reference import session_of

HEARTBEAT_SECONDS = 1.0
SEND_BUFFER_BYTES = 4 * 1024 * 1024

log = structlog.get_logger()


class DatagramSender:
    """Never waits: a datagram that the system will not take is dropped, and gap fill makes it good."""

    def __init__(self, stream: Stream, day: int, targets: Sequence[tuple[str, int]], interface: str, hops: int) -> None:
        self.dropped = 0
        self._targets = targets
        self._last = stream.history.last(day)
        self._session = session_of(day) if self._last else 0
        self._last_sent = time.monotonic()
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        self._socket.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, SEND_BUFFER_BYTES)
        if any(ip_address(host).is_multicast for host, _ in targets):
            self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_TTL, hops)
            self._socket.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton(interface))
        stream.subscribers.append(self._deliver)
        self._keep_alive()

    def close(self) -> None:
        self._timer.cancel()
        self._socket.close()

    def _deliver(self, delivery: Delivery) -> None:
        chunk = delivery.chunk
        if chunk.count:
            self._session, self._last = session_of(chunk.day), chunk.first + chunk.count - 1
            if chunk.first == 1:
                self._send(mach.encode(0, mach.START_OF_SESSION, self._session))
            for datagram in mach.bundle(chunk.frames, chunk.first, self._session):
                self._send(datagram)
        if delivery.ends_session and self._session:
            self._send(mach.encode(self._last, mach.END_OF_SESSION, self._session))
            self._session = self._last = 0

    def _keep_alive(self) -> None:
        if time.monotonic() - self._last_sent > HEARTBEAT_SECONDS:
            self._send(mach.encode(self._last, mach.HEARTBEAT, self._session))
        self._timer = asyncio.get_running_loop().call_later(HEARTBEAT_SECONDS / 4, self._keep_alive)

    def _send(self, datagram: bytes) -> None:
        self._last_sent = time.monotonic()
        for target in self._targets:
            try:
                self._socket.sendto(datagram, target)
            except OSError as error:
                self.dropped += 1
                if self.dropped & (self.dropped - 1) == 0:  # the 1st, 2nd, 4th and so on
                    log.warning("feed datagram dropped", target=target, cause=str(error), dropped=self.dropped)
