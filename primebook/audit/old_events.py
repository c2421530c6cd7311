"""The one adapter for stored formats 1 and 2, whose events did not tell an order's life. It adds what they lack."""

from collections import defaultdict, deque
from dataclasses import dataclass

from primebook.audit.parties import parties_of
from primebook.engine import commands, events
from primebook.engine.commands import Command
from primebook.engine.events import Entered, Event
from primebook.engine.life import asked_for, role_in_fill
from primebook.engine.record import Legs, Ticket
from primebook.engine.terms import Kind, Role
from primebook.gateway.fix.format_2 import tickets_in
from primebook.journal.batches import Batch
from primebook.terms import Side, TimeInForce


@dataclass
class _Open:
    serial: int
    size: int
    left: int
    time_in_force: TimeInForce
    role: Role | None = None


class OldEvents:
    def __init__(self, strategies: dict[int, Legs]) -> None:
        self._strategies = strategies
        self._open: dict[tuple[str, int], _Open] = {}
        self._tickets: defaultdict[int, deque[Ticket]] = defaultdict(deque)
        self._is_old = False
        self._stand_ins = 0  # an order from a day that is not read gets a negative serial

    def begin(self, batch: Batch) -> None:
        self._is_old = batch.is_old
        self._tickets = tickets_in(batch.changes if batch.is_old else [])

    def complete(self, command: Command, happened: list[Event]) -> None:
        """Change one command's events in place. Newer events need only the serials that were made up here."""
        ended = []
        for position, event in enumerate(happened if self._is_old or self._open else []):
            if self._is_old:
                happened[position] = event = self._completed(command, event)
            for party in parties_of(event):
                order = None if party.kind is Kind.QUOTE else self._open.get((party.member, party.id))
                if order is not None:
                    party.serial, order.left = order.serial, party.left
                    ended += [] if party.left else [(party.member, party.id)]
            if isinstance(event, events.Replaced) and isinstance(command, commands.Replace):
                event.serial = self._open.get((event.member, command.target), event).serial
        for key in ended:
            self._open.pop(key, None)

    def _completed(self, command: Command, event: Event) -> Event:
        match event:
            case events.Accepted() if isinstance(command, commands.Replace | commands.Cancel):
                return self._change(command, event)
            case events.Accepted():
                asked = [order for order in asked_for(command, self._strategies) if order.id == event.id]
                return self._enter(asked[0], event.serial) if asked else event
            case events.Carried():
                event.size, event.ticket = event.party.left, self._next_ticket(event.party.id)
                event.legs = self._strategies.get(event.instrument, []) if event.complex else None
                self._stand_ins -= 1
                stand_in = _Open(self._stand_ins, event.size, event.size, TimeInForce.GTC)
                self._open.setdefault((event.party.member, event.party.id), stand_in)
            case events.Trade():
                self._give_role(event.buyer, event.taker is Side.BUY, event.auction)
                self._give_role(event.seller, event.taker is Side.SELL, event.auction)
            case events.AuctionStarted() if order := self._open.get((event.agency.member, event.agency.id)):
                order.role = Role.AGENCY
            case events.RouteReported():
                self._give_role(event.party, takes=True, auction=0)
            case events.Cancelled() if order := self._open.get((event.party.member, event.party.id)):
                order.size -= event.size if event.party.kind is not Kind.QUOTE else 0
        return event

    def _enter(self, order: Entered, serial: int) -> Entered:
        order.serial, order.ticket = serial, self._next_ticket(order.id)
        role = Role(order.kind) if order.kind in (Kind.AGENCY, Kind.CONTRA) else None
        role = Role.RESPONDER if order.answers else role
        self._open[order.member, order.id] = _Open(serial, order.size, order.size, order.time_in_force, role)
        return order

    def _change(self, command: commands.Replace | commands.Cancel, verdict: events.Accepted) -> Event:
        order, ticket = self._open.get((command.member, command.target)), self._next_ticket(command.target)
        if isinstance(command, commands.Cancel) or order is None or command.size <= order.size - order.left:
            return verdict
        left = command.size - order.size + order.left
        order.size, order.left, order.time_in_force = command.size, left, command.time_in_force or order.time_in_force
        terms = (order.size, left, command.limit, order.time_in_force, ticket)
        return events.Replaced(command.member, command.id, order.serial, *terms)

    def _give_role(self, party: events.Party, takes: bool, auction: int) -> None:
        order = None if party.kind is Kind.QUOTE else self._open.get((party.member, party.id))
        own = None if order is None else order.role
        has_rested = own is Role.AGENCY and party.kind is not Kind.AGENCY and not auction  # after a Complex Auction
        party.role = role_in_fill(None if has_rested else own, takes, auction)

    def _next_ticket(self, id: int) -> Ticket | None:
        return self._tickets[id].popleft() if self._tickets.get(id) else None
