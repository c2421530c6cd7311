"""What an execution report says of an order, and the engine does not keep. The rows here are a stored format."""

from typing import Final, final

import msgspec

from primebook.engine.terms import FIRST_ASSIGNED_ID
from primebook.transport.store import Store

NAMES_PER_DAY_MAX: Final = 5_000_000  # of one MPID
_COUNTERS: Final = "fix counters"

_PackedLeg = tuple[int, int, str, int, int]
_Terms = tuple[str, str, bool, str, str, str, str, bool, bool]
_Progress = tuple[str, str, int, int | None, str, int, int, int, bool]
_ROW: Final = msgspec.msgpack.Decoder(tuple[_Terms, _Progress, list[_PackedLeg]])
_FILL: Final = msgspec.msgpack.Decoder(tuple[str, str, str])
_ENCODER: Final = msgspec.msgpack.Encoder()


@final
class Leg:
    def __init__(self, product: int, ratio: int, tags: str, filled: int, value: int) -> None:
        self.product = product
        self.ratio = ratio  # negative if the legs, as they were written, sell it
        self.tags = tags  # its option, and its own name and clearing fields
        self.filled = filled
        self.value = value


@final
class Order:
    """A FIX line's order, or any other whose fills a drop copy gets. Its `tags` and the like are FIX text."""

    def __init__(self, mpid: str, id: int, name: str, buys: bool, size: int, limit: int | None) -> None:
        self.mpid = mpid
        self.id = id
        self.line = ""  # that owns it
        self.routing = ""  # more of the header, for that line
        self.buys = buys
        self.instrument = ""
        self.terms = ""  # that stay with it
        self.clearing = ""  # that a replace must give again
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
    texts = (order.instrument, order.terms, order.clearing, order.text)
    terms = (order.line, order.routing, order.buys, *texts, order.is_reversed, order.cancels_on_disconnect)
    sizes = (order.filled, order.value, order.left, order.is_cancelled)
    progress = (order.name, order.cancel_name, order.size, order.limit, order.time_in_force, *sizes)
    legs = [(leg.product, leg.ratio, leg.tags, leg.filled, leg.value) for leg in order.legs]
    return _ENCODER.encode((terms, progress, legs))


def _unpack(mpid: str, id: int, row: bytes) -> Order:
    terms, progress, legs = _ROW.decode(row)
    order = Order(mpid, id, progress[0], terms[2], progress[2], progress[3])
    order.line, order.routing, _, order.instrument, order.terms, order.clearing, order.text = terms[:7]
    order.is_reversed, order.cancels_on_disconnect = terms[7:]
    order.cancel_name = progress[1]
    order.time_in_force, order.filled, order.value, order.left, order.is_cancelled = progress[4:]
    order.legs = [Leg(product, ratio, tags, filled, value) for product, ratio, tags, filled, value in legs]
    return order


@final
class MemberOrders:
    """One MPID's, on one day. Each table's name begins with its day."""

    def __init__(self, store: Store, day: int, mpid: str) -> None:
        self.mpid = mpid
        self.at_hand: dict[int, Order] = {}  # open, or changed in this batch
        self._store = store
        self._table = f"{day} orders {mpid}"
        self._earlier_table = f"{day - 1} orders {mpid}"
        self._names = f"{day} names {mpid}"

    def find(self, id: int) -> Order | None:
        order = self.at_hand.get(id)
        if order is not None:
            return order
        today = self._store.get(self._table, str(id))
        if row := today or self._store.get(self._earlier_table, str(id)):
            order = _unpack(self.mpid, id, row)
            if order.left:
                self.at_hand[id] = order
        return order if order is not None and (today or order.left) else None

    def named(self, name: str) -> Order | None:
        """By any ClOrdID of its chain."""
        id = self._store.get(self._names, name)
        return self.find(int(id)) if id else None

    def has_used(self, name: str) -> bool:
        return bool(self._store.get(self._names, name))

    def is_out_of_names(self) -> bool:
        return self._store.size(self._names) >= NAMES_PER_DAY_MAX

    def use(self, name: str, id: int) -> None:
        self._store.put(self._names, name, str(id).encode())

    def save(self, order: Order) -> None:
        self._store.put(self._table, str(order.id), _pack(order))
        order.is_changed = False
        if not order.left and self.at_hand.get(order.id) is order:
            del self.at_hand[order.id]


@final
class Orders:
    """Today's and the day before's, for every MPID."""

    def __init__(self, store: Store, day: int) -> None:
        self._store = store
        self._day = day
        self._members: dict[str, MemberOrders] = {}
        self._changed: list[Order] = []
        self._saved_id = self.next_id = int(store.get(_COUNTERS, "next id") or FIRST_ASSIGNED_ID)

    def of(self, mpid: str) -> MemberOrders:
        member = self._members.get(mpid)
        if member is None:
            member = self._members[mpid] = MemberOrders(self._store, self._day, mpid)
        return member

    def add(self, order: Order) -> None:
        self.of(order.mpid).at_hand[order.id] = order
        self.note_change(order)
        if order.line:
            self.of(order.mpid).use(order.name, order.id)
            self.next_id = max(self.next_id, order.id + 1)

    def note_change(self, order: Order) -> None:
        if not order.is_changed:
            order.is_changed = True
            self._changed.append(order)

    def note_fill(self, execution: int, line: str, routing: str, tags: str) -> None:
        """For a correction, which names the fill as it was reported."""
        self._store.put(f"{self._day} fills", str(execution), _ENCODER.encode((line, routing, tags)))

    def fill(self, day: int, execution: int) -> tuple[str, str, str] | None:
        row = self._store.get(f"{day} fills", str(execution))
        return _FILL.decode(row) if row else None

    def save(self) -> None:
        for order in self._changed:
            self.of(order.mpid).save(order)
        self._changed = []
        if self.next_id != self._saved_id:
            self._saved_id = self.next_id
            self._store.put(_COUNTERS, "next id", str(self.next_id).encode())

    def begin_day(self, day: int) -> None:
        self.save()
        self._day, self._members = day, {}
        for table in list(self._store.tables):
            words = table.split()
            if words[0].isdecimal() and int(words[0]) < day - (words[1] != "names"):
                self._store.drop(table)
