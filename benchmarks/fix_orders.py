"""The standard flow over FIX, against the same bare echo as the binary gateway."""

import socket
import time
from collections.abc import Iterator

from librt.strings import BytesWriter

import servers
from flows import standard_flow
from measuring import Figure, interleaved, ratio
from primebook.wire.fix.framing import write_message
from primebook.wire.fix.values import TIMESTAMPS, price_text
from throughput import IN_FLIGHT, echo_rate

OPTION = "55=XYZ¦167=OPT¦200=206907¦205=16¦201=1¦202=0.01¦"
ANSWERS = (b"\x01150=0\x01", b"\x01150=4\x01", b"\x0135=9\x01")  # taken, cancelled, or too late to cancel
REFUSALS = (b"\x01150=8\x01", b"\x0135=3\x01", b"\x0135=j\x01", b"\x0135=5\x01")


def messages() -> list[bytes]:
    """A Logon comes first. They carry the time, so they are made for each run."""
    now, bodies = TIMESTAMPS.text(time.time_ns()), [("A", "98=0¦108=30¦")]
    for id, buys, price, size in standard_flow():
        order = f"11={id}¦{OPTION}54={1 if buys else 2}¦38={size}¦40=2¦44={price_text(price)}¦59=0¦77=O¦204=0¦"
        bodies.append(
            ("D", f"50=BRK1¦{order}60={now}¦") if size else ("F", f"50=BRK1¦11=C{len(bodies)}¦41={id}¦60={now}¦")
        )
    frames = []
    for number, (type, body) in enumerate(bodies, 1):
        write_message(out := BytesWriter(), f"35={type}¦34={number}¦49=BRK1¦52={now}¦56=MIAX¦{body}")
        frames.append(out.getvalue())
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
    yield ratio("fix_vs_echo", *interleaved(fix_rate, echo_rate))
