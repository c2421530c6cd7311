"""When others traded at a resting order's price, and it did not."""

from collections.abc import Iterator

from primebook.audit.entries import Entry
from primebook.audit.shortfalls import Allocation, took
from primebook.audit.wording import clock_time
from primebook.engine import commands, events
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, Context
from primebook.terms import Origin


class PassingOver:
    """Follows one order on an option."""

    def __init__(self, member: str, id: int) -> None:
        self._key = (member, id)
        self._order: commands.NewOrder | None = None  # while it is open
        self._limit: int | None = None

    def follow(self, entry: Entry) -> Iterator[str]:
        command, allocation = entry.command, Allocation()
        for event in entry.events:
            if (
                type(event) is events.Accepted
                and type(command) is commands.NewOrder
                and (command.member, command.id) == self._key
            ):
                self._order, self._limit = command, command.limit
            elif (
                type(event) is events.Accepted
                and type(command) is commands.Replace
                and (command.member, command.target) == self._key
            ):
                self._limit = command.limit
            elif type(event) is events.Trade:
                if self._is_at_its_price(event):
                    allocation.add(event)
                self._note_end(event.buyer, event.seller)
            elif isinstance(event, events.Cancelled | events.RouteReported):
                self._note_end(event.party)
        if self._order is not None and allocation.by_price and (*self._key, 0) not in allocation.fills:
            others = "; ".join(took(groups, price) for price, groups in allocation.by_price.items())
            tier = "tier 1, in time order" if self._order.origin is Origin.CUSTOMER else "tier 3"
            yield f"{entry.date} {clock_time(entry.time)}  not filled  # {tier}; {others}"

    def _is_at_its_price(self, trade: events.Trade) -> bool:
        order = self._order
        if order is None or trade.context in (*BETWEEN_COMPLEX_ORDERS, Context.CROSS):
            return False
        return (trade.option, trade.price, trade.taker) == (order.option, self._limit, order.side.opposite)

    def _note_end(self, *parties: events.Party) -> None:
        if any((party.member, party.id) == self._key and not party.left for party in parties):
            self._order = None
