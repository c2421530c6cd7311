"""What FIX keeps beside each order, under its serial: today's, and the day before's."""

from typing import Final, final

from primebook.engine.record import Clearing
from primebook.engine.terms import FIRST_ASSIGNED_ID
from primebook.transport.store import Store, Table
from primebook.wire.fix.message import value_in
from primebook.wire.generated import fix
from primebook.wire.generated.fix import Tag

from .rows import Fill, Kept, Leg, Order, pack, unpack_fill, unpack_order

NAMES_PER_DAY_MAX: Final = 5_000_000  # of one MPID
EARLIER_NAMES_MAX: Final = 20  # of one order: its first, and its latest


def status_of(order: Order) -> str:
    if order.filled + order.taken_back >= order.size:
        return fix.OrdStatus.FILLED if order.filled else fix.OrdStatus.CANCELED
    if order.is_cancelled:
        return fix.OrdStatus.PENDING_CANCEL if order.left else fix.OrdStatus.CANCELED
    return fix.OrdStatus.PARTIALLY_FILLED if order.filled else fix.OrdStatus.NEW


def positions_of(legs: list[Leg]) -> dict[int, Clearing]:
    open_close, covered = Tag.LegPositionEffect, Tag.LegCoveredOrUncovered
    return {leg.product: Clearing(value_in(leg.tags, open_close), value_in(leg.tags, covered)) for leg in legs}


def rename(order: Order, name: str) -> None:
    if len(order.earlier_names) == EARLIER_NAMES_MAX:
        del order.earlier_names[1]
    order.earlier_names.append(order.name)
    order.name = name


@final
class OrderTable:
    def __init__(self, store: Store, kind: Kept, day: int, mpid: str) -> None:
        self.at_hand: dict[int, Order] = {}  # open, or changed in this batch
        self._today = Table(store, kind, day, mpid)
        self._earlier = Table(store, kind, day - 1, mpid)

    def find(self, serial: int) -> Order | None:
        """Return an order that is open, or has ended today."""
        order = self.at_hand.get(serial)
        if order is not None:
            return order
        today = self._today.row(serial)
        if row := today or self._earlier.row(serial):
            order = unpack_order(row)
            if order.left:
                self.at_hand[serial] = order
        return order if order is not None and (today or order.left) else None

    def save(self, order: Order) -> None:
        self._today.put(order.serial, pack(order))
        if not order.left:
            self.at_hand.pop(order.serial, None)


@final
class MemberOrders:
    """One MPID's, on one day."""

    def __init__(self, store: Store, day: int, mpid: str) -> None:
        self.own = OrderTable(store, Kept.ORDERS, day, mpid)
        self.copied = OrderTable(store, Kept.COPIED, day, mpid)
        self.names = Table(store, Kept.NAMES, day, mpid)
        self.yesterdays_names = Table(store, Kept.NAMES, day - 1, mpid)
        self.earlier_names = Table(store, Kept.EARLIER_NAMES, day, mpid)

    def table_for(self, id: int) -> OrderTable:
        return self.own if id >= FIRST_ASSIGNED_ID else self.copied

    def named(self, name: str) -> Order | None:
        """Find an order by any ClOrdID that it has had. Today's use of one hides an earlier day's."""
        return self.own.find((self.names if self.has_used(name) else self.earlier_names).number(name))

    def has_used(self, name: str) -> bool:
        return name in self.names.rows

    def is_out_of_names(self) -> bool:
        return len(self.names.rows) >= NAMES_PER_DAY_MAX

    def use(self, name: str, serial: int = -1) -> None:
        self.names.put(name, serial)


@final
class Orders:
    def __init__(self, store: Store, day: int) -> None:
        self.day = day
        self._store = store
        self._members: dict[str, MemberOrders] = {}
        self._changed: dict[int, Order] = {}
        self._counters = Table(store, Kept.COUNTERS)
        self._fills = Table(store, Kept.FILLS, day)
        self._saved_id = self._next_id = max(self._counters.number("next id"), FIRST_ASSIGNED_ID)

    def of(self, mpid: str) -> MemberOrders:
        member = self._members.get(mpid)
        if member is None:
            member = self._members[mpid] = MemberOrders(self._store, self.day, mpid)
        return member

    def take_id(self) -> int:
        """An order has its id to itself, even if it is rejected."""
        self._next_id += 1
        return self._next_id - 1

    def note_change(self, order: Order) -> None:
        if order.serial not in self._changed:
            self._changed[order.serial] = order
            self.of(order.mpid).table_for(order.id).at_hand[order.serial] = order

    def note_fill(self, execution: int, order: Order, tags: bytes) -> None:
        self._fills.put(execution, pack(Fill(order.line, order.routing, tags, order.serial)))

    def fill(self, day: int, execution: int) -> Fill | None:
        row = Table(self._store, Kept.FILLS, day).row(execution)
        return unpack_fill(row) if row else None

    def save(self) -> list[Order]:
        """Return those that had changed."""
        changed = list(self._changed.values())
        self._changed.clear()
        for order in changed:
            self.of(order.mpid).table_for(order.id).save(order)
        if self._next_id != self._saved_id:
            self._saved_id = self._next_id
            self._counters.put("next id", self._next_id)
        return changed

    def keep_copies_of(self, mpids: set[str]) -> None:
        """The binary orders of any other MPID are no longer followed, so what is known of them would go stale."""
        for kind, day, mpid in self._store.names():
            if kind == Kept.COPIED and mpid not in mpids:
                self._store.drop((kind, day, mpid))
                self._members.pop(mpid, None)

    def begin_day(self, day: int) -> None:
        self.save()
        self.day, self._fills, self._members = day, Table(self._store, Kept.FILLS, day), {}
        for kind, its_day, owner in self._store.names():
            if 0 < its_day < day - 1:
                self._store.drop((kind, its_day, owner))
