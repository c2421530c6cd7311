"""What the admin port remembers of recent trading. It sees only what is durable."""

from collections import deque

from primebook.admin.digest import BatchDigest
from primebook.admin.metrics import Commit, Metrics
from primebook.audit.auction_records import AuctionRecord, AuctionRecorder
from primebook.engine import events
from primebook.journal.batches import Batch
from primebook.runtime.venue import Venue

RUN_COMMANDS = 32
TRADES_KEPT = 50
AUCTIONS_KEPT = 500
ROUTE_TIMERS_KEPT = 50


class RecentActivity:
    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.metrics = Metrics(venue)
        self.trades: deque[tuple[int, events.Trade]] = deque(maxlen=TRADES_KEPT)
        self.records: deque[AuctionRecord] = deque(maxlen=AUCTIONS_KEPT)
        self.route_timers: deque[tuple[int, events.RouteTimerStarted, events.RouteTimerEnded]] = deque(
            maxlen=ROUTE_TIMERS_KEPT
        )
        self._recorder = AuctionRecorder()
        self._auctioned: set[int] = set()
        self._timers: dict[int, tuple[int, events.RouteTimerStarted]] = {}
        self._unseen: list[Commit] = []
        self._unseen_commands = 0
        venue.committer.observers.append(self._note)

    def catch_up(self) -> None:
        """Small batches are taken in runs, so that a lone order pays next to nothing for being watched."""
        unseen, self._unseen, self._unseen_commands = self._unseen, [], 0
        self.metrics.observe(unseen, [self._follow(commit.batch, commit.day) for commit in unseen])

    def _note(self, batch: Batch, seconds: float, size: int) -> None:
        self._unseen.append(Commit(batch, self.venue.exchange.day, seconds, size, self.venue.clock.now()))
        self._unseen_commands += 1 + len(batch.commands)
        if self._unseen_commands >= RUN_COMMANDS:
            self.catch_up()

    def _follow(self, batch: Batch, day: int) -> BatchDigest:
        digest = BatchDigest(batch.commands, batch.events, self._auctioned)
        if digest.trades:
            self.trades += [(batch.times[position], trade) for position, trade in digest.trades[-TRADES_KEPT:]]
        for position in digest.timed:
            time, happened = batch.times[position], batch.events[position]
            self.records += self._recorder.follow(day, batch.number, time, batch.commands[position], happened)
            for event in happened:
                if type(event) is events.RouteTimerStarted:
                    self._timers[event.id] = (time, event)
                elif type(event) is events.RouteTimerEnded and event.id in self._timers:
                    self.route_timers.append((*self._timers.pop(event.id), event))
        if not self._recorder.running:
            self._auctioned.clear()
        return digest
