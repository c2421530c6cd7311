"""What the engine can be told. `member` is an MPID."""

from primebook.terms import Origin, Side, TimeInForce

from ..record import Legs, PastTrade, Record, Series, Ticket
from ..settings import Settings
from ..terms import Cause, Kind


class Request(Record):
    """What a member asks for, under an id of its own."""

    member: str
    id: int


class Tick(Record, tag=1):
    """Let time pass, so that timers fire."""


class OpenDay(Record, tag=2):
    date: str  # YYYY-MM-DD
    hours_begin: int = 0  # until then, every option is in pre-open


class Configure(Record, tag=3):
    """Create a class, or change its settings."""

    underlying: str
    settings: Settings


class ListSeries(Record, tag=4):
    series: Series


class Halt(Record, tag=5):
    underlying: str


class Resume(Record, tag=6):
    underlying: str


class NewOrder(Request, tag=7):
    option: int
    side: Side
    size: int
    limit: int | None  # None is a market order
    origin: Origin
    time_in_force: TimeInForce = TimeInForce.DAY
    iso: bool = False
    do_not_route: bool = False
    auction: bool = False
    kind: Kind = Kind.ORDER
    account: str = ""
    protection_ticks: int | None = None  # None is the class's
    ticket: Ticket | None = None


class Cancel(Request, tag=8):
    target: int


class Replace(Request, tag=9):
    target: int
    size: int  # the new total, filled contracts included
    limit: int | None  # None makes it a market order
    time_in_force: TimeInForce | None = None  # None leaves it as it is
    ticket: Ticket | None = None  # and so does this


class QuoteEntry(Record):
    option: int
    side: Side
    price: int | None  # None withdraws the side
    size: int


class Quotes(Request, tag=10):
    """A bulk quote. A bid and an offer for one option, next to each other, are one two-sided quote."""

    entries: list[QuoteEntry]


class CancelQuote(Request, tag=11):
    option: int


class AwayQuote(Request, tag=12):
    """Another exchange's whole quote. A side of size 0 is absent."""

    exchange: str
    option: int
    bid: int
    bid_size: int
    offer: int
    offer_size: int


class PairedOrder(Request, tag=13):
    """An agency order with the contra order that guarantees it at `price`."""

    contra_id: int
    option: int
    side: Side
    size: int
    price: int
    limit: int | None = None
    origin: Origin = Origin.CUSTOMER
    contra_origin: Origin = Origin.FIRM
    solicited: bool = False
    last_priority: bool = False
    auto_match: bool = False
    auto_match_limit: int | None = None
    iso: bool = False
    solicitation: bool = False
    account: str = ""
    complex: bool = False  # whether `option` is a strategy
    legs: Legs | None = None  # only for a cPRIME, which names its strategy as a `ComplexOrder` does
    cross: bool = False  # the two orders trade at once, with no auction
    qcc: bool = False
    contra_account: str = ""
    ticket: Ticket | None = None
    contra_ticket: Ticket | None = None


class Respond(Request, tag=14):
    instrument: int
    auction: int  # or a route timer; 0 is the opening
    side: Side
    size: int
    price: int
    origin: Origin
    kind: Kind = Kind.ORDER
    account: str = ""
    replaces: int | None = None  # a response of the same member, withdrawn if this one is accepted
    complex: bool = False  # whether `instrument` is a strategy
    opening_only: bool = False  # an eQuote for the opening, which needs no imbalance to answer
    ticket: Ticket | None = None


class AwayReport(Request, tag=15):
    """How much of a routed ISO filled. The rest comes back."""

    route: int
    filled: int


class SetRouter(Record, tag=16):
    connected: bool


class DefineStrategy(Request, tag=17):
    legs: Legs


class ComplexOrder(Request, tag=18):
    """On a strategy that exists, or, with `strategy` 0, on the one that `legs` make."""

    strategy: int
    legs: Legs
    side: Side
    size: int
    limit: int | None
    origin: Origin
    time_in_force: TimeInForce = TimeInForce.DAY
    iso: bool = False
    auction: bool = False
    kind: Kind = Kind.ORDER
    account: str = ""
    protection_ticks: int | None = None  # None is the class's
    ticket: Ticket | None = None


class CloseDay(Record, tag=19):
    pass


class MassCancel(Request, tag=20):
    underlying: str  # "" is every class
    locks: int  # see `state.member`


class ResetProtection(Request, tag=21):
    underlying: str
    locks: int


class SetArm(Request, tag=22):
    underlying: str  # "" is the member's default
    percent: int
    period_ms: int
    delete: bool = False


class SetLimits(Record, tag=23):
    """0 is no limit."""

    member: str
    size: int
    notional: int
    open_orders: int


class KillSwitch(Record, tag=24):
    member: str
    on: bool


class Disconnected(Record, tag=25):
    member: str
    cancel_orders: bool
    restart: bool = False


class AdoptRules(Record, tag=26):
    """From here on, this revision of the rules is in force."""

    revision: int


class SliceWork(Record, tag=27):
    """From here on, long work is done this many steps at a time. With 0, each command finishes its own."""

    steps: int


class Continue(Record, tag=28):
    """Do the next slice of the work that earlier commands have left."""


class Delist(Record, tag=29):
    option: int


class OperatorCancel(Record, tag=30):
    member: str
    target: int


class CancelOrders(Record, tag=31):
    """Those of one session, which the gateway knows and the engine does not."""

    member: str
    targets: list[int]
    cause: Cause


class CorrectTrade(Record, tag=32):
    trade: PastTrade
    price: int
    size: int  # 0 busts it
    reason: str


class PreventSelfTrades(Record, tag=33):
    member: str
    on: bool


class ForceOpen(Record, tag=34):
    underlying: str
    option: int = 0  # 0 is all of the class's


class JoinFirm(Record, tag=35):
    """MPIDs that have joined one firm are one member in the rules."""

    member: str
    firm: str  # "" makes it a firm of its own


class NoteRefusal(Record, tag=36):
    """The gateway has turned an order down. This changes nothing, and only puts the order on record."""

    member: str  # "" if the login named an MPID that is not its own
    id: int
    reason: str
    detail: str
    legs: Legs  # an option is one leg, and what was not found has none
    side: Side
    size: int
    limit: int | None
    origin: Origin | None
    account: str
    ticket: Ticket | None = None
