"""What one command of a scenario caused."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from engine import events
from engine.events import Event
from engine.terms import AuctionKind, Context, Side
from primebook.terms import dollars
from service.explain import explain, explain_complex
from service.scenario.cast import Cast, Instrument
from service.scenario.syntax import PriceAndSize, spell_side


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

    def add(self, *words: str, size: int | None = None, price: int | None = None) -> None:
        self.all.append(Outcome(words, size, price))

    def reject(self, name: str, reason: str) -> None:
        """The two sides of a quote make one line."""
        if not self.rejected:
            self.rejected = True
            self.add("reject", name, reason)

    def trade(self, buyer: str, seller: str, size: int, price: int, note: str = "") -> None:
        """Trades of one buyer, seller and price make one line."""
        outcome = self._trades.get((buyer, seller, price))
        if outcome is None:
            outcome = self._trades[buyer, seller, price] = Outcome(("trade", buyer, seller), 0, price)
            self.all.append(outcome)
        outcome.size = size + (outcome.size or 0)
        outcome.notes += [note] if note else []

    def complex_trade(self, cast: Cast, buyer: str, seller: str, size: int, price: int, note: str = "") -> None:
        """Takes the strategy's canonical terms."""
        on = cast.strategy_between(buyer, seller)
        buyer, seller = (seller, buyer) if on.flipped else (buyer, seller)
        self.trade(buyer, seller, size, on.price(price), note)

    def rfr(self, cast: Cast, name: str, side: Side, size: int, price: int) -> None:
        on = cast.entered_on[name]
        self.add("rfr", name, on.side(side), size=size, price=on.price(price))


def bbo(on: Instrument, tops: Mapping[Side, PriceAndSize]) -> Outcome:
    """`tops` are in the venue's terms."""
    sides = [tops.get(on.side(side), (0, 0)) for side in Side]
    return Outcome(("bbo", *(spell_side((on.price(price), size)) for price, size in sides)))


def outcomes_of(cast: Cast, subject: str, happened: Iterable[Event]) -> Outcomes:
    outcomes = Outcomes()
    for event in happened:
        match event:
            case events.Rejected():
                outcomes.reject(subject, event.reason)
            case events.Trade() if event.context is not Context.COMPLEX:
                names = cast.name_of(event.buyer), cast.name_of(event.seller)
                outcomes.trade(*names, event.size, event.price, explain(event))
            case events.StrategyListed():
                cast.legs[event.id] = [product for product, _ in event.legs]
            case events.ComplexTrade() if event.maker is not None:
                taker, maker = cast.name_of(event.taker), cast.name_of(event.maker)
                note = explain_complex(event, [cast.option_name(product) for product in cast.legs[event.strategy]])
                buyer, seller = (taker, maker) if event.side is Side.BUY else (maker, taker)
                outcomes.complex_trade(cast, buyer, seller, event.size, event.price, note)
            case events.Cancelled():
                outcomes.add("cancelled", cast.name_of(event.party), size=event.size)
            case events.AuctionStarted():
                cast.auctions[event.instrument, event.kind is AuctionKind.COMPLEX] = event.id
                outcomes.rfr(cast, cast.name_of(event.agency), event.side, event.size, event.price)
            case events.AuctionEnded():
                cast.end_event(event.id)
                outcomes.add("end", cast.name_of(event.agency), event.ending)
            case events.RouteTimerStarted():
                cast.route_timers[event.option, event.side] = event.id
                outcomes.add("notify", cast.name_of(event.party), event.side, size=event.size, price=event.price)
            case events.RouteTimerEnded():
                cast.end_event(event.id)
                outcomes.add("end", cast.name_of(event.party), event.ending)
            case events.Routed():
                whose = cast.routes[event.route] = cast.name_of(event.party), cast.exchanges.names[event.exchange]
                outcomes.add("route", *whose, size=event.size, price=event.price)
            case events.RouteReported():
                whose = cast.routes.pop(event.route)
                if event.filled:
                    outcomes.add("filled_away", *whose, size=event.filled, price=event.price)
    return outcomes
