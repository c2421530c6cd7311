"""The state of routing: a running Route Timer, and an ISO that is away."""

from typing import final

from ..events import Party
from .book import BookSide
from .order import Order
from .timers import Timer


@final
class RouteTimer(Timer):
    def __init__(self, id: int, due: int, side: BookSide, first: Party) -> None:
        super().__init__(id, due)
        self.side = side
        self.first = first
        self.orders: dict[int, Order] = {}  # by serial: the first and those that joined, while they keep their place


@final
class Route(Timer):
    """As a timer, it is due when the order's owner must be told that no report has come."""

    def __init__(self, id: int, due: int, order: Order, exchange: str, size: int, price: int) -> None:
        super().__init__(id, due)
        self.order = order
        self.exchange = exchange
        self.size = size
        self.price = price
        self.overdue = False
