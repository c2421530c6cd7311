"""521: a trade as it was made, the NBBO that it met, and what officials have made of it since."""

from collections.abc import Iterator

from primebook.audit.entries import Entry, ReferenceData
from primebook.audit.explanations import explain
from primebook.audit.nbbo import NbboTracker
from primebook.audit.parties import label, parties_of
from primebook.audit.wording import clock_time
from primebook.engine import events
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, Context
from primebook.prices import dollars
from primebook.terms import Side


class TradeHistory:
    """Of some orders' trades, or of the trades with one ID."""

    def __init__(self, reference: ReferenceData, orders: set[tuple[str, int]], trade: int | None) -> None:
        self.is_wanted = bool(orders) or trade is not None
        self._reference = reference
        self._orders = orders
        self._trade = trade
        self._nbbo = NbboTracker()
        self._markets: dict[tuple[int, int], str] = {}  # by day and trade

    def follow(self, entry: Entry, day: int | None) -> Iterator[str]:
        if not self.is_wanted:
            return
        self._nbbo.follow_away_quote(entry)
        for event in entry.events:
            line = ""
            if type(event) is events.Trade and day in (None, entry.day):
                line = self._made(entry.day, event)
            elif type(event) is events.TradeCorrected:
                line = self._corrected(event)
            if line:
                yield f"{entry.date} {clock_time(entry.time)}  {line}"
        self._nbbo.follow_events(entry)

    def _made(self, day: int, trade: events.Trade) -> str:
        if trade.id != self._trade and self._orders.isdisjoint((each.member, each.id) for each in parties_of(trade)):
            return ""
        prices = (self._nbbo.national(trade.option, side) for side in (Side.BUY, Side.SELL))
        market = self._markets[day, trade.id] = " x ".join("none" if each is None else dollars(each) for each in prices)
        if trade.id != self._trade:
            return ""
        terms = f"{trade.size} {self._reference.name(trade.option)} at {dollars(trade.price)}"
        parties = f"{label(trade.buyer)} bought {terms} from {label(trade.seller)}"
        return f"trade {trade.id} of day {day}: {parties}; NBBO {market}  # {explain(trade)}"

    def _corrected(self, event: events.TradeCorrected) -> str:
        trade = event.trade
        if (market := self._markets.get((trade.day, trade.id))) is None:
            return ""
        change = f"adjusted to {event.size} at {dollars(event.price)}" if event.size else "busted"
        made = f"made as {trade.size} at {dollars(trade.price)} with the NBBO {market}"
        is_leg = trade.context in (*BETWEEN_COMPLEX_ORDERS, Context.LEGGED)
        which = f"trade {trade.id} of day {trade.day}" + f", the leg in {self._reference.name(trade.option)}" * is_leg
        return f"{which}, {made}, {change} (correction {event.number}): {event.reason}"
