"""Picks out of each batch the few things that metrics and the console need. It sees every event, so it is compiled."""

from typing import Final, final

from primebook.engine.commands import Command, Respond
from primebook.engine.events import (
    AuctionEnded,
    AuctionStarted,
    Cancelled,
    Event,
    Rejected,
    RouteTimerEnded,
    RouteTimerStarted,
    Trade,
)
from primebook.engine.terms import Reason
from primebook.transport.sink import Asker, Sink

TRADES_KEPT: Final = 50
TAGS: Final = 48  # above every command's


@final
class BatchDigest:
    def __init__(self) -> None:
        self.commands = [0] * TAGS  # how many of each, by tag
        self.rejects: dict[Reason, int] = {}
        self.trade_count = 0
        self.trades: list[tuple[int, Trade]] = []  # at least the latest `TRADES_KEPT`, with their times
        self.timed: list[tuple[int, Command, list[Event]]] = []  # what bears on an auction or a route timer

    def add_trade(self, time: int, trade: Trade) -> None:
        self.trade_count += 1
        if len(self.trades) == 2 * TRADES_KEPT:
            self.trades = self.trades[TRADES_KEPT:]
        self.trades.append((time, trade))


@final
class Digester(Sink):
    def __init__(self) -> None:
        self.ended = BatchDigest()  # of the batch that is being written, or was last
        self._open = BatchDigest()
        self._running: set[int] = set()  # auctions
        self._auctioned: set[int] = set()  # at least their instruments

    def publish(self, time: int, asker: Asker | None, command: Command, events: list[Event]) -> None:
        digest, timed = self._open, isinstance(command, Respond)
        digest.commands[command.TAG] += 1
        for event in events:
            if isinstance(event, Trade):
                digest.add_trade(time, event)
            elif isinstance(event, Cancelled):
                timed = timed or (len(self._auctioned) > 0 and event.instrument in self._auctioned)
            elif isinstance(event, Rejected):
                digest.rejects[event.reason] = digest.rejects.get(event.reason, 0) + 1
            elif isinstance(event, (AuctionStarted, AuctionEnded, RouteTimerStarted, RouteTimerEnded)):
                timed = True
                self._follow(event)
        if timed:
            digest.timed.append((time, command, events))

    def end_batch(self) -> None:
        self.ended, self._open = self._open, BatchDigest()

    def _follow(self, event: Event) -> None:
        if isinstance(event, AuctionStarted):
            self._running.add(event.id)
            self._auctioned.add(event.instrument)
        elif isinstance(event, AuctionEnded):
            self._running.discard(event.id)
            if not self._running:
                self._auctioned.clear()
