"""Dividing contracts among the interest at one price (Rule 514)."""

from .state import by_time


class Division:
    """Hands out a quantity group by group. Nothing trades here: the result is in `shares`."""

    def __init__(self, quantity, response_cap=None):
        self.left = quantity
        self.response_cap = response_cap
        self.shares = {}

    def room(self, order):
        """How many more contracts this order can be given."""
        size = order.left
        if order.kind == "response" and self.response_cap is not None:
            size = min(size, self.response_cap)
        return size - self.shares.get(order, 0)

    def give(self, order, size):
        size = min(size, self.left, self.room(order))
        if size:
            self.shares[order] = self.shares.get(order, 0) + size
            self.left -= size

    def in_time_order(self, orders):
        for order in by_time(orders):
            self.give(order, self.left)

    def pro_rata_shares(self, orders):
        sizes = {order: self.room(order) for order in orders}
        total = sum(sizes.values())
        if total <= self.left:
            return sizes
        shares = {order: self.left * size // total for order, size in sizes.items()}
        odd = self.left - sum(shares.values())
        for order in sorted(orders, key=lambda order: (-sizes[order], order.time))[:odd]:
            shares[order] += 1
        return shares

    def pro_rata(self, orders):
        for order, size in self.pro_rata_shares(orders).items():
            self.give(order, size)


def has_priority(order, priority_members):
    """Whether this is a priority quote, or a market maker's response that is backed by one."""
    return order.kind in ("quote", "response") and order.origin == "mm" and order.member in priority_members


def share_book(quantity, orders, priority_members, lead=None):
    """Each resting order's share of an execution outside an auction."""
    priority = [order for order in orders if has_priority(order, priority_members)]
    leads = [order for order in priority if order.member == lead]
    others = [order for order in priority if order.member != lead]

    division = Division(quantity)
    division.in_time_order([order for order in orders if order.customer])
    if leads and others:
        percent = 60 if len(others) == 1 else 40
        division.give(leads[0], max(division.pro_rata_shares(priority)[leads[0]], division.left * percent // 100))
        division.pro_rata(others)
        division.pro_rata(leads)
    else:
        division.pro_rata(priority)
    division.pro_rata([order for order in orders if not order.customer and order not in priority])
    return division.shares


def share_responses(quantity, responses):
    """Each response's share once the agency order is out of the way: one group, at full size."""
    division = Division(quantity)
    division.pro_rata(responses)
    return division.shares
