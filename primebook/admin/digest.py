"""Picks out of a batch the few things that metrics and the console need. It sees every event, so it is compiled."""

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

_OF_INTEREST: Final = frozenset(
    [Trade, Cancelled, Rejected, AuctionStarted, AuctionEnded, RouteTimerStarted, RouteTimerEnded]
)


@final
class BatchDigest:
    def __init__(self, commands: list[Command], events: list[list[Event]], auctioned: set[int]) -> None:
        """`auctioned` has at least the instruments that are in an auction. Those that go into one are added."""
        self.rejects: list[Rejected] = []
        self.trades: list[tuple[int, Trade]] = []  # with the position of their command
        self.timed: list[int] = []  # the positions of commands that bear on an auction or a route timer
        for position, happened in enumerate(events):
            timed = type(commands[position]) is Respond
            for event in happened:
                if type(event) not in _OF_INTEREST:
                    continue
                if type(event) is Trade:
                    self.trades.append((position, event))
                elif type(event) is Cancelled:
                    timed = timed or (len(auctioned) > 0 and event.instrument in auctioned)
                elif type(event) is Rejected:
                    self.rejects.append(event)
                else:
                    timed = True
                    if type(event) is AuctionStarted:
                        auctioned.add(event.instrument)
            if timed:
                self.timed.append(position)
