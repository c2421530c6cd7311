"""What the admin port remembers of recent trading. It sees only what is durable."""

from collections import deque

from engine import events
from service.admin.metrics import Metrics
from service.history.stories import Chronicle, Story
from service.journal.batches import Batch
from service.sifting import Sifted
from service.venue import RunningVenue

TRADES_KEPT = 50
AUCTIONS_KEPT = 500
ROUTE_TIMERS_KEPT = 50


class Watch:
    def __init__(self, venue: RunningVenue) -> None:
        self.venue = venue
        self.metrics = Metrics(venue)
        self.trades: deque[tuple[int, events.Trade]] = deque(maxlen=TRADES_KEPT)
        self.stories: deque[Story] = deque(maxlen=AUCTIONS_KEPT)
        self.route_timers: deque[tuple[int, events.RouteTimerStarted, events.RouteTimerEnded]] = deque(
            maxlen=ROUTE_TIMERS_KEPT
        )
        self._chronicle = Chronicle()
        self._timers: dict[int, tuple[int, events.RouteTimerStarted]] = {}
        venue.committer.observers.append(self._observe)

    def _observe(self, batch: Batch, seconds: float, size: int) -> None:
        sifted = Sifted(batch.commands, batch.events, bool(self._chronicle.running))
        self.metrics.observe(batch, sifted, seconds, size)
        if sifted.trades:
            self.trades += [(batch.times[position], trade) for position, trade in sifted.trades[-TRADES_KEPT:]]
        for position in sifted.timed:
            time, happened = batch.times[position], batch.events[position]
            self.stories += self._chronicle.follow(
                self.venue.exchange.day, batch.number, time, batch.commands[position], happened
            )
            for event in happened:
                if type(event) is events.RouteTimerStarted:
                    self._timers[event.id] = (time, event)
                elif type(event) is events.RouteTimerEnded and event.id in self._timers:
                    self.route_timers.append((*self._timers.pop(event.id), event))
