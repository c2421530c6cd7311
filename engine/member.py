"""What the engine knows of one MPID."""

from typing import Final, final

from engine.order import Order, Quote

IDS_PER_WORD: Final = 32


@final
class Member:
    def __init__(self, name: str) -> None:
        self.name = name
        self.orders: dict[int, Order] = {}  # live orders and responses, by the member's id
        self.quotes: list[Quote] = []
        self.used_ids: dict[int, int] = {}  # a sparse bitmap, since members count upward

    def has_used(self, id: int) -> bool:
        return (self.used_ids.get(id // IDS_PER_WORD, 0) >> (id % IDS_PER_WORD)) & 1 == 1

    def add(self, order: Order) -> None:
        word = order.id // IDS_PER_WORD
        self.used_ids[word] = self.used_ids.get(word, 0) | (1 << (order.id % IDS_PER_WORD))
        self.orders[order.id] = order
