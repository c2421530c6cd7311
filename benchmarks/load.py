"""Load for a gateway or an echo: frames encoded beforehand, on plain sockets."""

import gc
import select
import socket
import time
from collections.abc import Sequence
from typing import Self

from flows import Action
from primebook import Origin, Side, TimeInForce
from primebook.wire import codec, orders, packets, sesm

SEND_SECONDS_MIN = 0.0002  # a sender that woke for every order would take a whole core from the venue
ANSWERS = (b"OA", b"QR")


def order_frames(flow: list[Action], product: int = 1) -> list[bytes]:
    return [order_frame(id, product, buys, price, size) if size else cancel_frame(id) for id, buys, price, size in flow]


def cancel_frame(target: int) -> bytes:
    return sesm.unsequenced(codec.encode(orders.CancelOrder(0, "", target)))


def order_frame(id: int, product: int, buys: bool, price: int, size: int, origin: Origin = Origin.CUSTOMER) -> bytes:
    terms = (origin, TimeInForce.DAY, False, False, False, "")
    return sesm.unsequenced(
        codec.encode(orders.NewOrder(id, "", product, Side.BUY if buys else Side.SELL, size, price, *terms))
    )


class Line:
    """One connection. With no username it is to an echo, where every frame that comes back is an answer."""

    def __init__(self, address: str, username: str = "") -> None:
        host, port = address.split(":")
        self.socket = socket.create_connection((host, int(port)), timeout=30)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.sent = self.answered = self.late_cancels = 0
        self.timer_reports: list[tuple[int, bytes]] = []  # `OB` and `OD`, with when they arrived
        self._unread, self._echoes = b"", not username
        if username:
            self.socket.sendall(sesm.encode(packets.LoginRequest("1.1", username, "DEMO", "MEI2.10", 0, 0)))
            if self.socket.recv(13)[2:4] != b"R ":
                raise RuntimeError(f"{username} could not log in")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.socket.close()

    def fileno(self) -> int:
        return self.socket.fileno()

    def send(self, frames: Sequence[bytes]) -> None:
        self.socket.sendall(b"".join(frames))
        self.sent += len(frames)

    def heartbeat(self) -> None:
        self.socket.sendall(sesm.encode(packets.CLIENT_HEARTBEAT))

    def receive(self) -> None:
        fresh = self.socket.recv(1 << 16)
        if not fresh:
            raise RuntimeError("the server hung up")
        data, start, size = self._unread + fresh, 0, len(self._unread) + len(fresh)
        while start + 2 <= size and (end := start + 2 + data[start] + (data[start + 1] << 8)) <= size:
            if self._echoes:
                self.answered += 1
            else:
                at = start + (11 if data[start + 2] == ord("S") else 3)
                if (code := data[at : min(at + 2, end)]) in ANSWERS:
                    self.answered += 1
                elif code in (b"OB", b"OD"):
                    self.timer_reports.append((time.time_ns(), data[at:end]))
                elif code == b"OJ" and b"unknown_order" in data[at:end]:
                    self.answered += 1
                    self.late_cancels += 1
                elif code == b"OJ":
                    raise RuntimeError(f"the load was refused: {orders.Rejected.decode(data[at:end])}")
            start = end
        self._unread = data[start:]


def saturate(work: dict[Line, list[bytes]], in_flight: int) -> float:
    """Keep `in_flight` frames unanswered on each line. Returns frames a second."""
    began, first = time.perf_counter(), {line: line.sent for line in work}
    while busy := [line for line, frames in work.items() if line.answered - first[line] < len(frames)]:
        for line in busy:
            if due := work[line][line.sent - first[line] : line.answered - first[line] + in_flight]:
                line.send(due)
        for line in select.select(busy, [], [], 30)[0]:
            line.receive()
    return sum(map(len, work.values())) / (time.perf_counter() - began)


def round_trips(line: Line, frames: list[bytes]) -> list[float]:
    seconds = []
    for frame in frames:
        began = time.perf_counter()
        line.send([frame])
        while line.answered < line.sent:
            line.receive()
        seconds.append(time.perf_counter() - began)
    return seconds


def on_schedule(line: Line, frames: list[bytes], rate: float) -> list[float]:
    """Each answer's delay from when its frame was due, whenever that was really sent. So a stall counts in full."""
    gc.freeze()  # or the sender's own full collections would be taken for the venue's delays
    began, first = time.perf_counter(), line.sent
    next_send = began
    delays: list[float] = []
    while len(delays) < len(frames):
        if (now := time.perf_counter()) >= next_send and line.sent - first < len(frames):
            line.send(frames[line.sent - first : int((now - began) * rate) + 1])
            next_send = max(began + (line.sent - first) / rate, now + SEND_SECONDS_MIN)
        until_next = next_send - time.perf_counter()
        if select.select([line], [], [], max(0, until_next) if line.sent - first < len(frames) else 30)[0]:
            line.receive()
            now = time.perf_counter() - began
            delays += [now - number / rate for number in range(len(delays), line.answered - first)]
    return delays
