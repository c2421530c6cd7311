"""The messages of AIS 2.6 and ToM 2.5. Those about strategies are in `ctom`."""

from typing import Annotated, ClassVar

from primebook.symbols import symbol_of
from primebook.terms import Side
from primebook.wire import ctom
from primebook.wire.fields import (
    U8,
    U16,
    U32,
    Char,
    Flag,
    Mpid,
    Nanoseconds,
    OptionalOriginCode,
    Price,
    Reserved,
    ShortPrice,
    SideCode,
    Text8,
    Underlying,
    alpha,
)
from primebook.wire.layout import Catalogue, Message, declared_in

PROTOCOLS = {"ais": "AIS2.6", "tom": "TOM2.5", "ctom": "CTOM1.3"}
REFRESH = b"R"
END_OF_REFRESH = b"E"
REFRESH_TYPES = {"ais": "PCUS", "tom": "PQUS", "ctom": "PCTUS"}

QuoteCondition = Annotated[Char, "`A` regular, `B` a public customer is there, `T` halted or in pre-open"]
CustomerSize16 = Annotated[U16, "the Priority Customer part"]
CustomerSize32 = Annotated[U32, "the Priority Customer part"]


class SystemTime(Message, frozen=True):
    """The second that later messages' nanoseconds belong to."""

    code = b"1"
    seconds: Annotated[U32, "since the Unix epoch"]


class Series(Message, frozen=True):
    """An option is listed."""

    code = b"P"
    nanoseconds: Nanoseconds
    product: U32
    underlying: Underlying
    root: Annotated[str, alpha(6)]
    expiry: Annotated[Text8, "`YYYYMMDD`"]
    strike: Price
    call_or_put: Annotated[Char, "`C`, `P`"]
    opens: Annotated[Text8, "`HH:MM:SS`"]
    closes: Text8
    restricted: Flag
    long_term: Flag
    active: Annotated[Char, "`A`, or `I` once delisted"]
    posting_ticks: Annotated[Char, "`P` penny, `N` penny_nickel, `D` nickel_dime"]
    accepting_ticks: Char
    opening_market: Annotated[Char, "`E`"]
    priority_width: Annotated[Price, Reserved(8)]

    @property
    def symbol(self) -> str:
        """Its OCC symbol, unpadded."""
        return symbol_of(self.root, self.expiry, self.strike, self.call_or_put == "C")


class SystemState(Message, frozen=True):
    """The trading day opened or closed."""

    code = b"S"
    nanoseconds: Nanoseconds
    version: Text8
    session: U32
    status: Annotated[Char, "`S` open, `C` closed"]


class UnderlyingStatus(Message, frozen=True):
    """A class was halted or resumed, or begins the day in pre-open."""

    code = b"H"
    nanoseconds: Nanoseconds
    underlying: Underlying
    status: Annotated[Char, "`H` halted, `R` reopens, `O` will open"]
    reason: Annotated[Char, "`M` manual; `A` automatic, with `O`"]
    expected_seconds: Annotated[U32, "when it reopens, or its rotation starts; 0 for `H`"]
    expected_nanoseconds: U32


class LiquidityEvent(Message, frozen=True):
    """A request for responses, a Route Notification, or an opening imbalance."""

    code = b"L"
    nanoseconds: Nanoseconds
    product: U32
    type: Annotated[Char, "`P` PRIME, ISO PRIME or solicitation; `R` route; `O` opening"]
    event: Annotated[U32, "0 for `O`"]
    price: Annotated[Price, "`P`: the initiating price. `R`, `O`: the expected price"]
    side: Annotated[SideCode, "of the order that seeks liquidity"]
    matched_size: Annotated[
        U32, "`P`: the auction size. `R`: what our next price could fill after the route. `O`: what would trade"
    ]
    route_size: Annotated[U32, "`R`: what the away market could take"]
    imbalance_size: Annotated[U32, "`R`: the rest of the order. `O`: what would be left at or through the price"]
    must_fill_size: Annotated[
        U32,
        "`R`: the rest again, if the order is priced through the expected price. `O`: what is left through the range",
    ]
    attributable_id: Annotated[Mpid, "blank"]
    origin: Annotated[OptionalOriginCode, Reserved(7)]

    @property
    def size(self) -> int:
        """The auction size, all that remains of the order on the route timer, or all of the imbalance's side."""
        return self.matched_size + self.route_size + self.imbalance_size


class OneSide(Message, frozen=True):
    """One side of an option's top of market. An empty side has price 0 and size 0."""

    side: ClassVar[Side]
    nanoseconds: Nanoseconds
    product: U32
    price: ShortPrice
    size: U16
    customer_size: CustomerSize16
    condition: QuoteCondition


class OneSideWide(OneSide, frozen=True):
    """The same, for a price above 655.35 or a size above 65,535."""

    price: Price
    size: U32
    customer_size: CustomerSize32


class Bid(OneSide, frozen=True):
    code, side = b"B", Side.BUY


class Offer(OneSide, frozen=True):
    code, side = b"O", Side.SELL


class CustomerBid(OneSide, frozen=True):
    code, side = b"h", Side.BUY


class CustomerOffer(OneSide, frozen=True):
    code, side = b"i", Side.SELL


class WideBid(OneSideWide, frozen=True):
    code, side = b"W", Side.BUY


class WideOffer(OneSideWide, frozen=True):
    code, side = b"A", Side.SELL


class WideCustomerBid(OneSideWide, frozen=True):
    code, side = b"j", Side.BUY


class WideCustomerOffer(OneSideWide, frozen=True):
    code, side = b"k", Side.SELL


class BothSides(Message, frozen=True):
    """One event changed both sides of an option's top of market."""

    code = b"d"
    nanoseconds: Nanoseconds
    product: U32
    bid: ShortPrice
    bid_size: U16
    bid_customer_size: CustomerSize16
    bid_condition: QuoteCondition
    offer: ShortPrice
    offer_size: U16
    offer_customer_size: CustomerSize16
    offer_condition: QuoteCondition


class BothSidesWide(BothSides, frozen=True):
    """The same, for a price above 655.35 or a size above 65,535."""

    code = b"D"
    bid: Price
    bid_size: U32
    bid_customer_size: CustomerSize32
    offer: Price
    offer_size: U32
    offer_customer_size: CustomerSize32


class LastSale(Message, frozen=True):
    """A trade."""

    code = b"T"
    nanoseconds: Nanoseconds
    product: U32
    trade: U32
    correction: Annotated[U8, "0 for a new trade"]
    reference_trade: Annotated[U32, "for a correction, the same as `trade`; or 0"]
    reference_correction: Annotated[U8, "for a correction, the one before; or 0"]
    price: Price
    size: U32
    condition: Annotated[
        Char,
        "`I` book, `S` ISO, `a` PRIME or solicitation, `b` ISO PRIME, `c` cross, `f` complex, `g` cPRIME, "
        "`j` complex legged in, `J` reopening. An opening is `I`",
    ]


class TradeCancel(Message, frozen=True):
    """A trade of this day was busted, or is about to be printed again with its correction."""

    code = b"X"
    nanoseconds: Nanoseconds
    product: U32
    trade: U32
    correction: U8
    price: Price
    size: U32
    condition: Char


MESSAGES: list[type[Message]] = declared_in(__name__)
decode = Catalogue(MESSAGES + ctom.MESSAGES).decode
