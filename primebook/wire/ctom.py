"""The feed messages about strategies: cToM 1.3a, and AIS's `C` and `l`."""

from typing import Annotated, ClassVar

from primebook.terms import Side
from primebook.wire.fields import (
    I32,
    U8,
    U16,
    U32,
    Char,
    Mpid,
    Nanoseconds,
    NetPrice,
    OptionalOriginCode,
    Reserved,
    ShortNetPrice,
    SideCode,
    Underlying,
)
from primebook.wire.layout import Message, declared_in
from primebook.wire.reference import Leg

Condition = Annotated[Char, "`A` regular, `T` halted"]


class Strategy(Message, frozen=True):
    """A strategy is defined."""

    code = b"C"
    nanoseconds: Nanoseconds
    strategy: U32
    underlying: Underlying
    active: Annotated[Char, "`A`", Reserved(1)]
    reason: Annotated[Char, "`N` new", Reserved(10)]
    count: U8
    legs: list[Leg]


class ComplexLiquidityEvent(Message, frozen=True):
    """A Complex Auction or a cPRIME has begun."""

    code = b"l"
    nanoseconds: Nanoseconds
    strategy: U32
    type: Annotated[Char, "`C` Complex Auction, `P` cPRIME"]
    event: U32
    side: SideCode
    price: Annotated[NetPrice, "the order's limit, or the implied price if that is better. `P`: the initiating price"]
    matched_size: Annotated[U32, "what rests on the strategy book at that price or better. `P`: the auction size"]
    imbalance_size: Annotated[I32, "the rest of the order"]
    attributable_id: Annotated[Mpid, "blank"]
    origin: Annotated[OptionalOriginCode, Reserved(7)]

    @property
    def size(self) -> int:
        return self.matched_size + self.imbalance_size


class OneSide(Message, frozen=True):
    """One side of a strategy book's top. An empty side has price 0 and size 0."""

    side: ClassVar[Side]
    nanoseconds: Nanoseconds
    strategy: U32
    price: ShortNetPrice
    size: U16
    customer_size: U16
    condition: Condition


class OneSideWide(OneSide, frozen=True):
    """The same, for a price outside -327.68 to 327.67 or a size above 65,535."""

    price: NetPrice
    size: U32
    customer_size: U32


class StrategyBid(OneSide, frozen=True):
    code, side = b"b", Side.BUY


class StrategyOffer(OneSide, frozen=True):
    code, side = b"o", Side.SELL


class WideStrategyBid(OneSideWide, frozen=True):
    code, side = b"e", Side.BUY


class WideStrategyOffer(OneSideWide, frozen=True):
    code, side = b"f", Side.SELL


class StrategyTop(Message, frozen=True):
    """Both sides of a strategy book's top."""

    code = b"m"
    nanoseconds: Nanoseconds
    strategy: U32
    bid: ShortNetPrice
    bid_size: U16
    bid_customer_size: U16
    bid_condition: Condition
    offer: ShortNetPrice
    offer_size: U16
    offer_customer_size: U16
    offer_condition: Condition


class WideStrategyTop(StrategyTop, frozen=True):
    """The same, for a price outside -327.68 to 327.67 or a size above 65,535."""

    code = b"w"
    bid: NetPrice
    bid_size: U32
    bid_customer_size: U32
    offer: NetPrice
    offer_size: U32
    offer_customer_size: U32


class StrategySale(Message, frozen=True):
    """A strategy traded. Its legs print on ToM."""

    code = b"t"
    nanoseconds: Nanoseconds
    strategy: U32
    trade: Annotated[U32, "numbered apart from ToM's"]
    price: NetPrice
    size: U32
    condition: Annotated[Char, "`S` with another complex order, `L` legged", Reserved(16, b" ")]


MESSAGES: list[type[Message]] = declared_in(__name__)
