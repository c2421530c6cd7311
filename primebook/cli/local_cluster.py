"""A whole replicated venue on loopback, to try it without containers."""

import os
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Self

from primebook.config.hours import date_of
from primebook.config.loader import load
from primebook.config.starter import VENUE_FILE, write_starter
from primebook.process import files
from primebook.process.errors import VenueError

NATS_PORTS = (4222, 4223, 4224, 6222, 6223, 6224)
STANDBY_OFFSET = 100
STOP_SECONDS = 30


class NatsServers:
    """Three servers that sync every write. `ports` are their three for clients, then their three for each other."""

    def __init__(self, directory: Path, ports: Sequence[int], settings: str = "") -> None:
        program = shutil.which(
            "nats-server", path=f"{sysconfig.get_path('scripts')}{os.pathsep}{os.environ.get('PATH', '')}"
        )
        if program is None:
            raise VenueError('there is no nats-server: in primebook\'s checkout, run pip install ".[cluster]"')
        self.urls = [f"nats://127.0.0.1:{port}" for port in ports[:3]]
        self.processes: dict[int, subprocess.Popen[bytes]] = {}
        self._program = program
        self._homes = [directory / f"nats-{number}" for number in (1, 2, 3)]
        routes = ", ".join(f'"nats://127.0.0.1:{port}"' for port in ports[3:])
        for home, client, peer in zip(self._homes, ports[:3], ports[3:]):
            files.make_directory(home)
            (home / "nats.conf").write_text(
                f'server_name: {home.name}\nlisten: "127.0.0.1:{client}"\nlog_file: log\n{settings}\n'
                'jetstream { store_dir: ".", sync_interval: always }\n'
                f'cluster {{ name: primebook, listen: "127.0.0.1:{peer}", routes: [{routes}] }}\n'
            )

    def __enter__(self) -> Self:
        for number in range(len(self._homes)):
            self.start(number)
        return self

    def __exit__(self, *exception: object) -> None:
        for number in list(self.processes):
            self.kill(number)

    def start(self, number: int) -> None:
        command = [self._program, "--config", "nats.conf"]
        self.processes[number] = subprocess.Popen(command, cwd=self._homes[number], start_new_session=True)

    def kill(self, number: int) -> None:
        process = self.processes.pop(number)
        os.killpg(process.pid, signal.SIGKILL)  # its own group, in case the program is a launcher
        process.wait()


def run_cluster(directory: Path, flags: list[str], say: Callable[[str], None]) -> None:
    path, urls = directory / VENUE_FILE, [f"nats://127.0.0.1:{port}" for port in NATS_PORTS[:3]]
    if not path.exists():
        write_starter(directory, "127.0.0.1", date_of(time.time_ns()))
        with path.open("a") as file:
            file.write("\n[journal]\nnats = [{}]\n".format(", ".join(f'"{url}"' for url in urls)))
    settings = load(path).file
    if settings.journal.nats != urls:
        raise VenueError(f"{path} does not have journal.nats = {urls}: give a new directory")
    servers = NatsServers(directory, NATS_PORTS)
    ports = {"GATEWAY": settings.gateway.port, "ADMIN": settings.admin.port}
    ports |= {f"FEEDS__{feed.upper()}": settings.feeds.port(feed) for feed in ("ais", "tom", "ctom")}
    ports |= {"FIX": settings.fix.port} if settings.fix.port else {}
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), servers, ExitStack() as stack:
        venues = []
        for offset in (0, STANDBY_OFFSET):
            moved = {f"PRIMEBOOK_{name}__PORT": str(port + offset) for name, port in ports.items()}
            command = [sys.executable, "-P", "-m", "primebook", "serve", "--config", str(path), *flags]
            venues.append(subprocess.Popen(command, env=os.environ | moved, start_new_session=True))
            stack.callback(_stop, venues[-1])
            say(f"Process {venues[-1].pid}: gateway {ports['GATEWAY'] + offset}, admin {ports['ADMIN'] + offset}")
        say(f"Whichever logs `ready` leads. Kill it, and the other takes over. The secrets are in {path}.")
        for venue in venues:
            venue.wait()


def _stop(venue: subprocess.Popen[bytes]) -> None:
    venue.terminate()
    try:
        venue.wait(STOP_SECONDS)
    except subprocess.TimeoutExpired:
        venue.kill()
