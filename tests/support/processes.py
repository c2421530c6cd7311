"""The installed program, run as a user runs it."""

import json
import os
import pty
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

from rich.text import Text

REPOSITORY = Path(__file__).parent.parent.parent
PROGRAM = [sys.executable, "-P", "-m", "primebook"]

VENUE_FILE = """
[venue]
options = ["XYZ   690716C00020000", "XYZ   690716C00025000", "ABC   690716P00050000"]
[gateway]
port = 0
[admin]
port = 0
token = "DEMO"
[feeds]
ais.port = 0
tom.port = 0
ctom.port = 0
[logins]
MM001 = { secret = "DEMO", roles = ["market_maker", "feeds"], mpids = ["MM01"] }
BRK01 = { secret = "DEMO", roles = ["orders", "feeds"], mpids = ["BR01"] }
BRK02 = { secret = "DEMO", roles = ["orders"], mpids = ["BR02"] }
FEED1 = { secret = "DEMO", roles = ["feeds"] }
"""


def primebook(*arguments, **options):
    return subprocess.run([*PROGRAM, *map(str, arguments)], capture_output=True, text=True, timeout=90, **options)


def on_a_terminal(columns, *arguments):
    """What the program shows on a terminal of that width."""
    screen, line = pty.openpty()
    environment, shown = os.environ | {"COLUMNS": str(columns), "TERM": "xterm"}, b""
    with subprocess.Popen([*PROGRAM, *map(str, arguments)], stdout=line, env=environment):
        os.close(line)
        with suppress(OSError):  # which is how a terminal ends
            while chunk := os.read(screen, 4096):
                shown += chunk
    os.close(screen)
    return Text.from_ansi(shown.decode().replace("\r", "")).plain


class Server:
    """`primebook serve` in a process of its own. `ready` is what it logged on starting."""

    def __init__(self, directory, *flags, venue_file=VENUE_FILE, wait=True, data="data", **options):
        directory.mkdir(exist_ok=True)
        self.config, self.data, self.log = directory / "venue.toml", directory / "data", directory / "log"
        self.config.write_text(venue_file)
        with self.log.open("w") as log:
            command = [*PROGRAM, "serve", "--config", self.config, *(["--data", self.data] if data else []), *flags]
            self.process = subprocess.Popen(command, **{"stderr": log} | options)
        if wait:
            self.wait_until_ready()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self.kill()

    def kill(self):
        self.process.kill()
        self.process.wait()

    def stop(self):
        self.process.terminate()
        return self.process.wait(30)

    def logged(self, event):
        lines = self.log.read_text().split("\n")[:-1]
        return [entry for line in lines if line.startswith("{") and (entry := json.loads(line))["event"] == event]

    def wait_for(self, event, condition=bool, seconds=60):
        give_up = time.monotonic() + seconds
        while not any(map(condition, self.logged(event))):
            if self.process.poll() is not None or time.monotonic() > give_up:
                self.kill()
                raise AssertionError(f"no {event!r} in:\n{self.log.read_text()}")
            time.sleep(0.01)
        return self.logged(event)[-1]

    def wait_until_ready(self):
        self.ready = self.wait_for("ready")

    def admin(self, *arguments):
        return primebook("admin", "--url", self.ready["admin"], *arguments)


def with_fix(venue_file, port):
    login = 'FIX01 = { secret = "DEMO", roles = ["orders"], mpids = ["FX01"] }'
    return venue_file.replace("[logins]", f"[fix]\nport = {port}\n[logins]\n{login}")
