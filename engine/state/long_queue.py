"""What keeps work on a long queue in step with what trades or moves, and not with the queue's length."""

from __future__ import annotations

from heapq import heapify, heappop, heappush
from typing import TYPE_CHECKING, Final, final

from ..terms import Kind
from .order import Order

if TYPE_CHECKING:
    from .ladder import Level

LONG: Final = 64  # orders


@final
class Ranking:
    """Some of a level's orders, largest first and of equals the earliest. Quotes, being few, are kept apart.

    It is told only of those that join. What has left or shrunk is found out when it comes to the top.
    """

    def __init__(self, level: Level, orders: list[Order]) -> None:
        self._level = level
        self._quotes = {order for order in orders if order.kind is Kind.QUOTE}
        self._heap = [(-order.left, order.place, order) for order in orders if order.kind is not Kind.QUOTE]
        self._entries_max = 2 * len(orders) + LONG
        heapify(self._heap)

    def add(self, order: Order) -> bool:
        """Returns False once it has grown enough to be worth making afresh."""
        if order.kind is Kind.QUOTE:
            self._quotes.add(order)
        else:
            heappush(self._heap, (-order.left, order.place, order))
        return len(self._heap) + len(self._quotes) <= self._entries_max

    def quotes(self) -> list[Order]:
        self._quotes = {quote for quote in self._quotes if quote.level is self._level}
        return list(self._quotes)

    def contenders(self, pool: int, total: int, unshared: int) -> list[Order]:
        """All that could get any of a pro rata `pool`, of which `unshared` is not due to other orders."""
        found: dict[int, Order] = {}
        while (order := self._pop()) is not None:
            if order.place not in found:
                found[order.place] = order
                share = pool * order.left // total
                unshared -= share
                if not share and len(found) >= unshared:  # enough are here for the odd contracts
                    break
        for order in found.values():
            heappush(self._heap, (-order.left, order.place, order))
        return list(found.values())

    def _pop(self) -> Order | None:
        while self._heap:
            size, place, order = heappop(self._heap)
            if order.level is self._level and order.place == place:
                if order.left == -size:
                    return order
                heappush(self._heap, (-order.left, place, order))
        return None


@final
class Shortcuts:
    """A level has these only once it has needed them. They change no outcome, so a snapshot does not keep them."""

    def __init__(self) -> None:
        self.ranking: Ranking | None = None  # of those after the customers
        self._inserted: dict[bool, Order] = {}  # the latest customer, and the latest other, to have gone in out of turn

    def order_ahead_of(self, order: Order, level: Level, later: Order) -> Order | None:
        """For an order that keeps an earlier place in time than `later`, which is the last of its kind.

        Such orders come in time order, so the search runs on from the one before, and from the back too.
        """
        earlier = self._inserted.get(order.customer)
        if earlier is None or earlier.level is not level or earlier.place > order.place:
            earlier = None if order.customer else level.last_customer
        self._inserted[order.customer] = order
        while True:
            following, preceding = level.first if earlier is None else earlier.behind, later.ahead
            if following is None or following.place > order.place:
                return earlier
            if preceding is None or preceding.place < order.place or preceding.customer != order.customer:
                return preceding
            earlier, later = following, preceding
