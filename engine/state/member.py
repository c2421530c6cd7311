"""What the engine knows of one MPID, and of the firm that trades under it."""

from collections import deque
from typing import Final, final

from primebook.by_id import ById

from ..terms import MILLISECOND, Kind
from .order import MISSING, Order, Quote
from .position import Position
from .used_ids import UsedIds

PARTS_PER_PERCENT: Final = 10_000_000  # fills are rounded up to this, so that three thirds make a whole

# What a mass cancel or the Aggregate Risk Manager can lock in a class, as bits.
QUOTES: Final = 1
EQUOTES: Final = 2
COMPLEX_EQUOTES: Final = 4


@final
class Engagement:
    """The Aggregate Risk Manager's count in one class: each recent fill's time, and its part of the quote's size."""

    def __init__(self) -> None:
        self.fills: deque[tuple[int, int]] = deque()
        self.total = 0

    def add(self, time: int, parts: int) -> None:
        self.fills.append((time, parts))
        self.total += parts

    def forget_until(self, time: int) -> None:
        while self.fills and self.fills[0][0] <= time:
            self.total -= self.fills.popleft()[1]


@final
class Firm:
    """Own interest, the count of participants and self-trade prevention go by firm. All else goes by MPID."""

    def __init__(self, name: str) -> None:
        self.name = name  # "" for an MPID that has joined none
        self.mpids_preventing_self_trades = 0  # any one of them speaks for it


@final
class Member:
    def __init__(self, name: str) -> None:
        self.name = name
        self.firm = Firm("")
        self.orders: dict[int, Order] = {}  # live orders and responses, by the member's id
        self.equotes: dict[int, Order] = {}  # those of them that are eQuotes
        self.quotes: dict[str, list[Quote]] = {}  # by class
        self.quotes_by_option: ById[Quote] = ById()
        self.used_ids = UsedIds({})
        self.positions: ById[Position] = ById()
        self.killed = False
        self.prevents_self_trades = False
        self.size_max = MISSING
        self.notional_max = 0  # in cents; 0 is no limit
        self.open_orders_max = MISSING
        self.locks: dict[str, int] = {}  # by class
        self.arm: dict[str, tuple[int, int]] = {}  # percent and period in ms, by class; "" is the default
        self.engagements: dict[str, Engagement] = {}

    def add(self, order: Order) -> None:
        self.used_ids.add(order.id)
        self.orders[order.id] = order
        if order.kind is Kind.EQUOTE:
            self.equotes[order.id] = order

    def remove(self, order: Order) -> None:
        del self.orders[order.id]
        if order.kind is Kind.EQUOTE:
            del self.equotes[order.id]

    def position(self, option: int) -> Position:
        position = self.positions.get(option)
        if position is None:
            position = Position(option, 0, 0, 0)
            self.positions.add(position)
        return position

    def forget_quotes(self) -> None:
        self.quotes, self.quotes_by_option = {}, ById()

    def has_priority_quote(self, option: int) -> bool:
        quote = self.quotes_by_option.get(option)
        return quote is not None and quote.has_priority()

    def engage(self, time: int, quote: Order, size: int) -> bool:
        """Count a quote's fill. Returns whether the sum over the counting period has reached the limit."""
        underlying = quote.side.book.option_class.underlying
        setting = self.arm.get(underlying) or self.arm.get("")
        if setting is None:
            return False
        percent, period_ms = setting
        engagement = self.engagements.get(underlying)
        if engagement is None:
            engagement = self.engagements[underlying] = Engagement()
        engagement.forget_until(time - period_ms * MILLISECOND)
        engagement.add(time, (size * 100 * PARTS_PER_PERCENT + quote.size - 1) // quote.size)
        return engagement.total >= percent * PARTS_PER_PERCENT
