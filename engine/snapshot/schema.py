"""The engine's state between two commands, as stored. Compiled classes cannot be pickled, so it is spelled out."""

from primebook.terms import Origin, TimeInForce

from ..record import Legs, Record, Series
from ..revisions import FIRST_REVISION
from ..settings import Settings
from ..state.order import UNPROTECTED
from ..terms import AuctionKind, Kind

AwayQuotes = list[tuple[str, int, int]]  # exchange, price, size
OrderKey = tuple[str, int]  # member, id


class SavedOrder(Record):
    id: int
    index: int
    serial: int
    place: int
    kind: Kind
    origin: Origin
    book: int
    is_complex: bool
    buys: bool
    size: int
    left: int
    away: int
    limit: int
    time_in_force: TimeInForce
    iso: bool
    routable: bool
    managed: bool
    timed: bool
    in_auction: bool
    cancelled: bool
    flipped: bool
    booked: int | None
    displayed: int | None
    protection_ticks: int = UNPROTECTED
    protection: int | None = None
    answers_imbalance: bool = False


class SavedMember(Record):
    name: str
    orders: list[SavedOrder]
    quotes: list[tuple[int, list[SavedOrder]]]  # by option, with the sides that are left
    used_ids: dict[int, int]
    killed: bool
    size_max: int
    notional_max: int
    open_orders_max: int
    locks: dict[str, int]
    arm: dict[str, tuple[int, int]]
    engagements: dict[str, list[tuple[int, int]]]
    positions: list[tuple[int, int, int, int]] = []  # noqa: RUF012
    prevents_self_trades: bool = False
    firm: str = ""


class SavedAuction(Record):
    id: int
    due: int
    kind: AuctionKind
    agency: OrderKey
    contra: OrderKey | None
    stop: int
    size: int
    held: list[int]
    last_priority: bool
    auto_match: bool
    auto_match_limit: int | None
    standing: list[int]
    swept_makers: list[str]
    makers_at_stop: list[str]
    leg_prices: list[int] = []  # noqa: RUF012


class SavedParty(Record):
    member: str
    id: int
    index: int
    kind: Kind
    origin: Origin
    left: int


class SavedRouteTimer(Record):
    id: int
    due: int
    option: int
    buys: bool
    first: SavedParty


class SavedRoute(Record):
    id: int
    due: int
    order: OrderKey
    exchange: str
    size: int
    price: int
    overdue: bool


class SavedRotation(Record):
    id: int
    due: int
    underlying: str
    is_reopening: bool
    has_started: bool
    is_running: bool  # as a timer
    pre_open: list[int]
    imbalances: list[tuple[int, int, int]]  # id, due, option
    forced: list[int] = []  # noqa: RUF012


class SavedExchange(Record):
    now: int
    date: str
    day: int
    open: bool
    opened_at: int
    has_router: bool
    last_product: int
    last_strategy: int
    last_serial: int
    last_trade_id: int
    last_complex_trade_id: int
    last_event_id: int
    classes: list[tuple[str, Settings, bool]]  # underlying, settings, halted
    options: list[tuple[Series, AwayQuotes, AwayQuotes]]
    strategies: list[tuple[int, Legs]]
    members: list[SavedMember]
    auctions: list[SavedAuction]
    route_timers: list[SavedRouteTimer]
    routes: list[SavedRoute]
    revision: int = FIRST_REVISION
    closed_at: int = 0
    closed_date: str = ""
    slice_steps: int = 0
    delisted: list[tuple[str, str, int, bool]] = []  # noqa: RUF012
    corrections: list[tuple[tuple[int, int], tuple[int, int, int]]] = []  # noqa: RUF012
    hours_begin: int = 0
    rotations: list[SavedRotation] = []  # noqa: RUF012
