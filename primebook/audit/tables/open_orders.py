"""Follows each order, response and paired order from its entry to its end."""

from collections.abc import Callable
from dataclasses import dataclass

from primebook.audit.entries import Entry, ReferenceData
from primebook.engine import commands, events
from primebook.engine.events import Party
from primebook.engine.record import Legs
from primebook.engine.terms import FIRST_ASSIGNED_ID, Kind
from primebook.terms import Origin, Side
from primebook.transport.store import Change

Entering = commands.NewOrder | commands.ComplexOrder | commands.PairedOrder | commands.Respond


@dataclass
class Order:
    entry: tuple[int, str, int]  # its day, date and time
    member: str
    id: int
    kind: str
    legs: Legs  # an option is one leg
    side: Side
    size: int
    limit: int | None
    origin: Origin
    account: str = ""
    time_in_force: str = ""
    auction: int = 0
    cl_ord_id: str = ""
    left: int = 0
    contracts: int = 0  # over all its legs
    paid: int = 0  # in cents, less what it was paid
    contracts_taken_back: int = 0  # by busts and adjustments
    cancel: events.Cancelled | None = None
    reject: str = ""

    @property
    def filled(self) -> int:
        return self._in_units(self.contracts)

    @property
    def taken_back(self) -> int:
        return self._in_units(self.contracts_taken_back)

    @property
    def status(self) -> str:
        if self.reject or self.left:
            return "rejected" if self.reject else "open"
        return "cancelled" if self.cancel else "filled" if self.contracts else "busted"

    @property
    def average_price(self) -> float | None:
        return (self.paid if self.side is Side.BUY else -self.paid) / self.filled if self.filled else None

    def _in_units(self, contracts: int) -> int:
        """A complex order's sizes are in units of its strategy."""
        return contracts // max(1, sum(abs(ratio) for _, ratio in self.legs))


class OpenOrders:
    def __init__(self, reference: ReferenceData, final_terms: Callable[[int, events.Trade], tuple[int, int]]) -> None:
        self.open: dict[tuple[str, int], Order] = {}
        self._reference = reference
        self._final_terms = final_terms
        self._names: dict[int, str] = {}  # the first ClOrdID of each FIX order in the batch in hand
        self._ended: list[Order] = []

    def note_names(self, changes: list[Change]) -> None:
        named = [(id, name) for table, name, id in reversed(changes) if " names " in table]
        self._names = {id: name for id, name in named if isinstance(id, int) and isinstance(name, str)}

    def of(self, party: Party) -> Order | None:
        return None if party.kind is Kind.QUOTE else self.open.get((party.member, party.id))

    def follow(self, entry: Entry) -> list[Order]:
        """Returns those that it ended or rejected. `of` knows them until the next call."""
        for ended in self._ended:
            if self.open.get((ended.member, ended.id)) is ended:
                del self.open[ended.member, ended.id]
        self._ended, command = [], entry.command
        for event in entry.events:
            if isinstance(event, events.Accepted | events.Rejected):
                if isinstance(command, Entering):
                    self._enter(entry, command, event)
                elif isinstance(command, commands.Replace) and isinstance(event, events.Accepted):
                    self._replace(command)
            elif type(event) is events.Trade:
                price, size = self._final_terms(entry.day, event)
                self._fill(event.buyer, size, price, event.size - size)
                self._fill(event.seller, size, -price, event.size - size)
            elif type(event) is events.RouteReported:
                self._fill(event.party, event.filled, event.price if event.side is Side.BUY else -event.price)
            elif type(event) is events.Cancelled and (order := self.of(event.party)) is not None:
                order.cancel = event
                self._note_left(order, event.party)
            elif type(event) is events.AuctionStarted:
                self._note_auction(command, event)
            elif type(event) is events.Carried and self.of(event.party) is None:
                self._carry(entry, event)
        return self._ended

    def _enter(self, entry: Entry, command: Entering, verdict: events.Accepted | events.Rejected) -> None:
        order = self._order_of(entry, command, verdict.id)
        if isinstance(verdict, events.Rejected):
            order.reject = verdict.reason
            self._ended.append(order)
        else:
            order.left, order.cl_ord_id = order.size, self._names.get(order.id, "") * (order.id >= FIRST_ASSIGNED_ID)
            self.open[order.member, order.id] = order

    def _order_of(self, entry: Entry, command: Entering, id: int) -> Order:
        limit = command.limit if isinstance(command, commands.NewOrder | commands.ComplexOrder) else command.price
        terms = (self._legs_of(command), command.side, command.size, limit, command.origin, command.account)
        order = Order((entry.day, entry.date, entry.time), command.member, id, "order", *terms)
        if isinstance(command, commands.Respond):
            order.kind, order.auction = "response", command.auction
        elif not isinstance(command, commands.PairedOrder):
            order.time_in_force = command.time_in_force.value
        elif id == command.id:
            order.kind = "cross" if command.cross else "agency"
        else:
            order.kind, order.side = "cross" if command.cross else "contra", command.side.opposite
            order.origin, order.account = command.contra_origin, command.contra_account
        return order

    def _legs_of(self, command: Entering) -> Legs:
        if isinstance(command, commands.ComplexOrder):
            return command.legs or self._instrument(command.strategy, True)
        if isinstance(command, commands.PairedOrder):
            return command.legs or self._instrument(command.option, command.complex)
        if isinstance(command, commands.Respond):
            return self._instrument(command.instrument, command.complex)
        return [(command.option, 1)]

    def _instrument(self, id: int, is_complex: bool) -> Legs:
        return self._reference.strategies.get(id, []) if is_complex else [(id, 1)]

    def _replace(self, command: commands.Replace) -> None:
        order = self.open.get((command.member, command.target))
        if order is not None and (left := command.size - order.size + order.left) > 0:
            order.size, order.left, order.limit = command.size, left, command.limit
            order.time_in_force = command.time_in_force.value if command.time_in_force else order.time_in_force

    def _fill(self, party: Party, size: int, paid: int, taken_back: int = 0) -> None:
        if (order := self.of(party)) is not None:
            order.contracts_taken_back += taken_back
            order.contracts, order.paid = order.contracts + size, order.paid + size * paid
            self._note_left(order, party)

    def _note_left(self, order: Order, party: Party) -> None:
        if order.left and not party.left:
            self._ended.append(order)
        order.left = party.left

    def _note_auction(self, command: commands.Command, started: events.AuctionStarted) -> None:
        contra = command.contra_id if isinstance(command, commands.PairedOrder) else started.agency.id
        for id in (started.agency.id, contra):
            if (order := self.open.get((started.agency.member, id))) is not None:
                order.auction = started.id

    def _carry(self, entry: Entry, event: events.Carried) -> None:
        """From a day that is not being read, so only what is left of it is known."""
        party, legs = event.party, self._instrument(event.instrument, event.complex)
        terms = (legs, event.side, party.left, event.limit, party.origin, "", "gtc")
        order = Order((entry.day, entry.date, entry.time), party.member, party.id, "order", *terms, left=party.left)
        self.open[party.member, party.id] = order
