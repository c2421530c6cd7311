"""The standard flow over FIX, against the same bare echo as the binary gateway."""

import socket
import time
from collections.abc import Iterator

from librt.strings import BytesWriter

import servers
from flows import standard_flow
from measuring import Figure, interleaved, ratio
from primebook.wire.fix.values import TIMESTAMPS
from primebook.wire.fix.writer import Writer
from throughput import IN_FLIGHT, echo_rate

TERMS = b"55=XYZ|167=OPT|200=206907|205=16|201=1|202=0.01|40=2|59=0|77=O|204=0|".replace(b"|", b"\x01")
ANSWERS = (b"\x01150=0\x01", b"\x01150=4\x01", b"\x0135=9\x01")  # taken, cancelled, or too late to cancel
REFUSALS = (b"\x01150=8\x01", b"\x0135=3\x01", b"\x0135=j\x01", b"\x0135=5\x01")


def messages() -> list[bytes]:
    """A Logon comes first. They carry the time, so they are made for each run."""
    now, frames = TIMESTAMPS.text(time.time_ns()), list[bytes]()

    def begin(type: str) -> Writer:
        return Writer().text(35, type).number(34, len(frames) + 1).text(49, "BRK1").text(52, now).text(56, "MIAX")

    def add(message: Writer) -> None:
        message.frame(out := BytesWriter())
        frames.append(out.getvalue())

    add(begin("A").number(98, 0).number(108, 30))
    for id, buys, price, size in standard_flow():
        if size:
            order = begin("D").text(50, "BRK1").number(11, id).fields(TERMS).text(54, "1" if buys else "2")
            add(order.number(38, size).price(44, price).text(60, now))
        else:
            add(begin("F").text(50, "BRK1").text(11, f"C{len(frames)}").number(41, id).text(60, now))
    return frames


def fix_rate() -> float:
    logon, *frames = messages()
    with servers.venue(journal="fix.port = 0") as venue:
        host, port = venue.address("fix").split(":")
        with socket.create_connection((host, int(port)), timeout=30) as line:
            line.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            line.sendall(logon)
            line.recv(1 << 16)
            began, sent, answered, unread = time.perf_counter(), 0, 0, b""
            while answered < len(frames):
                line.sendall(b"".join(frames[sent : answered + IN_FLIGHT]))
                sent = answered + IN_FLIGHT
                whole, mark, unread = (unread + (fresh := line.recv(1 << 18))).rpartition(b"\x0110=")
                answered += sum(map((whole + mark).count, ANSWERS))
                if not fresh or any(each in whole for each in REFUSALS):
                    raise RuntimeError(f"the load was refused: {whole[-500:]!r}")
            return len(frames) / (time.perf_counter() - began)


def against_echo() -> Iterator[Figure]:
    ours, echoed = interleaved(fix_rate, echo_rate)
    yield ratio("fix_vs_echo", ours, echoed)
