"""Each order's life, summed up from its events."""

from collections.abc import Callable
from dataclasses import dataclass

from primebook.audit.entries import Entry
from primebook.engine import events
from primebook.engine.events import Entered, Party
from primebook.engine.record import Legs
from primebook.engine.terms import Kind
from primebook.terms import Side, TimeInForce

FinalTerms = Callable[[int, events.Trade], tuple[int, int]]  # the price and size of a day's trade, once corrected


@dataclass
class Life:
    entry: tuple[int, str, int]  # its day, date and time
    terms: Entered  # as they now stand
    first_cl_ord_id: str = ""
    auction: int = 0
    left: int = 0
    contracts: int = 0  # over all its legs
    paid: int = 0  # in cents, less what it was paid
    contracts_taken_back: int = 0  # by busts and adjustments
    cancel: events.Cancelled | None = None

    @property
    def key(self) -> tuple[str, int]:
        return self.terms.member, self.terms.id

    @property
    def legs(self) -> Legs:
        """An option is one leg."""
        return [(self.terms.instrument, 1)] if self.terms.legs is None else self.terms.legs

    def in_units(self, contracts: int) -> int:
        """A complex order's sizes are in units of its strategy."""
        return contracts // max(1, sum(abs(ratio) for _, ratio in self.legs))


def life_of(entry: Entry, terms: Entered) -> Life:
    name = "" if terms.ticket is None else terms.ticket.first_cl_ord_id or terms.ticket.cl_ord_id
    return Life((entry.day, entry.date, entry.time), terms, name, terms.answers or 0, terms.size)


class Lives:
    def __init__(self, final_terms: FinalTerms = lambda day, trade: (trade.price, trade.size)) -> None:
        self.open: dict[int, Life] = {}  # by serial
        self._final_terms = final_terms
        self._ended: list[Life] = []

    def follow(self, entry: Entry) -> list[Life]:
        """Return those that it ended. They stay in `open` until the next call."""
        for ended in self._ended:
            if self.open.get(ended.terms.serial) is ended:
                del self.open[ended.terms.serial]
        self._ended = []
        for event in entry.events:
            if type(event) is Entered:
                self.open[event.serial] = life_of(entry, event)
            elif type(event) is events.Replaced and (life := self.open.get(event.serial)):
                terms, life.left = life.terms, event.left
                terms.size, terms.limit, terms.time_in_force = event.size, event.limit, event.time_in_force
                terms.ticket = event.ticket or terms.ticket
            elif type(event) is events.Trade:
                price, size = self._final_terms(entry.day, event)
                self._fill(event.buyer, size, price, event.size - size)
                self._fill(event.seller, size, -price, event.size - size)
            elif type(event) is events.RouteReported:
                self._fill(event.party, event.filled, event.price if event.side is Side.BUY else -event.price)
            elif type(event) is events.Cancelled and (life := self._fill(event.party, 0, 0)):
                life.cancel = event
            elif type(event) is events.AuctionStarted:
                for entered in [each for each in entry.events if type(each) is Entered]:
                    self.open[entered.serial].auction = event.id
            elif type(event) is events.Carried and event.party.serial not in self.open:
                self._carry(entry, event)
        return self._ended

    def of(self, party: Party) -> Life | None:
        return None if party.kind is Kind.QUOTE else self.open.get(party.serial)

    def _fill(self, party: Party, size: int, price: int, taken_back: int = 0) -> Life | None:
        if (life := self.of(party)) is not None:
            life.contracts, life.paid = life.contracts + size, life.paid + size * price
            life.contracts_taken_back += taken_back
            if life.left and not party.left:
                self._ended.append(life)
            life.left = party.left
        return life

    def _carry(self, entry: Entry, event: events.Carried) -> None:
        """Its earlier fills are not known, so it counts as an order for what is left of it."""
        party = event.party
        which = (party.member, party.id, party.serial, party.kind, party.origin, event.instrument, event.legs)
        terms = (event.side, party.left, event.limit, TimeInForce.GTC, event.account, event.ticket)
        self.open[party.serial] = life_of(entry, Entered(*which, *terms))
