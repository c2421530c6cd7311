"""What the admin port remembers of recent trading. It sees only what is durable."""

from collections import deque

from primebook.admin.digest import TRADES_KEPT, Digester
from primebook.admin.metrics import Metrics, Released
from primebook.audit.auction_records import AuctionRecord, AuctionRecorder
from primebook.audit.entries import Entry
from primebook.engine import events
from primebook.runtime.committer import Commit
from primebook.runtime.venue import Venue

RUN_COMMANDS = 32
AUCTIONS_KEPT = 500
ROUTE_TIMERS_KEPT = 50


class RecentActivity:
    def __init__(self, venue: Venue) -> None:
        self.venue = venue
        self.metrics = Metrics(venue)
        self.trades: deque[tuple[int, int, events.Trade]] = deque(maxlen=TRADES_KEPT)  # with day and time
        self.records: deque[AuctionRecord] = deque(maxlen=AUCTIONS_KEPT)
        self.route_timers: deque[tuple[int, events.RouteTimerStarted, events.RouteTimerEnded]] = deque(
            maxlen=ROUTE_TIMERS_KEPT
        )
        self._recorder = AuctionRecorder()
        self._digester = Digester()
        self._timers: dict[int, tuple[int, events.RouteTimerStarted]] = {}
        self._unseen: list[Released] = []
        self._unseen_commands = 0
        venue.sequencer.sinks.append(self._digester)
        venue.committer.observers.append(self._note)

    def catch_up(self) -> None:
        """Small batches are taken in runs, so that a lone order pays next to nothing for being watched."""
        unseen, self._unseen, self._unseen_commands = self._unseen, [], 0
        self.metrics.observe(unseen)
        for released in unseen:
            self._follow(released)

    def _note(self, commit: Commit) -> None:
        self._unseen.append(Released(commit, self._digester.ended, self.venue.exchange.day, self.venue.clock.now()))
        self._unseen_commands += 1 + commit.commands
        if self._unseen_commands >= RUN_COMMANDS:
            self.catch_up()

    def _follow(self, released: Released) -> None:
        self.trades += [(released.day, time, trade) for time, trade in released.digest.trades]
        for time, command, happened in released.digest.timed:
            self.records += self._recorder.follow(
                Entry(released.commit.number, released.day, "", time, command, happened)
            )
            for event in happened:
                if type(event) is events.RouteTimerStarted:
                    self._timers[event.id] = (time, event)
                elif type(event) is events.RouteTimerEnded and event.id in self._timers:
                    self.route_timers.append((*self._timers.pop(event.id), event))
