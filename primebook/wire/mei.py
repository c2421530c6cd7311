"""MIAX Express Interface 2.10a: the market maker's messages."""

from typing import Annotated

from primebook.symbols import symbol_of
from primebook.wire.fields import (
    U8,
    U32,
    U64,
    Char,
    FillSideCode,
    Flag,
    Mpid,
    NetPrice,
    Price,
    Reserved,
    SideCode,
    Text8,
    TimeOfDay,
    Underlying,
    alpha,
)
from primebook.wire.layout import Message, declared_in
from primebook.wire.reference import Leg

PROTOCOL = "MEI2.10"
OK = " "
QUOTES_PER_BULK_MAX = 50

# The status that each reject reason gets. MEI has fewer codes than there are reasons; the rest are `Z`.
QUOTE_STATUSES = {
    "halted": "C",
    "closed": "C",
    "unknown_instrument": "O",
    "bad_price": "P",
    "price_collar": "P",
    "bad_size": "Q",
    "size_limit": "Q",
    "notional_limit": "Q",
    "below_minimum_size": "M",
    "bad_side": "S",
    "unknown_mpid": "U",
    "not_permitted": "X",
    "kill_switch": "X",
    "quote_protection": "R",
}
EQUOTE_STATUSES = {
    "unknown_instrument": "I",
    "no_auction": "A",
    "bad_action": "B",
    "bad_size": "V",
    "size_limit": "V",
    "notional_limit": "V",
    "bad_price": "P",
    "price_collar": "P",
    "order_monitor": "P",
    "bad_type": "T",
    "bad_terms": "T",
    "bad_side": "S",
    "worse_than_stop": "1",
    "crosses_book": "1",
    "wrong_side": "2",
    "unknown_order": "3",
    "duplicate_id": "4",
    "quote_protection": "5",
    "unknown_mpid": "U",
    "not_permitted": "X",
    "kill_switch": "X",
    "halted": "C",
    "closed": "C",
    "not_open": "C",
}


def status_listing(statuses: dict[str, str]) -> str:
    reasons: dict[str, list[str]] = {}
    for reason, status in statuses.items():
        reasons.setdefault(status, []).append(reason)
    return "; ".join(["`SP` accepted", *(f"`{code}` {', '.join(why)}" for code, why in reasons.items()), "`Z` other"])


SendTime = Annotated[U64, "ns since the Unix epoch; not used"]
LiquidityType = Annotated[Char, "`Q` quote, `E` eQuote, `C` complex eQuote"]
Action = Annotated[Char, "`N` new, `C` cancel, `R` replace"]


class Request(Message, frozen=True):
    """How every message from a member begins. The gateway reads these two before it decodes the rest."""

    id: U32
    mpid: Mpid


class QuoteEntry(Message, frozen=True):
    """One side. Price 0 with size 0 withdraws it."""

    product: U32
    price: Price
    size: U32
    side: Annotated[SideCode, Reserved(2)]


class BulkQuote(Request, frozen=True):
    """Replaces standing quotes."""

    code = b"qq"
    sent: SendTime
    count: Annotated[U8, "1 to 50", Reserved(32)]
    entries: list[QuoteEntry]


class QuoteResult(Message, frozen=True):
    """One for each entry of the request, in its order."""

    status: Annotated[Char, status_listing(QUOTE_STATUSES)]
    serial: Annotated[U64, "the engine's sequence number; 0 if rejected"]


class BulkQuoteResponse(Message, frozen=True):
    """Answers `qq`. Unsequenced."""

    code = b"QR"
    id: U32
    mpid: Mpid
    status: Annotated[Char, "`SP` the block is valid, `R` it is not"]
    count: U8
    invalid_count: U8
    time: TimeOfDay
    results: list[QuoteResult]


class EQuote(Request, frozen=True):
    """A market maker's auction response, or its immediate-or-cancel order."""

    code = b"eq"
    sent: SendTime
    product: U32
    action: Action
    type: Annotated[Char, "`A` auction or cancel, `I` immediate or cancel, `S` intermarket sweep, `O` opening only"]
    event: Annotated[U32, "for `A`, the auction's event ID, or 0 for an opening imbalance"]
    target: Annotated[U32, "the eQuote to cancel or replace"]
    price: Price
    size: U32
    side: Annotated[SideCode, Reserved(4)]


class EQuoteResponse(Message, frozen=True):
    """Answers `eq`."""

    code = b"ER"
    id: U32
    mpid: Mpid
    serial: Annotated[U64, "the eQuote ID; 0 if rejected"]
    status: Annotated[Char, status_listing(EQUOTE_STATUSES)]


class ComplexEQuote(Request, frozen=True):
    """An eQuote on a strategy."""

    code = b"ce"
    sent: SendTime
    strategy: U32
    action: Action
    type: Annotated[Char, "`A` auction or cancel, `I` immediate or cancel"]
    event: Annotated[U32, "for `A`, the auction's event ID"]
    target: Annotated[U32, "the eQuote to cancel or replace"]
    price: NetPrice
    size: U32
    side: SideCode
    sell_short: Annotated[Char, "`SP`: there are no stock legs", Reserved(15)]


class ComplexEQuoteResponse(EQuoteResponse, frozen=True):
    """Answers `ce`."""

    code = b"CR"


class Execution(Message, frozen=True):
    """A quote or an eQuote traded. A complex eQuote gets one for each leg."""

    code = b"EN"
    time: TimeOfDay
    mpid: Mpid
    product: U32
    liquidity: LiquidityType
    id: U32
    index: Annotated[U8, "a quote's position in its bulk, from 0"]
    event: Annotated[U32, "the auction, or 0"]
    trade: Annotated[U32, "as on ToM"]
    execution: Annotated[U64, Reserved(1)]
    status: Annotated[Char, "`E`"]
    price: Price
    side: FillSideCode
    size: U32


class CancelNotice(Message, frozen=True):
    """A quote (unsequenced) or an eQuote was cancelled."""

    code = b"XN"
    time: TimeOfDay
    mpid: Mpid
    instrument: U32
    liquidity: LiquidityType
    id: U32
    index: U8
    side: SideCode
    size: Annotated[U32, "contracts cancelled"]
    serial: U64
    reason: Annotated[
        Char,
        "`S` unfilled or cancelled, `A` its replacement was rejected, `C` met own interest, `W` not used in opening",
    ]


class QuoteProtection(Message, frozen=True):
    """All of an MPID's quotes in a class were pulled."""

    code = b"QP"
    time: TimeOfDay
    mpid: Mpid
    underlying: Underlying
    reason: Annotated[Char, "`U` the firm's mass cancel, `R` ARM, `T` halt, `K` kill switch, `E` the exchange"]


class ComplexProtection(QuoteProtection, frozen=True):
    """All of an MPID's complex eQuotes in a class were pulled."""

    code = b"QC"


class SeriesUpdate(Message, frozen=True):
    """An option is listed."""

    code = b"SU"
    time: TimeOfDay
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


class StrategyUpdate(Message, frozen=True):
    """A strategy is defined."""

    code = b"SC"
    time: TimeOfDay
    strategy: U32
    underlying: Underlying
    active: Annotated[Char, "`A`", Reserved(1)]
    reason: Annotated[Char, "`N` new", Reserved(10)]
    count: U8
    legs: list[Leg]


class SystemState(Message, frozen=True):
    """The trading day opened or closed."""

    code = b"SN"
    time: TimeOfDay
    version: Text8
    session: U8
    status: Annotated[Char, "`S` up, `P` taking live quotes, `C` closed"]


class UnderlyingStatus(Message, frozen=True):
    """A class was halted or resumed, or begins the day in pre-open."""

    code = b"UN"
    time: TimeOfDay
    underlying: Underlying
    status: Annotated[Char, "`H` halted, `R` reopens, `O` will open"]
    reason: Annotated[Char, "`M` manual; `A` automatic, with `O`"]
    expected: Annotated[TimeOfDay, "when it reopens, or its rotation starts; 0 for `H`"]


REQUESTS: list[type[Message]] = [each for each in declared_in(__name__) if issubclass(each, Request)]
REPORTS: list[type[Message]] = [each for each in declared_in(__name__) if each not in REQUESTS]
