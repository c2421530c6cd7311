"""What one command of a scenario caused."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from primebook.audit.explanations import explain, explain_complex
from primebook.audit.shortfalls import shortfalls
from primebook.engine import events
from primebook.engine.events import Event
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, COMPLEX_AUCTIONS
from primebook.gateway.rejects import explain_reject
from primebook.prices import dollars
from primebook.scenario.symbols import Instrument, SymbolTable
from primebook.scenario.syntax import PriceAndSize, spell_side
from primebook.terms import Side


@dataclass
class Outcome:
    """Its line is its words, then its size and price if it has them."""

    words: tuple[str, ...]
    size: int | None = None
    price: int | None = None
    notes: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        size, price = (
            "" if self.size is None else f" {self.size}",
            "" if self.price is None else f" {dollars(self.price)}",
        )
        return " ".join(self.words) + size + price


class Outcomes:
    def __init__(self) -> None:
        self.all: list[Outcome] = []
        self.rejected = False
        self._trades: dict[tuple[str, str, int], Outcome] = {}

    def add(self, *words: str, size: int | None = None, price: int | None = None, note: str = "") -> None:
        self.all.append(Outcome(words, size, price, [note] if note else []))

    def reject(self, name: str, reason: str, note: str = "") -> None:
        """The two sides of a quote make one line."""
        if not self.rejected:
            self.rejected = True
            self.add("reject", name, reason, note=note)

    def trade(self, buyer: str, seller: str, size: int, price: int, note: str = "") -> None:
        """Trades of one buyer, seller and price make one line."""
        outcome = self._trades.get((buyer, seller, price))
        if outcome is None:
            outcome = self._trades[buyer, seller, price] = Outcome(("trade", buyer, seller), 0, price)
            self.all.append(outcome)
        outcome.size = size + (outcome.size or 0)
        outcome.notes += [note] if note else []

    def complex_trade(
        self, symbols: SymbolTable, buyer: str, seller: str, size: int, price: int, note: str = ""
    ) -> None:
        """Takes the strategy's canonical terms."""
        on = symbols.strategy_between(buyer, seller)
        buyer, seller = (seller, buyer) if on.flipped else (buyer, seller)
        self.trade(buyer, seller, size, on.price(price), note)

    def rfr(self, symbols: SymbolTable, name: str, side: Side, size: int, price: int) -> None:
        on = symbols.entered_on[name]
        self.add("rfr", name, on.side(side), size=size, price=on.price(price))


def bbo(on: Instrument, tops: Mapping[Side, PriceAndSize | None]) -> Outcome:
    """`tops` are in the venue's terms."""
    sides = [tops.get(on.side(side)) or (0, 0) for side in Side]
    return Outcome(("bbo", *(spell_side((on.price(price), size)) for price, size in sides)))


def outcomes_of(symbols: SymbolTable, subject: str, happened: list[Event]) -> Outcomes:
    outcomes, reasons = Outcomes(), shortfalls(happened, symbols.member_name)
    for event in happened:
        match event:
            case events.Rejected():
                outcomes.reject(subject, event.reason, explain_reject(event))
            case events.Trade() if event.context not in BETWEEN_COMPLEX_ORDERS:
                names = symbols.name_of(event.buyer), symbols.name_of(event.seller)
                outcomes.trade(*names, event.size, event.price, explain(event))
            case events.StrategyListed():
                symbols.legs[event.id] = [product for product, _ in event.legs]
            case events.ComplexTrade() if event.maker is not None:
                taker, maker = symbols.name_of(event.taker), symbols.name_of(event.maker)
                note = explain_complex(
                    event, [symbols.option_name(product) for product in symbols.legs[event.strategy]]
                )
                buyer, seller = (taker, maker) if event.side is Side.BUY else (maker, taker)
                outcomes.complex_trade(symbols, buyer, seller, event.size, event.price, note)
            case events.Cancelled():
                outcomes.add("cancelled", symbols.name_of(event.party), size=event.size, note=next(reasons)[1])
            case events.AuctionStarted():
                symbols.auctions[event.instrument, event.kind in COMPLEX_AUCTIONS] = event.id
                outcomes.rfr(symbols, symbols.name_of(event.agency), event.side, event.size, event.price)
            case events.AuctionEnded():
                symbols.end_event(event.id)
                outcomes.add("end", symbols.name_of(event.agency), event.ending)
            case events.Imbalance():
                outcomes.add("imbalance", event.side, size=event.unfilled, price=event.price)
            case events.Opened():
                outcomes.add("opened", symbols.option_name(event.option))
            case events.RouteTimerStarted():
                symbols.route_timers[event.option, event.side] = event.id
                outcomes.add("notify", symbols.name_of(event.party), event.side, size=event.size, price=event.price)
            case events.RouteTimerEnded():
                symbols.end_event(event.id)
                outcomes.add("end", symbols.name_of(event.party), event.ending)
            case events.Routed():
                whose = symbols.routes[event.route] = (
                    symbols.name_of(event.party),
                    symbols.exchanges.names[event.exchange],
                )
                outcomes.add("route", *whose, size=event.size, price=event.price)
            case events.RouteReported():
                whose = symbols.routes.pop(event.route)
                if event.filled:
                    outcomes.add("filled_away", *whose, size=event.filled, price=event.price)
    return outcomes
