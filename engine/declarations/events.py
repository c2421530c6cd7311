"""What the engine reports. Events carry all that members, feeds and auditors need, so no reader keeps a book.

An order's life runs under its serial, which nothing else ever has. It is `Entered`, may be `Replaced` and `Carried`,
is filled by `Trade`, `ComplexTrade` and `RouteReported`, and is cut by `Cancelled`. It ends with the event in which
its `Party` has nothing left. Every request has one verdict: `Entered`, `Replaced`, `Accepted` or `Rejected`.
"""

from primebook.terms import Origin, Side, TimeInForce

from ..failures import Check
from ..record import Legs, PastTrade, Record, Series, Ticket
from ..terms import AuctionKind, Bound, Cause, Context, Ending, Kind, Obstacle, Reason, Role, Rule, Ticks


class Party(Record):
    """An order or a quote side, just after the event that names it."""

    member: str
    id: int
    index: int  # a quote's position in its bulk
    kind: Kind
    origin: Origin
    left: int
    serial: int = 0
    role: Role | None = None  # only in a fill


class Why(Record):
    """The rule behind a fill, and its arithmetic."""

    rule: Rule
    pool: int  # the contracts being shared in this step; for an entitlement, its base
    size: int = 0  # the size that this party counted for
    total: int = 0  # the size of its whole group
    percent: int = 0
    others: int = 0  # the other participants that set the percentage
    stepped: bool = False  # the price was moved a cent for a resting customer
    capped_from: int = 0  # a response's real size, if it counted for less
    bound: Bound | None = None
    between: tuple[int, int] | None = None  # the two prices of a midpoint: an ending order's, or the opening's


class Shortfall(Record):
    """The numbers behind contracts that a rule cancelled unfilled."""

    limit: int | None  # of a response, the price at which it stood
    protection: int | None
    ours: int | None  # the best booked price on the other side
    away: int | None
    priority: bool  # it was a response of priority interest
    obstacle: Obstacle | None = None
    is_initiators: bool = False  # it was a response of the initiating firm's own interest


class Best(Record):
    """One displayed side. An empty side has size 0."""

    price: int
    size: int
    customer_size: int
    public: bool  # a public customer is there
    customer_led: bool  # a new customer order has just improved the price


class DayOpened(Record, tag=1):
    date: str
    day: int  # 1 on the venue's first trading day


class Listed(Record, tag=2):
    """A series was listed, or what is published about it changed."""

    series: Series
    ticks: Ticks
    priority_width: int
    active: bool = True  # False when it is delisted


class TradingStatus(Record, tag=3):
    underlying: str
    halted: bool
    tops_follow: bool = False  # the class is large, so each of its tops will be stated again, in slices
    rotation_at: int = 0  # if it resumes in pre-open


class Accepted(Record, tag=4):
    member: str
    id: int
    serial: int  # of the order that it cancels; entry n of a bulk quote has serial + n


class Rejected(Record, tag=5):
    member: str
    id: int
    reason: Reason
    index: int = 0
    check: Check | None = None
    numbers: list[int] | None = None


class Cancelled(Record, tag=6):
    party: Party
    instrument: int
    side: Side
    size: int
    cause: Cause
    serial: int  # of the cancel itself
    complex: bool = False
    shortfall: Shortfall | None = None
    goes_on: bool = False  # only contracts that were away have gone, and the order itself is not cancelled


class QuotesPulled(Record, tag=7):
    """None of a market maker's quotes in a class can trade now. In a large pull, their Cancelled events follow."""

    member: str
    underlying: str
    cause: Cause
    complex: bool = False  # it was complex eQuotes that went


class Trade(Record, tag=8):
    id: int
    option: int
    price: int
    size: int
    buyer: Party
    seller: Party
    taker: Side  # the side of the incoming or agency order; `why` explains the other party's share
    context: Context
    auction: int  # 0 outside auctions
    why: Why


class Top(Record, tag=9):
    """The displayed market changed. A side that did not is None."""

    instrument: int
    bid: Best | None
    offer: Best | None


class AuctionStarted(Record, tag=10):
    id: int
    kind: AuctionKind
    instrument: int
    side: Side
    size: int
    price: int
    agency: Party
    national_bid: int | None  # for a cPRIME, the market that its legs imply
    national_offer: int | None
    due: int
    matched: int  # of a Complex Auction: what the strategy book could fill at `price`


class AuctionEnded(Record, tag=11):
    """Comes just before the auction's trades."""

    id: int
    ending: Ending
    time: int
    agency: Party
    ended_by: Party | None


class RouteTimerStarted(Record, tag=12):
    id: int
    option: int
    side: Side
    size: int
    price: int  # expected
    party: Party
    due: int
    to_route: int = 0  # of `size`, what the away offer could take
    to_match: int = 0  # and what our next offer could then fill
    through: bool = False  # whether the limit is above the away offer


class RouteTimerEnded(Record, tag=13):
    id: int
    ending: Ending
    time: int
    party: Party  # that started it


class Routed(Record, tag=14):
    route: int
    party: Party
    option: int
    side: Side
    exchange: str
    size: int
    price: int


class RouteReported(Record, tag=15):
    route: int
    party: Party
    option: int
    side: Side
    exchange: str
    price: int
    filled: int
    returned: int


class RouteOverdue(Record, tag=16):
    route: int
    party: Party
    exchange: str
    size: int
    price: int


class NotRouted(Record, tag=17):
    """No router is connected, so the order has become a do-not-route order."""

    party: Party


class StrategyListed(Record, tag=18):
    id: int
    underlying: str
    legs: Legs


class StrategyTop(Record, tag=19):
    strategy: int
    bid: Best | None
    offer: Best | None


class ComplexTrade(Record, tag=20):
    """In the strategy's canonical terms. The Trade events of its legs follow."""

    id: int
    strategy: int
    price: int
    size: int
    side: Side  # the taker's
    auction: int
    taker: Party
    taker_flipped: bool  # its order named the legs the reverse way round
    maker: Party | None = None  # None when the taker legged in
    maker_flipped: bool = False
    why: Why | None = None
    leg_prices: list[int] | None = None


class DayClosed(Record, tag=21):
    date: str


class Carried(Record, tag=22):
    """A GTC order is still open on a new day. Its side and limit are as it was entered."""

    party: Party
    instrument: int
    complex: bool
    side: Side
    limit: int | None
    size: int = 0
    legs: Legs | None = None
    day: int = 0  # on which it was entered; 0 if that was under a revision that kept neither this nor what follows
    account: str = ""
    ticket: Ticket | None = None


class ArmChanged(Record, tag=23):
    member: str
    underlying: str
    percent: int
    period_ms: int
    deleted: bool
    requested: bool  # by the member just now, and not carried over from an earlier day


class TradeCorrected(Record, tag=24):
    trade: PastTrade
    number: int  # 1 for its first correction
    price_before: int
    size_before: int
    price: int
    size: int  # 0 if it is busted
    reason: str


class PreOpen(Record, tag=25):
    """A class begins the day in pre-open."""

    underlying: str
    rotation_at: int


class Imbalance(Record, tag=26):
    option: int
    side: Side
    price: int  # at which it would open now
    matched: int
    unfilled: int  # at or through that price
    through_range: int  # of those, the contracts that no price in the range would satisfy


class Opened(Record, tag=27):
    """An option has left pre-open. Its trades follow."""

    option: int
    price: int  # 0 if it has none
    size: int


class FirmJoined(Record, tag=28):
    """It is stated again as each day opens, unless the MPID is a firm of its own."""

    member: str
    firm: str  # "" if it is now a firm of its own


class Entered(Record, tag=29):
    """An order is accepted. Its terms are as its member wrote them.

    A response that replaces another goes on under the same serial, once that one is `Cancelled`.
    """

    member: str
    id: int
    serial: int
    kind: Kind
    origin: Origin
    instrument: int
    legs: Legs | None  # None on an option
    side: Side
    size: int
    limit: int | None
    time_in_force: TimeInForce
    account: str = ""
    ticket: Ticket | None = None
    answers: int | None = None  # of a response: the auction or route timer, or 0 for the opening
    is_cross: bool = False


class Replaced(Record, tag=30):
    """A replace is accepted, and leaves some of the order open. Any trades at its new price follow."""

    member: str
    id: int  # the request's
    serial: int
    size: int
    left: int
    limit: int | None
    time_in_force: TimeInForce
    ticket: Ticket | None


class CancelPending(Record, tag=31):
    """An order is cancelled while all that is left of it is away. What comes back will be `Cancelled`."""

    party: Party
    cause: Cause
