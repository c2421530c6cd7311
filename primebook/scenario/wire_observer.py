"""Works out a scenario's outcomes from the wire alone: members' reports and the public feeds."""

from collections import defaultdict
from dataclasses import dataclass

from primebook.engine.state.ticks import on_tick
from primebook.engine.terms import Ticks
from primebook.process.errors import VenueError
from primebook.scenario.outcomes import Outcome, Outcomes, bbo
from primebook.scenario.symbols import Instrument, SymbolTable
from primebook.scenario.syntax import PriceAndSize
from primebook.terms import Side
from primebook.wire import ctom, feeds, mei, orders
from primebook.wire.layout import Message

_QUOTE_REASONS = {"C": "halted", "P": "bad_price", "Q": "bad_size", "M": "bad_size"}


@dataclass
class _QuoteSide:
    id: int
    left: int


class WireObserver:
    def __init__(self, symbols: SymbolTable, ticks: Ticks) -> None:
        self._symbols = symbols
        self._ticks = ticks
        self._underlyings: dict[int, str] = {}
        self._tops: dict[tuple[int, bool], dict[Side, PriceAndSize]] = defaultdict(dict)
        self._events: dict[int, feeds.LiquidityEvent | ctom.ComplexLiquidityEvent] = {}
        self._sales: dict[int, feeds.LastSale] = {}
        self._strategy_sales: dict[int, ctom.StrategySale] = {}
        self._halves: dict[tuple[int, bool], dict[Side, str]] = defaultdict(dict)
        # MEI says only that a class's quotes were pulled, so their sizes are kept here, as a market maker would.
        self._quotes: dict[tuple[str, int, Side], _QuoteSide] = {}

    def read_feed(self, outcomes: Outcomes, message: Message) -> None:
        match message:
            case feeds.Series():
                self._underlyings[message.product] = message.underlying
            case feeds.LiquidityEvent(type="O"):
                outcomes.add("imbalance", message.side, size=message.imbalance_size, price=message.price)
            case feeds.LiquidityEvent() | ctom.ComplexLiquidityEvent():
                self._events[message.event] = message
            case feeds.LastSale():
                self._sales[message.trade] = message
            case ctom.StrategySale():
                self._strategy_sales[message.trade] = message
            case feeds.OneSide(product=id) | ctom.OneSide(strategy=id):
                self._tops[id, isinstance(message, ctom.OneSide)][message.side] = (message.price, message.size)
            case feeds.BothSides(product=id) | ctom.StrategyTop(strategy=id):
                bid, offer = (message.bid, message.bid_size), (message.offer, message.offer_size)
                self._tops[id, isinstance(message, ctom.StrategyTop)] = {Side.BUY: bid, Side.SELL: offer}

    def top(self, on: Instrument) -> Outcome:
        return bbo(on, self._tops[on.id, on.complex])

    def read_answer(self, outcomes: Outcomes, subject: str, request: Message, answer: Message) -> None:
        if isinstance(answer, orders.Rejected):
            outcomes.reject(subject, answer.reason)
        elif isinstance(request, mei.BulkQuote) and isinstance(answer, mei.BulkQuoteResponse):
            for entry, result in zip(request.entries, answer.results):
                if result.status == mei.OK:
                    self._quotes[request.mpid, entry.product, entry.side] = _QuoteSide(request.id, entry.size)
                else:
                    outcomes.reject(subject, self._quote_reason(request, result.status))

    def _quote_reason(self, request: mei.BulkQuote, status: str) -> str:
        """MEI has one status for a price that is not valid, and for a valid one that breaks the collar."""
        if status == "P" and all(on_tick(self._ticks, entry.price) for entry in request.entries if entry.size):
            return "price_collar"
        return _QUOTE_REASONS.get(status, status)

    def read_report(self, outcomes: Outcomes, report: Message) -> None:
        names = self._symbols.names
        match report:
            case orders.Filled():
                self._fill(outcomes, names[report.id], report)
            case mei.Execution():
                self._shrink_quote(report.mpid, report.product, report)
                self._fill(outcomes, self._symbols.quote_name(report.mpid), report)
            case orders.Cancelled():
                outcomes.add("cancelled", names[report.id], size=report.size)
            case mei.CancelNotice():
                self._shrink_quote(report.mpid, report.instrument, report)
                outcomes.add("cancelled", self._symbols.quote_name(report.mpid), size=report.size)
            case mei.QuoteProtection():
                self._pull_quotes(outcomes, report)
            case orders.OptionOpened():
                outcomes.add("opened", self._symbols.option_name(report.product))
            case orders.EventStarted():
                self._event_started(outcomes, report)
            case orders.StrategyFilled():
                self._strategy_fill(outcomes, report)
            case orders.EventEnded():
                outcomes.add("end", names[report.id], report.ending)
            case orders.RouteStatus(status="S") | orders.FilledAway():
                kind = "filled_away" if isinstance(report, orders.FilledAway) else "route"
                exchange = self._symbols.exchanges.names[report.exchange]
                outcomes.add(kind, names[report.id], exchange, size=report.size, price=report.price)

    def _event_started(self, outcomes: Outcomes, report: orders.EventStarted) -> None:
        event, name = self._events.pop(report.event), self._symbols.names[report.id]
        if event.type == "R":
            outcomes.add("notify", name, event.side, size=event.size, price=event.price)
        else:
            outcomes.rfr(self._symbols, name, event.side, event.size, event.price)

    def _fill(self, outcomes: Outcomes, name: str, fill: orders.Filled | mei.Execution) -> None:
        """A trade counts once its buyer, its seller and ToM have all told of it alike."""
        sale, halves = self._sales.get(fill.trade), self._halves[fill.trade, False]
        if sale is None or (sale.product, sale.price, sale.size) != (fill.product, fill.price, fill.size):
            raise VenueError(f"ToM has {sale} for the fill {fill}")
        halves[fill.side] = name
        if len(halves) == 2 and sale.condition not in "fg":  # the legs of two complex orders' trade have no lines
            outcomes.trade(halves[Side.BUY], halves[Side.SELL], fill.size, fill.price)

    def _strategy_fill(self, outcomes: Outcomes, fill: orders.StrategyFilled) -> None:
        sale, halves = self._strategy_sales.get(fill.trade), self._halves[fill.trade, True]
        if sale is None or (sale.strategy, sale.price, sale.size) != (fill.strategy, fill.price, fill.size):
            raise VenueError(f"cToM has {sale} for the fill {fill}")
        halves[fill.side] = self._symbols.names[fill.id]
        if len(halves) == 2:
            outcomes.complex_trade(self._symbols, halves[Side.BUY], halves[Side.SELL], fill.size, fill.price)

    def _shrink_quote(self, mpid: str, product: int, report: mei.Execution | mei.CancelNotice) -> None:
        side = self._quotes.get((mpid, product, report.side))
        if side is not None and side.id == report.id:
            side.left -= report.size

    def _pull_quotes(self, outcomes: Outcomes, notice: mei.QuoteProtection) -> None:
        for (mpid, product, _), side in self._quotes.items():
            if side.left and (mpid, self._underlyings[product]) == (notice.mpid, notice.underlying):
                outcomes.add("cancelled", self._symbols.quote_name(mpid), size=side.left)
                side.left = 0
