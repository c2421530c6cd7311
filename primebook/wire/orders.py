"""primebook's own gateway messages, in MEI's style and on the same connection. MIAX has no binary ones for orders."""

from typing import Annotated

from primebook.wire.fields import (
    I64,
    U8,
    U32,
    U64,
    Char,
    FillSideCode,
    Flag,
    Mpid,
    NetPrice,
    OptionalNetPrice,
    OptionalPrice,
    OriginCode,
    Price,
    SideCode,
    Text8,
    TimeInForceCode,
    TimeOfDay,
    alpha,
)
from primebook.wire.layout import Message, declared_in
from primebook.wire.mei import Request
from primebook.wire.reference import Leg

WORD_SIZE = 20
DETAIL_SIZE = 96

Account = Annotated[str, alpha(10), "the customer's account, for surveillance; may be blank"]
Word = Annotated[str, alpha(WORD_SIZE)]
OrderId = Annotated[U32, "the id that the order was entered with"]


class NewOrder(Request, frozen=True):
    """Enters an order on an option."""

    code = b"no"
    product: U32
    side: SideCode
    size: U32
    limit: Annotated[OptionalPrice, "none is a market order"]
    origin: OriginCode
    time_in_force: TimeInForceCode
    iso: Annotated[Flag, "intermarket sweep"]
    do_not_route: Flag
    auction: Annotated[Flag, "must be `N`"]
    account: Account


class ProtectedOrder(NewOrder, frozen=True):
    """The same, with a price protection of its own."""

    code = b"np"
    protection_ticks: Annotated[U8, "0 to 20"]


class PairedOrder(Request, frozen=True):
    """Enters an agency order and its contra. One `OA` or `OJ`, with the agency's id, answers for both."""

    code = b"po"
    contra_id: U32
    product: U32
    type: Annotated[Char, "`P` PRIME, `I` ISO PRIME, `S` solicitation, `C` customer cross, `Q` QCC"]
    side: Annotated[SideCode, "the agency order's"]
    size: U32
    price: Annotated[Price, "the initiating price"]
    limit: Annotated[OptionalPrice, "the agency order's"]
    origin: OriginCode
    contra_origin: OriginCode
    solicited: Annotated[Flag, "the contra is not the member's own"]
    last_priority: Flag
    auto_match: Flag
    auto_match_limit: OptionalPrice
    account: Account
    complex: Annotated[Flag, "must be `N`: a PRIME on a strategy is `pc`"] = False


class ComplexPrime(Request, frozen=True):
    """Starts a cPRIME on a strategy, named by its ID or by its legs. It is answered as `po` is."""

    code = b"pc"
    contra_id: U32
    strategy: Annotated[U32, "0 if legs follow"]
    side: Annotated[SideCode, "the agency order's"]
    size: U32
    price: Annotated[NetPrice, "the initiating price"]
    limit: Annotated[OptionalNetPrice, "the agency order's"]
    origin: OriginCode
    contra_origin: OriginCode
    solicited: Annotated[Flag, "the contra is not the member's own"]
    last_priority: Flag
    auto_match: Flag
    auto_match_limit: OptionalNetPrice
    account: Account
    legs: list[Leg]


class DefineStrategy(Request, frozen=True):
    """Creates a strategy, or finds it if it exists. `SD` or `OJ` answers."""

    code = b"ns"
    legs: list[Leg]


class _ComplexTerms(Request, frozen=True):
    strategy: Annotated[U32, "0 if legs follow"]
    side: SideCode
    size: U32
    limit: Annotated[OptionalNetPrice, "a market order is rejected"]
    origin: OriginCode
    time_in_force: TimeInForceCode
    iso: Annotated[Flag, "must be `N`"]
    auction: Annotated[Flag, "start a Complex Auction"]
    account: Account


class ComplexOrder(_ComplexTerms, frozen=True):
    """Enters an order on a strategy, named by its ID or by its legs."""

    code = b"nc"
    legs: list[Leg]


class ProtectedComplexOrder(_ComplexTerms, frozen=True):
    """The same, with a price protection of its own."""

    code = b"nk"
    protection_ticks: Annotated[U8, "0 to 20, for each leg"]
    legs: list[Leg]


class AuctionResponse(Request, frozen=True):
    """Responds to an auction with an auction-or-cancel order."""

    code = b"ar"
    instrument: U32
    complex: Annotated[Flag, "the instrument is a strategy"]
    event: Annotated[U32, "from AIS; 0 for an opening imbalance"]
    side: SideCode
    size: U32
    price: NetPrice
    origin: OriginCode
    account: Account


class CancelOrder(Request, frozen=True):
    """Cancels an order or a response."""

    code = b"co"
    target: OrderId


class ReplaceOrder(Request, frozen=True):
    """Changes an order's size and limit. The order keeps its id."""

    code = b"ro"
    target: OrderId
    size: Annotated[U32, "the new total, filled contracts included"]
    limit: NetPrice


class CancelQuote(Request, frozen=True):
    """Cancels both sides of a quote, with an `XN` for each."""

    code = b"cq"
    product: U32


class AwayQuote(Request, frozen=True):
    """Replaces another exchange's quote. Its answer is unsequenced."""

    code = b"aq"
    exchange: Text8
    product: U32
    bid: Price
    bid_size: Annotated[U32, "0 for no bid"]
    offer: Price
    offer_size: Annotated[U32, "0 for no offer"]


class RouteReport(Request, frozen=True):
    """From a router: what the away exchange filled of an `RO`. The rest goes back to the order."""

    code = b"rr"
    route: U32
    filled: U32


class AdvanceClock(Request, frozen=True):
    """Moves a manual clock. With 0 it only asks the time, which any venue answers."""

    code = b"tk"
    milliseconds: Annotated[U32, "at most a day"]


class ListOrders(Request, frozen=True):
    """Asks for the open orders that this login has under an MPID. An `OO` comes for each, and then `OL`."""

    code = b"lo"


class ListPositions(Request, frozen=True):
    """Asks for an MPID's positions, from either protocol. An `OP` comes for each, and then `OL`."""

    code = b"lp"


class AskWhy(Request, frozen=True):
    """Asks why one of the login's latest 1,000 refused quotes or eQuotes was refused. An unsequenced `OJ` answers."""

    code = b"wy"
    id: Annotated[U32, "that of the refused message"]


class Accepted(Message, frozen=True):
    """A request was accepted. Comes before anything that the request caused."""

    code = b"OA"
    time: TimeOfDay
    id: U32
    mpid: Mpid
    serial: Annotated[U64, "the engine's number for the order, if there is one"]


class Rejected(Message, frozen=True):
    """A request was refused, and changed nothing."""

    code = b"OJ"
    time: TimeOfDay
    id: U32
    mpid: Mpid
    reason: Annotated[Word, "a code word"]
    detail: Annotated[str, alpha(DETAIL_SIZE), "free text; may be blank"]


class StrategyDefined(Message, frozen=True):
    """Answers `ns`."""

    code = b"SD"
    time: TimeOfDay
    id: U32
    mpid: Mpid
    strategy: U32
    reversed: Annotated[Flag, "its canonical form is the reverse of the legs sent: to buy those, sell it"]


class AboutOrder(Message, frozen=True):
    """How a report to an order's owner begins."""

    time: TimeOfDay
    id: OrderId
    mpid: Mpid


class StrategyFilled(AboutOrder, frozen=True):
    """A complex order or response traded. An `OE` follows for each fill of each leg."""

    code = b"OS"
    strategy: U32
    event: Annotated[U32, "the auction, or 0"]
    trade: Annotated[U32, "as on cToM"]
    side: Annotated[FillSideCode, "as the order was entered"]
    price: Annotated[NetPrice, "as the order was entered"]
    size: U32
    left: U32


class Filled(AboutOrder, frozen=True):
    """An order or a response traded."""

    code = b"OE"
    product: U32
    event: Annotated[U32, "the auction, or 0"]
    trade: Annotated[U32, "as on ToM"]
    side: FillSideCode
    price: Price
    size: U32
    left: Annotated[U32, "still open, here and away; for a leg, in units of the strategy"]


class Cancelled(AboutOrder, frozen=True):
    """Contracts of an order or a response were cancelled."""

    code = b"OC"
    size: U32
    left: Annotated[U32, "still open: above 0 only while contracts are away"]
    cause: Annotated[Word, "a code word"]


class CarriedOver(AboutOrder, frozen=True):
    """A GTC order is still open on a new day, under its old id."""

    code = b"OG"
    instrument: U32
    complex: Flag
    side: SideCode
    limit: OptionalNetPrice
    left: U32


class EventStarted(AboutOrder, frozen=True):
    """To its owner: an order has started an auction or a route timer."""

    code = b"OB"
    event: Annotated[U32, "as on AIS"]
    type: Annotated[Char, "`P` paired-order auction, `C` Complex Auction, `R` route timer"]


class EventEnded(AboutOrder, frozen=True):
    """To the same owner: it has ended. What it leads to follows."""

    code = b"OD"
    event: U32
    ending: Annotated[Word, "a code word"]


class RouteStatus(AboutOrder, frozen=True):
    """To its owner: what is happening to contracts that another exchange offers a better price for."""

    code = b"OR"
    status: Annotated[Char, "`S` sent, `R` returned, `O` overdue and still away, `N` not routed: there is no router"]
    route: Annotated[U32, "0 for `N`"]
    exchange: Text8
    size: U32
    price: Price


class FilledAway(AboutOrder, frozen=True):
    """Routed contracts traded at another exchange."""

    code = b"OF"
    route: U32
    exchange: Text8
    product: U32
    side: FillSideCode
    price: Price
    size: U32
    left: Annotated[U32, "still open, here and away"]


class RouteOrder(Message, frozen=True):
    """To a router: send this ISO, once, and answer with `rr`."""

    code = b"RO"
    time: TimeOfDay
    route: Annotated[U32, "unique for the day"]
    exchange: Text8
    product: U32
    side: SideCode
    size: U32
    price: Price


class ClockTime(Message, frozen=True):
    """Answers `tk`, after everything that happened up to then. Unsequenced."""

    code = b"TK"
    id: U32
    time: Annotated[U64, "ns since the Unix epoch"]
    ais_sequence: Annotated[U64, "the last message published on each feed"]
    tom_sequence: U64
    ctom_sequence: U64


class OpenOrder(Message, frozen=True):
    """An order or a response that is still open. Unsequenced."""

    code = b"OO"
    request: U32
    mpid: Mpid
    id: OrderId
    instrument: U32
    complex: Flag
    side: Annotated[SideCode, "as the order was entered"]
    limit: OptionalNetPrice
    size: Annotated[U32, "its total, filled contracts included"]
    left: Annotated[U32, "still open, here and away"]
    away: U32
    origin: OriginCode
    time_in_force: TimeInForceCode
    in_auction: Flag
    cancelled: Annotated[Flag, "it is open only until its routes are reported"]


class Position(Message, frozen=True):
    """What an MPID has traded in one option, here and by routing, less what was busted. Unsequenced."""

    code = b"OP"
    request: U32
    mpid: Mpid
    product: U32
    net: Annotated[I64, "contracts bought less sold, on every day"]
    bought: Annotated[U64, "today"]
    sold: Annotated[U64, "today"]


class ListEnded(Message, frozen=True):
    """Answers `lo` or `lp`, after its entries. Unsequenced."""

    code = b"OL"
    id: U32
    mpid: Mpid
    entries: U32
    sequence: Annotated[U64, "the list follows from this login's messages up to this one, and from no later one"]


class TradeCorrected(Message, frozen=True):
    """An official has busted or adjusted a trade of an order or a quote. The order gets no size back."""

    code = b"OX"
    time: TimeOfDay
    id: Annotated[U32, "as in the fill"]
    mpid: Mpid
    product: U32
    trade: U32
    previous_day: Flag
    correction: Annotated[U8, "1 for the trade's first"]
    side: FillSideCode
    price_before: Price
    size_before: U32
    price: Price
    size: Annotated[U32, "0 for a bust"]


class OptionOpened(Message, frozen=True):
    """To every login: an option has left pre-open. Its opening trades follow."""

    code = b"OY"
    time: TimeOfDay
    product: U32
    price: Annotated[Price, "0 if nothing trades"]
    size: U64


REQUESTS: list[type[Message]] = [each for each in declared_in(__name__) if issubclass(each, Request)]
REPORTS: list[type[Message]] = [each for each in declared_in(__name__) if each not in REQUESTS]
