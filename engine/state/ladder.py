"""One side's interest, by price and then in queue order.

Finding a price costs log(prices). Joining or leaving a queue costs the same however long it is.
"""

from __future__ import annotations

from typing import final

from mypy_extensions import mypyc_attr

from ..terms import Kind
from .long_queue import Shortcuts
from .order import MISSING, UNLIMITED, Order


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Level:
    """The queue at one price: customers in time order, then everyone else in time order.

    Managed interest is booked at one level and counted in the displayed sizes of another.
    """

    def __init__(self, ladder: Ladder, price: int) -> None:
        self.ladder = ladder
        self.price = price
        self.size = 0
        self.first: Order | None = None
        self.last_customer: Order | None = None
        self.last: Order | None = None
        self.shortcuts: Shortcuts | None = None
        self.displayed_size = 0
        self.displayed_customer_size = 0
        self.displayed_public_size = 0

    def orders(self) -> list[Order]:
        return self.customers(MISSING) + self.after_customers()

    def first_customer(self) -> Order | None:
        return None if self.last_customer is None else self.first

    def has_customer(self) -> bool:
        return self.last_customer is not None

    def customers(self, enough: int) -> list[Order]:
        """Return them in time order, until their sizes reach `enough`, so that a long queue costs no more."""
        found, order = [], self.first
        while order is not None and order.customer and enough > 0:
            found.append(order)
            enough, order = enough - order.left, order.behind
        return found

    def customer_size(self, enough: int) -> int:
        """Return the booked size of its customers. Counting stops at `enough`."""
        return sum([order.left for order in self.customers(enough)])

    def after_customers(self, count_max: int = MISSING) -> list[Order]:
        found: list[Order] = []
        order = self.first if self.last_customer is None else self.last_customer.behind
        while order is not None and len(found) < count_max:
            found.append(order)
            order = order.behind
        return found

    def has_only_quotes(self) -> bool:
        order = self.first
        while order is not None and order.kind is Kind.QUOTE:
            order = order.behind
        return order is None

    def join(self, order: Order) -> None:
        ahead = self.last_customer if order.customer else self.last
        if ahead is not None and ahead.place > order.place and ahead.customer == order.customer:
            ahead = self.with_shortcuts().order_ahead_of(order, self, ahead)
        behind = self.first if ahead is None else ahead.behind
        self._link(ahead, order)
        self._link(order, behind)
        if order.customer and ahead is self.last_customer:
            self.last_customer = order
        order.level = self
        self.size += order.left
        shortcuts = self.shortcuts
        if shortcuts is not None and shortcuts.ranking is not None and not order.customer:
            shortcuts.ranking = shortcuts.ranking if shortcuts.ranking.add(order) else None

    def with_shortcuts(self) -> Shortcuts:
        if self.shortcuts is None:
            self.shortcuts = Shortcuts()
        return self.shortcuts

    def leave(self, order: Order) -> None:
        if order is self.last_customer:
            self.last_customer = order.ahead
        self._link(order.ahead, order.behind)
        order.ahead = None
        order.behind = None
        order.level = None
        self.size -= order.left

    def display(self, order: Order, change: int) -> None:
        self.displayed_size += change
        if order.public:
            self.displayed_public_size += change
            if order.customer:
                self.displayed_customer_size += change

    def _link(self, ahead: Order | None, behind: Order | None) -> None:
        if ahead is None:
            self.first = behind
        else:
            ahead.behind = behind
        if behind is None:
            self.last = ahead
        else:
            behind.ahead = ahead


class Ladder:
    """Price levels, worst first. Its comparisons let one code path serve both buying and selling."""

    def __init__(self, buys: bool) -> None:
        self.buys = buys
        self.missing = -MISSING if buys else MISSING
        self.market = UNLIMITED if buys else -UNLIMITED
        self.levels: list[Level] = []

    def better(self, price: int, other: int) -> bool:
        """Whether `price` is the higher bid, or the lower offer."""
        return price > other if self.buys else price < other

    def reaches(self, limit: int, price: int) -> bool:
        """Whether interest on this side with `limit` may trade at `price`."""
        return limit >= price if self.buys else limit <= price

    def best_of(self, price: int, other: int) -> int:
        return price if self.better(price, other) else other

    def worst_of(self, price: int, other: int) -> int:
        return other if self.better(price, other) else price

    def cent_better(self, price: int) -> int:
        return price + 1 if self.buys else price - 1

    def best_level(self) -> Level | None:
        """The best level at which anything is booked."""
        for level in reversed(self.levels):
            if level.size:
                return level
        return None

    def best_price(self) -> int:
        level = self.best_level()
        return self.missing if level is None else level.price

    def levels_to(self, limit: int) -> list[Level]:
        """The levels with booked interest at `limit` or better, best first."""
        found = []
        for level in reversed(self.levels):
            if self.better(limit, level.price):
                break
            if level.size:
                found.append(level)
        return found

    def orders(self) -> list[Order]:
        """Everything booked, best price first."""
        return [order for level in reversed(self.levels) for order in level.orders()]

    def find(self, price: int) -> Level | None:
        index = self._position(price)
        if index < len(self.levels) and self.levels[index].price == price:
            return self.levels[index]
        return None

    def level_at(self, price: int) -> Level:
        index = self._position(price)
        if index == len(self.levels) or self.levels[index].price != price:
            self.levels.insert(index, Level(self, price))
        return self.levels[index]

    def drop_if_empty(self, level: Level) -> None:
        if level.first is None and not level.displayed_size:
            level.shortcuts = None
            self.levels.pop(self._position(level.price))

    def _position(self, price: int) -> int:
        low, high = 0, len(self.levels)
        while low < high:
            middle = (low + high) >> 1
            if self.better(price, self.levels[middle].price):
                low = middle + 1
            else:
                high = middle
        return low
