"""Real processes to measure. Their files are under build/, so on the same disk as the checkout."""

import json
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
MAKERS = [f"MM{number:02}" for number in range(10)]
TOKEN = "DEMO"
DAY_RULES = 'settings = { opening = "rotation", order_monitor = true, protection_ticks = 5, complex_prime = true }'


@dataclass(frozen=True)
class VenueProcess:
    process: subprocess.Popen[bytes]
    directory: Path

    def logged(self, event: str, seconds: float = 180) -> dict[str, Any]:
        """Waits for the log to have it."""
        give_up, log = time.monotonic() + seconds, self.directory / "log"
        while self.process.poll() is None and time.monotonic() < give_up:
            for line in log.read_text().split("\n")[:-1]:
                if line.startswith("{") and (entry := json.loads(line))["event"] == event:
                    return dict(entry)
            time.sleep(0.01)
        raise RuntimeError(f"the venue did not log {event!r}:\n{log.read_text()}")

    def address(self, port: str = "gateway") -> str:
        return str(self.logged("ready")[port])


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory(dir=HERE.parent / "build", prefix="bench-") as directory:
        yield Path(directory)


@contextmanager
def process(*command: object, **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    with subprocess.Popen(list(map(str, command)), **options) as running:
        try:
            yield running
        finally:
            running.kill()


@contextmanager
def feed_targets() -> Iterator[str]:
    """An A and a B socket, as a venue file lists them."""
    with ExitStack() as stack:
        sinks = [stack.enter_context(socket.socket(socket.AF_INET, socket.SOCK_DGRAM)) for _ in "AB"]
        for sink in sinks:
            sink.bind(("127.0.0.1", 0))
        yield json.dumps(["{}:{}".format(*sink.getsockname()) for sink in sinks])


@contextmanager
def venue(
    options: int = 1, makers: bool = False, journal: str = "", port: int = 0, clock: str = "real"
) -> Iterator[VenueProcess]:
    """`primebook serve` as shipped, sending every feed to an A and a B socket. Only the rate limits are lifted."""
    with ExitStack() as stack:
        directory = stack.enter_context(scratch())
        udp = stack.enter_context(feed_targets())
        roles = {"BRK1": "orders", "BRK2": "orders"} | dict.fromkeys(MAKERS if makers else [], "market_maker")
        lines = [
            'venue = { hours = "manual", series = "series.txt" }',
            f'gateway.port = {port}\nadmin = {{ port = 0, token = "{TOKEN}" }}',
            "limits = { messages_per_second = 100000000, open_orders = 100000000 }",
            *(f"feeds.{feed} = {{ port = 0, udp = {udp} }}" for feed in ("ais", "tom", "ctom")),
            *(
                f'logins.{name} = {{ secret = "DEMO", roles = ["{role}"], mpids = ["{name}"] }}'
                for name, role in roles.items()
            ),
            'logins.FEED = { secret = "DEMO", roles = ["feeds"] }',
            journal,
        ]
        (directory / "venue.toml").write_text("\n".join(lines))
        (directory / "series.txt").write_text(
            "".join(f"XYZ690716C{10 * strike:08}\n" for strike in range(1, options + 1))
        )
        yield stack.enter_context(serve(directory, directory / "venue.toml", "--clock", clock))


@contextmanager
def serve(directory: Path, config: Path, *flags: str) -> Iterator[VenueProcess]:
    command = [sys.executable, "-P", "-m", "primebook", "serve", "--config", config, "--data", directory / "data"]
    with (directory / "log").open("w") as log, process(*command, *flags, stderr=log) as running:
        yield VenueProcess(running, directory)


@contextmanager
def echo(synced: bool = False) -> Iterator[str]:
    with (
        scratch() as directory,
        process(
            sys.executable, HERE / "echo.py", directory / "log" if synced else "", stdout=subprocess.PIPE
        ) as running,
    ):
        assert running.stdout is not None
        yield f"127.0.0.1:{int(running.stdout.readline())}"
