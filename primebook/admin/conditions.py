"""The metrics that are read off the venue when they are asked for: its phase, its storage, what it has refused."""

import asyncio
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from prometheus_client import Metric
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily
from prometheus_client.registry import Collector

from primebook.engine.terms import Phase
from primebook.process import logs
from primebook.process.errors import VenueError
from primebook.runtime.clock import SECOND
from primebook.runtime.venue import Venue

PHASES = ("closed", "opening", "open", "closing")
STORAGE_SECONDS = 1


class Conditions(Collector):
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._stored: dict[str, int] = {}
        self._free: dict[str, int] = {}

    async def measure_storage(self) -> None:
        """If the disk or NATS is slow to answer, the last figures stand."""
        with suppress(TimeoutError, VenueError, OSError):
            async with asyncio.timeout(STORAGE_SECONDS):
                self._stored["live"] = await self._venue.journal.live.size()
                self._stored["archive"], self._free = await asyncio.to_thread(self._measure_disks)

    def collect(self) -> Iterator[Metric]:
        venue = self._venue
        halted = sum(each.phase is Phase.HALTED for each in venue.exchange.classes.values())
        age = max(0, venue.clock.now() - venue.snapshots.newest_time) / SECOND
        yield _gauges("phase", "1 for the phase that the day is in", "phase", {p: p == _phase(venue) for p in PHASES})
        yield GaugeMetricFamily("primebook_halted_classes", "Classes that are halted", halted)
        yield GaugeMetricFamily("primebook_snapshot_age_seconds", "Since the state of the newest snapshot", age)
        yield _gauges("stored_bytes", "What the journal takes", "part", self._stored)
        yield _gauges("disk_free_bytes", "Free space where it is kept", "part", self._free)
        yield CounterMetricFamily("primebook_archive_failures", "Attempts that failed", venue.archiver.failures)
        yield CounterMetricFamily("primebook_log_lines_dropped", "Log lines not written", logs.sink.dropped)
        rejects = CounterMetricFamily("primebook_gateway_rejects", "Refusals by the gateway", labels=["reason"])
        for reason, count in venue.ports.order_entry.refusals.items():
            rejects.add_metric([reason], count)
        yield rejects

    def _measure_disks(self) -> tuple[int, dict[str, int]]:
        location, archives = self._venue.location, self._venue.journal.archives
        places = {"archive": archives.directory} | ({} if location.replicated else {"live": Path(location.directory)})
        return sum(path.stat().st_size for path in archives.files()), {
            part: shutil.disk_usage(next(each for each in [path, *path.absolute().parents] if each.exists())).free
            for part, path in places.items()
        }


def _phase(venue: Venue) -> str:
    if venue.committer.is_opening():
        return "opening"
    return "open" if venue.is_open else "closed" if venue.backlog.is_empty else "closing"


def _gauges(name: str, text: str, label: str, values: dict[str, int]) -> Metric:
    family = GaugeMetricFamily(f"primebook_{name}", text, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
