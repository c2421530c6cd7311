"""Prometheus metrics. They count batches that have been released."""

import re
from collections import Counter as Tally
from typing import NamedTuple

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.core import CounterMetricFamily
from prometheus_client.registry import Collector

from primebook.admin.digest import BatchDigest
from primebook.engine.events import AuctionEnded
from primebook.engine.terms import Ending
from primebook.journal.batches import Batch
from primebook.process import logs
from primebook.runtime.venue import Venue

SECONDS = (0.0001, 0.00025, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.025, 0.1, 1.0)


class Commit(NamedTuple):
    batch: Batch
    day: int
    seconds: float  # to make it durable
    size: int
    released: int


class _DroppedLogLines(Collector):
    def collect(self) -> list[CounterMetricFamily]:
        return [CounterMetricFamily("primebook_log_lines_dropped", "Log lines not written", logs.sink.dropped)]


class Metrics:
    def __init__(self, venue: Venue) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._by_type: dict[type, Counter] = {}
        self._commands = Counter("primebook_commands", "Commands journalled", ["type"], registry=registry)
        self._rejects = Counter("primebook_rejects", "Rejects by the engine", ["reason"], registry=registry)
        self._auctions = Counter("primebook_auctions", "Auctions ended", ["ending"], registry=registry)
        self._trades = Counter("primebook_trades", "Trades", registry=registry)
        self._bytes = Counter("primebook_journal_bytes", "Bytes journalled", registry=registry)
        self._latency = self._histogram("latency", "From a batch's first command to its release")
        self._sync = self._histogram("sync", "Making one batch durable")
        self._lateness = self._histogram("timer_lateness", "From an auction's deadline to the release of its fills")
        registry.register(_DroppedLogLines())
        depth = Gauge("primebook_queue_depth", "What is waiting", ["queue"], registry=registry)
        connections = Gauge("primebook_connections", "Open connections", ["port"], registry=registry)
        depth.labels("open_batch_commands").set_function(lambda: len(venue.sequencer.commands))
        depth.labels("timers").set_function(lambda: len(venue.exchange.timers.running))
        depth.labels("open_routes").set_function(lambda: len(venue.exchange.routes))
        for name in venue.listeners:
            self._add_port(venue, name, depth, connections)

    def observe(self, commits: list[Commit], digests: list[BatchDigest]) -> None:
        kinds: Tally[type] = Tally()
        for commit, digest in zip(commits, digests):
            kinds.update(map(type, commit.batch.commands))
            self._time(commit, digest)
        for kind, count in kinds.items():
            if kind not in self._by_type:
                self._by_type[kind] = self._commands.labels(re.sub("(?<=.)([A-Z])", r"_\1", kind.__name__).lower())
            self._by_type[kind].inc(count)
        for reason, count in Tally(reject.reason for digest in digests for reject in digest.rejects).items():
            self._rejects.labels(reason.value).inc(count)
        self._trades.inc(sum(len(digest.trades) for digest in digests))
        self._bytes.inc(sum(commit.size for commit in commits))

    def _time(self, commit: Commit, digest: BatchDigest) -> None:
        batch = commit.batch
        self._sync.observe(commit.seconds)
        if batch.times:
            self._latency.observe((commit.released - batch.times[0]) / 1e9)
        for event in (event for position in digest.timed for event in batch.events[position]):
            if type(event) is AuctionEnded:
                self._auctions.labels(event.ending.value).inc()
                if event.ending is Ending.TIMER:
                    self._lateness.observe((commit.released - event.time) / 1e9)

    def _histogram(self, name: str, text: str) -> Histogram:
        return Histogram(f"primebook_{name}_seconds", text, buckets=SECONDS, registry=self.registry)

    @staticmethod
    def _add_port(venue: Venue, name: str, depth: Gauge, connections: Gauge) -> None:
        open_ones = venue.listeners[name].connections
        connections.labels(name).set_function(lambda: len(open_ones))
        depth.labels(f"{name}_unsent_bytes").set_function(lambda: sum(each.output.backlog() for each in open_ones))
        depth.labels(f"{name}_unread_bytes").set_function(lambda: sum(each.sesm.unread() for each in open_ones))
