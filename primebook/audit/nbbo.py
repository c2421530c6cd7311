"""The national best bid and offer of each option, followed through a journal."""

from collections import defaultdict

from primebook.audit.entries import Entry
from primebook.engine import commands, events
from primebook.terms import Side

_OURS = ""  # no away exchange has a blank name


class NbboTracker:
    def __init__(self) -> None:
        self._quotes: dict[tuple[int, Side], dict[str, tuple[int, int]]] = defaultdict(dict)  # price and size

    def follow(self, entry: Entry) -> None:
        self.follow_away_quote(entry)
        self.follow_events(entry)

    def follow_away_quote(self, entry: Entry) -> None:
        """The trades that an away quote sets off meet the market with that quote in it."""
        command = entry.command
        if type(command) is commands.AwayQuote and any(type(event) is events.Accepted for event in entry.events):
            self._quotes[command.option, Side.BUY][command.exchange] = (command.bid, command.bid_size)
            self._quotes[command.option, Side.SELL][command.exchange] = (command.offer, command.offer_size)

    def follow_events(self, entry: Entry) -> None:
        for event in entry.events:
            if type(event) is events.Top:
                for side, best in ((Side.BUY, event.bid), (Side.SELL, event.offer)):
                    if best is not None:
                        self._quotes[event.instrument, side][_OURS] = (best.price, best.size)
            elif type(event) is events.Routed:
                taken = self._quotes[event.option, event.side.opposite]
                taken[event.exchange] = (event.price, taken.get(event.exchange, (0, event.size))[1] - event.size)
            elif type(event) is events.DayClosed:
                self._quotes.clear()

    def national(self, option: int, side: Side) -> int | None:
        prices = [price for price, size in self._quotes[option, side].values() if size]
        return (max if side is Side.BUY else min)(prices, default=None)
