"""Prometheus metrics. They count batches that have been released."""

import re
from typing import NamedTuple

from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector

from primebook.admin.conditions import Conditions
from primebook.admin.digest import BatchDigest
from primebook.engine.commands import Command, Request
from primebook.engine.events import AuctionEnded
from primebook.engine.terms import Ending
from primebook.runtime.committer import Commit
from primebook.runtime.venue import Venue

SECONDS = (0.0001, 0.00025, 0.0005, 0.001, 0.002, 0.005, 0.01, 0.025, 0.1, 1.0)
COMMAND_LABELS = {
    kind.TAG: re.sub("(?<=.)([A-Z])", r"_\1", kind.__name__).lower()
    for kind in Command.__subclasses__() + Request.__subclasses__()
}


class Released(NamedTuple):
    commit: Commit
    digest: BatchDigest
    day: int
    time: int


class Metrics:
    def __init__(self, venue: Venue) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self._commands = Counter("primebook_commands", "Commands journalled", ["type"], registry=registry)
        self._rejects = Counter("primebook_rejects", "Rejects by the engine", ["reason"], registry=registry)
        self._auctions = Counter("primebook_auctions", "Auctions ended", ["ending"], registry=registry)
        self._trades = Counter("primebook_trades", "Trades", registry=registry)
        self._bytes = Counter("primebook_journal_bytes", "Bytes journalled", registry=registry)
        self._latency = self._histogram("latency", "From a batch's first command to its release")
        self._sync = self._histogram("sync", "Making one batch durable")
        self._lateness = self._histogram("timer_lateness", "From an auction's deadline to the release of its fills")
        self.conditions = Conditions(venue)
        registry.register(self.conditions)
        depth = Gauge("primebook_queue_depth", "What is waiting", ["queue"], registry=registry)
        connections = Gauge("primebook_connections", "Open connections", ["port"], registry=registry)
        depth.labels("open_batch_commands").set_function(lambda: venue.sequencer.batch.count)
        depth.labels("timers").set_function(lambda: len(venue.exchange.timers.running))
        depth.labels("open_routes").set_function(lambda: len(venue.exchange.routes))
        for name in venue.listeners:
            self._add_port(venue, name, depth, connections)

    def observe(self, batches: list[Released]) -> None:
        for tag, count in enumerate(map(sum, zip(*(batch.digest.commands for batch in batches)))):
            if count:
                self._commands.labels(COMMAND_LABELS[tag]).inc(count)
        for batch in batches:
            self._time(batch)
            for reason, count in batch.digest.rejects.items():
                self._rejects.labels(reason.value).inc(count)
        self._trades.inc(sum(batch.digest.trade_count for batch in batches))
        self._bytes.inc(sum(len(batch.commit.data) for batch in batches))

    def _time(self, batch: Released) -> None:
        self._sync.observe(batch.commit.seconds)
        if batch.commit.commands:
            self._latency.observe((batch.time - batch.commit.began) / 1e9)
        for event in (event for _, _, events in batch.digest.timed for event in events):
            if type(event) is AuctionEnded:
                self._auctions.labels(event.ending.value).inc()
                if event.ending is Ending.TIMER:
                    self._lateness.observe((batch.time - event.time) / 1e9)

    def _histogram(self, name: str, text: str) -> Histogram:
        return Histogram(f"primebook_{name}_seconds", text, buckets=SECONDS, registry=self.registry)

    @staticmethod
    def _add_port(venue: Venue, name: str, depth: Gauge, connections: Gauge) -> None:
        open_ones = venue.listeners[name].connections
        connections.labels(name).set_function(lambda: len(open_ones))
        depth.labels(f"{name}_unsent_bytes").set_function(lambda: sum(each.output.backlog() for each in open_ones))
        depth.labels(f"{name}_unread_bytes").set_function(lambda: sum(each.unread() for each in open_ones))
