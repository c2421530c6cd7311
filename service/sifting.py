"""Picks out of a batch the few things that metrics and the console need. It sees every event, so it is compiled."""

from typing import Final, final

from engine.commands import Command, Respond
from engine.events import (
    AuctionEnded,
    AuctionStarted,
    Cancelled,
    Event,
    Rejected,
    RouteTimerEnded,
    RouteTimerStarted,
    Trade,
)
from engine.terms import Kind

_OF_TIMERS: Final = frozenset([AuctionStarted, AuctionEnded, RouteTimerStarted, RouteTimerEnded])


@final
class Sifted:
    def __init__(self, commands: list[Command], events: list[list[Event]], auctions_running: bool) -> None:
        self.rejects: list[Rejected] = []
        self.trades: list[tuple[int, Trade]] = []  # with the position of their command
        self.timed: list[int] = []  # the positions of commands that bear on an auction or a route timer
        for position, happened in enumerate(events):
            timed = type(commands[position]) is Respond
            for event in happened:
                if type(event) is Trade:
                    self.trades.append((position, event))
                elif type(event) is Cancelled:
                    timed = timed or (auctions_running and event.party.kind is not Kind.QUOTE)
                elif type(event) is Rejected:
                    self.rejects.append(event)
                elif type(event) in _OF_TIMERS:
                    timed = auctions_running = True
            if timed:
                self.timed.append(position)
