"""A venue's admin port, and probes of how long its loop is held."""

import http.client
import json
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

import servers

PROBE_SECONDS = 0.005


class Admin:
    def __init__(self, venue: servers.VenueProcess) -> None:
        self._connection = http.client.HTTPConnection(venue.address("admin"), timeout=120)

    def text(self, method: str, path: str, body: str | None = None) -> str:
        self._connection.request(method, path, body, headers={"Authorization": f"Bearer {servers.TOKEN}"})
        with self._connection.getresponse() as response:
            text = response.read().decode()
        if response.status != 200:
            raise RuntimeError(f"{path}: {text}")
        return text

    def post(self, path: str) -> Any:
        return json.loads(self.text("POST", path))

    def metric(self, name: str) -> float:
        return next(
            float(line.split()[1]) for line in self.text("GET", "/metrics").splitlines() if line.startswith(name)
        )


@contextmanager
def probing(*probes: Callable[[], object]) -> Iterator[list[float]]:
    """Each is called again and again on a thread of its own. Gives how long every call took."""
    seconds: list[float] = []
    stop = threading.Event()

    def keep_probing(probe: Callable[[], object]) -> None:
        while not stop.wait(PROBE_SECONDS):
            began = time.perf_counter()
            probe()
            seconds.append(time.perf_counter() - began)

    with ThreadPoolExecutor() as threads:
        running = [threads.submit(keep_probing, probe) for probe in probes]
        try:
            yield seconds
        finally:
            stop.set()
        for each in running:
            each.result()
