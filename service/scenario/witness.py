"""Works out a scenario's outcomes from the wire alone: members' reports and the public feeds."""

from collections import defaultdict
from dataclasses import dataclass

from primebook.terms import Side
from primebook.wire import feeds, mei, orders
from primebook.wire.layout import Message
from service.errors import VenueError
from service.scenario.cast import Cast
from service.scenario.outcomes import Outcome, Outcomes
from service.scenario.syntax import PriceAndSize, spell_side

_QUOTE_REASONS = {"C": "halted", "P": "bad_price", "Q": "bad_size", "M": "bad_size"}


@dataclass
class _QuoteSide:
    id: int
    left: int


class Witness:
    def __init__(self, cast: Cast) -> None:
        self._cast = cast
        self._underlyings: dict[int, str] = {}
        self._tops: dict[tuple[int, Side], PriceAndSize] = {}
        self._events: dict[int, feeds.LiquidityEvent] = {}
        self._sales: dict[int, feeds.LastSale] = {}
        self._halves: dict[int, dict[Side, str]] = defaultdict(dict)
        # MEI says only that a class's quotes were pulled, so their sizes are kept here, as a market maker would.
        self._quotes: dict[tuple[str, int, Side], _QuoteSide] = {}

    def read_feed(self, message: Message) -> None:
        match message:
            case feeds.Series():
                self._underlyings[message.product] = message.underlying
            case feeds.LiquidityEvent():
                self._events[message.event] = message
            case feeds.LastSale():
                self._sales[message.trade] = message
            case feeds.OneSide():
                self._tops[message.product, message.side] = (message.price, message.size)
            case feeds.BothSides():
                self._tops[message.product, Side.BUY] = (message.bid, message.bid_size)
                self._tops[message.product, Side.SELL] = (message.offer, message.offer_size)

    def top(self, product: int) -> Outcome:
        return Outcome(("bbo", *(spell_side(self._tops.get((product, side))) for side in Side)))

    def read_answer(self, outcomes: Outcomes, subject: str, request: Message, answer: Message) -> None:
        if isinstance(answer, orders.Rejected):
            outcomes.reject(subject, answer.reason)
        elif isinstance(request, mei.BulkQuote) and isinstance(answer, mei.BulkQuoteResponse):
            for entry, result in zip(request.entries, answer.results):
                if result.status == mei.OK:
                    self._quotes[request.mpid, entry.product, entry.side] = _QuoteSide(request.id, entry.size)
                else:
                    outcomes.reject(subject, _QUOTE_REASONS.get(result.status, result.status))

    def read_report(self, outcomes: Outcomes, report: Message) -> None:
        names = self._cast.names
        match report:
            case orders.Filled():
                self._fill(outcomes, names[report.id], report)
            case mei.Execution():
                self._shrink_quote(report.mpid, report.product, report)
                self._fill(outcomes, self._cast.quote_name(report.mpid), report)
            case orders.Cancelled():
                outcomes.add("cancelled", names[report.id], size=report.size)
            case mei.CancelNotice():
                self._shrink_quote(report.mpid, report.instrument, report)
                outcomes.add("cancelled", self._cast.quote_name(report.mpid), size=report.size)
            case mei.QuoteProtection():
                self._pull_quotes(outcomes, report)
            case orders.EventStarted():
                event = self._events.pop(report.event)
                outcomes.add(
                    "notify" if event.type == "R" else "rfr",
                    names[report.id],
                    event.side,
                    size=event.size,
                    price=event.price,
                )
            case orders.EventEnded():
                outcomes.add("end", names[report.id], report.ending)
            case orders.RouteStatus(status="S") | orders.FilledAway():
                kind = "filled_away" if isinstance(report, orders.FilledAway) else "route"
                exchange = self._cast.exchanges.names[report.exchange]
                outcomes.add(kind, names[report.id], exchange, size=report.size, price=report.price)

    def _fill(self, outcomes: Outcomes, name: str, fill: orders.Filled | mei.Execution) -> None:
        """A trade counts once its buyer, its seller and ToM have all told of it alike."""
        sale, halves = self._sales.get(fill.trade), self._halves[fill.trade]
        if sale is None or (sale.product, sale.price, sale.size) != (fill.product, fill.price, fill.size):
            raise VenueError(f"ToM has {sale} for the fill {fill}")
        halves[fill.side] = name
        if len(halves) == 2:
            outcomes.trade(halves[Side.BUY], halves[Side.SELL], fill.size, fill.price)
            del self._halves[fill.trade], self._sales[fill.trade]

    def _shrink_quote(self, mpid: str, product: int, report: mei.Execution | mei.CancelNotice) -> None:
        side = self._quotes.get((mpid, product, report.side))
        if side is not None and side.id == report.id:
            side.left -= report.size

    def _pull_quotes(self, outcomes: Outcomes, notice: mei.QuoteProtection) -> None:
        for (mpid, product, _), side in self._quotes.items():
            if side.left and (mpid, self._underlyings[product]) == (notice.mpid, notice.underlying):
                outcomes.add("cancelled", self._cast.quote_name(mpid), size=side.left)
                side.left = 0
