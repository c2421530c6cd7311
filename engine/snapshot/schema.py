"""The engine's state between two commands, as stored. Compiled classes cannot be pickled, so it is spelled out."""

from typing import Annotated, TypeVar

from primebook.terms import Origin, TimeInForce

from ..declarations.events import Party
from ..record import Legs, Record, Series, Ticket
from ..revisions import FIRST_REVISION
from ..settings import Settings
from ..state.order import UNPROTECTED
from ..terms import AuctionKind, Kind

Stored = TypeVar("Stored")
# Orders, members, auctions and the exchange are copied by name, but for these fields, which `dump` and `load` work out.
Derived = Annotated[Stored, "derived"]
AwayQuotes = list[tuple[str, int, int]]  # exchange, price, size
OrderKey = tuple[str, int]  # member, id


class SavedOrder(Record):
    id: int
    index: int
    serial: int
    place: int
    kind: Kind
    origin: Origin
    book: Derived[int]
    is_complex: Derived[bool]
    buys: Derived[bool]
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
    booked: Derived[int | None]
    displayed: Derived[int | None]
    protection_ticks: int = UNPROTECTED
    protection: Derived[int | None] = None
    answers_imbalance: bool = False
    day: int = 0
    account: str = ""
    ticket: Ticket | None = None


class SavedMember(Record):
    name: str
    orders: Derived[list[SavedOrder]]
    quotes: Derived[list[tuple[int, list[SavedOrder]]]]  # by option, with the sides that are left
    used_ids: Derived[dict[int, int]]
    killed: bool
    size_max: int
    notional_max: int
    open_orders_max: int
    locks: Derived[dict[str, int]]
    arm: Derived[dict[str, tuple[int, int]]]
    engagements: Derived[dict[str, list[tuple[int, int]]]]
    positions: Derived[list[tuple[int, int, int, int]]] = []  # noqa: RUF012
    prevents_self_trades: Derived[bool] = False
    firm: Derived[str] = ""


class SavedAuction(Record):
    id: int
    due: int
    kind: AuctionKind
    agency: Derived[OrderKey]
    contra: Derived[OrderKey | None]
    stop: int
    size: int
    held: Derived[list[int]]
    last_priority: bool
    auto_match: bool
    auto_match_limit: int | None
    standing: Derived[list[int]]
    swept_makers: Derived[list[str]]
    makers_at_stop: Derived[list[str]]
    leg_prices: list[int] = []  # noqa: RUF012


class SavedRouteTimer(Record):
    id: int
    due: int
    option: int
    buys: bool
    first: Party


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
    open: Derived[bool]
    opened_at: int
    has_router: bool
    last_product: int
    last_strategy: int
    last_serial: int
    last_trade_id: int
    last_complex_trade_id: int
    last_event_id: int
    classes: Derived[list[tuple[str, Settings, bool]]]  # underlying, settings, halted
    options: Derived[list[tuple[Series, AwayQuotes, AwayQuotes]]]
    strategies: Derived[list[tuple[int, Legs]]]
    members: Derived[list[SavedMember]]
    auctions: Derived[list[SavedAuction]]
    route_timers: Derived[list[SavedRouteTimer]]
    routes: Derived[list[SavedRoute]]
    revision: Derived[int] = FIRST_REVISION
    closed_at: int = 0
    closed_date: str = ""
    slice_steps: Derived[int] = 0
    delisted: Derived[list[tuple[str, str, int, bool]]] = []  # noqa: RUF012
    corrections: Derived[list[tuple[tuple[int, int], tuple[int, int, int]]]] = []  # noqa: RUF012
    hours_begin: int = 0
    rotations: Derived[list[SavedRotation]] = []  # noqa: RUF012
