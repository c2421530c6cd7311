"""What an execution report says of an order, and the engine does not keep. The rows here are a stored format."""

from typing import Final, final

from mypy_extensions import mypyc_attr

from primebook.engine.terms import FIRST_ASSIGNED_ID
from primebook.transport.store import Store, Table

from .rows import RowReader, RowWriter

NAMES_PER_DAY_MAX: Final = 5_000_000  # of one MPID


@final
class Leg:
    def __init__(self, product: int, ratio: int, tags: bytes, filled: int, value: int) -> None:
        self.product = product
        self.ratio = ratio  # negative if the legs, as they were written, sell it
        self.tags = tags  # its option, and its own name and clearing fields
        self.filled = filled
        self.value = value


@final
@mypyc_attr(acyclic=True)
class Order:
    """A FIX line's order, or any other whose fills a drop copy gets. Its bytes are fields, ready to send."""

    def __init__(self, mpid: str, id: int, name: str, buys: bool, size: int, limit: int | None) -> None:
        self.mpid = mpid
        self.id = id
        self.line = ""  # that owns it
        self.routing = b""  # more of the header, for that line
        self.buys = buys
        self.instrument = b""
        self.terms = b""  # that stay with it
        self.clearing = b""  # that a replace must give again
        self.text = ""  # the firm's own, for clearing
        self.is_reversed = False  # its legs are the mirror of its strategy's
        self.cancels_on_disconnect = False
        self.legs: list[Leg] = []
        self.name = name  # its ClOrdID now
        self.cancel_name = ""  # of a cancel that waits for contracts that are away
        self.size = size
        self.limit = limit
        self.time_in_force = "0"
        self.filled = 0
        self.value = 0  # of its fills, in cents
        self.left = size
        self.is_cancelled = False
        self.is_changed = False

    def status(self) -> str:
        """Tag 39."""
        if self.filled >= self.size:
            return "2"
        if self.is_cancelled:
            return "6" if self.left else "4"
        return "1" if self.filled else "0"


def _pack(order: Order) -> bytes:
    row, limit = RowWriter(), order.limit
    row.text(order.name).flag(order.buys).number(order.size).number(limit or 0).flag(limit is None)
    row.text(order.line).data(order.routing).data(order.instrument).data(order.terms).data(order.clearing)
    row.text(order.text).text(order.cancel_name).text(order.time_in_force)
    row.number(order.filled).number(order.value).number(order.left)
    row.flag(order.is_reversed).flag(order.cancels_on_disconnect).flag(order.is_cancelled).number(len(order.legs))
    for leg in order.legs:
        row.number(leg.product).number(leg.ratio).data(leg.tags).number(leg.filled).number(leg.value)
    return row.done()


def _unpack(mpid: str, id: int, row: RowReader) -> Order:
    order = Order(mpid, id, row.text(), row.flag(), row.number(), row.number())
    order.limit = None if row.flag() else order.limit
    order.line, order.routing = row.text(), row.data()
    order.instrument, order.terms, order.clearing = row.data(), row.data(), row.data()
    order.text, order.cancel_name, order.time_in_force = row.text(), row.text(), row.text()
    order.filled, order.value, order.left = row.number(), row.number(), row.number()
    order.is_reversed, order.cancels_on_disconnect, order.is_cancelled = row.flag(), row.flag(), row.flag()
    for _ in range(row.number()):
        order.legs.append(Leg(row.number(), row.number(), row.data(), row.number(), row.number()))
    return order


@final
class MemberOrders:
    """One MPID's, on one day. Each table's name begins with its day."""

    def __init__(self, store: Store, day: int, mpid: str) -> None:
        self.mpid = mpid
        self.at_hand: dict[int, Order] = {}  # open, or changed in this batch
        self._today = Table(store, f"{day} orders {mpid}")
        self._earlier = Table(store, f"{day - 1} orders {mpid}")
        self._names = Table(store, f"{day} names {mpid}")
        self._earlier_names = Table(store, f"{day - 1} names {mpid}")

    def find(self, id: int) -> Order | None:
        order = self.at_hand.get(id)
        if order is not None:
            return order
        today = self._today.row(id)
        if row := today or self._earlier.row(id):
            order = _unpack(self.mpid, id, RowReader(row))
            if order.left:
                self.at_hand[id] = order
        return order if order is not None and (today or order.left) else None

    def named(self, name: str) -> Order | None:
        """By any ClOrdID of its chain."""
        return self.find(self._names.number(name))

    def has_used(self, name: str) -> bool:
        return name in self._names.rows

    def had_used(self, name: str) -> bool:
        """Whether it did on the day before."""
        return name in self._earlier_names.rows

    def is_out_of_names(self) -> bool:
        return len(self._names.rows) >= NAMES_PER_DAY_MAX

    def use(self, name: str, id: int = -1) -> None:
        self._names.put(name, id)

    def save(self, order: Order) -> None:
        self._today.put(order.id, _pack(order))
        order.is_changed = False
        if not order.left and self.at_hand.get(order.id) is order:
            del self.at_hand[order.id]


@final
class Orders:
    """Today's and the day before's, for every MPID."""

    def __init__(self, store: Store, day: int) -> None:
        self._store = store
        self._members: dict[str, MemberOrders] = {}
        self._changed: list[Order] = []
        self._counters = Table(store, "fix counters")
        self._day, self._fills = day, Table(store, f"{day} fills")
        self._saved_id = self.next_id = max(self._counters.number("next id"), FIRST_ASSIGNED_ID)

    def of(self, mpid: str) -> MemberOrders:
        member = self._members.get(mpid)
        if member is None:
            member = self._members[mpid] = MemberOrders(self._store, self._day, mpid)
        return member

    def add(self, order: Order) -> None:
        member = self.of(order.mpid)
        member.at_hand[order.id] = order
        self.note_change(order)
        if order.line:
            member.use(order.name, order.id)
            self.next_id = max(self.next_id, order.id + 1)

    def note_change(self, order: Order) -> None:
        if not order.is_changed:
            order.is_changed = True
            self._changed.append(order)

    def note_fill(self, execution: int, order: Order, tags: bytes) -> None:
        """For a correction, which names the fill as it was reported."""
        self._fills.put(execution, RowWriter().text(order.line).data(order.routing).data(tags).done())

    def fill(self, day: int, execution: int) -> tuple[str, bytes, bytes]:
        """Its line, that line's routing, and its tags. All are empty if it was reported to nobody."""
        if not (stored := Table(self._store, f"{day} fills").row(execution)):
            return "", b"", b""
        row = RowReader(stored)
        return row.text(), row.data(), row.data()

    def save(self) -> list[Order]:
        """Return those that had changed."""
        changed, self._changed = self._changed, []
        for order in changed:
            self.of(order.mpid).save(order)
        if self.next_id != self._saved_id:
            self._saved_id = self.next_id
            self._counters.put("next id", self.next_id)
        return changed

    def begin_day(self, day: int) -> None:
        self.save()
        self._day, self._fills, self._members = day, Table(self._store, f"{day} fills"), {}
        for table in list(self._store.tables):
            its_day = table.split()[0]
            if its_day.isdecimal() and int(its_day) < day - 1:
                self._store.drop(table)
