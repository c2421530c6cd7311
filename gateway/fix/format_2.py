"""The sessions of stored format 2. Its tables were named by text, and its orders were kept by id, in packed rows."""

from collections import defaultdict, deque

from primebook.engine.record import Clearing, Ticket
from primebook.engine.state.exchange import Exchange
from primebook.transport.store import Change, Store, Table
from primebook.wire.fix.message import value_in
from primebook.wire.generated.fix import Tag

from .orders import positions_of
from .rows import Fill, Kept, Leg, Order, SavedLine, pack


class _Row:
    def __init__(self, row: bytes | int) -> None:
        self._bytes = iter(bytes(row))

    def number(self) -> int:
        """Seven bits to a byte, lowest first, with the sign in the lowest bit of all."""
        bits = 0
        for position, byte in enumerate(self._bytes):
            bits += byte % 128 << 7 * position
            if byte < 128:
                break
        return -(bits + 1) // 2 if bits % 2 else bits // 2

    def flag(self) -> bool:
        return bool(self.number())

    def data(self) -> bytes:
        return bytes([next(self._bytes) for _ in range(self.number())])

    def text(self) -> str:
        return self.data().decode()


def _order_in(packed: bytes | int, mpid: str, id: int) -> Order:
    row = _Row(packed)
    name, buys, size, limit, is_market = row.text(), row.flag(), row.number(), row.number(), row.flag()
    order = Order(mpid, id, name, buys, size, 0, None if is_market else limit, "", line=row.text(), routing=row.data())
    order.instrument, order.terms, order.clearing = row.data(), row.data(), row.data()
    order.text, order.cancel_name, order.time_in_force = row.text(), row.text(), row.text()
    order.filled, order.value, order.left = row.number(), row.number(), row.number()
    order.is_reversed, order.cancels_on_disconnect, order.is_cancelled = row.flag(), row.flag(), row.flag()
    order.legs = [Leg(row.number(), row.number(), row.data(), row.number(), row.number()) for _ in range(row.number())]
    return order


def upgrade(store: Store, exchange: Exchange) -> None:
    """Rewrite its tables, in the open batch. An order that has ended has lost its serial, so it gets minus its id."""
    old = [name for name in store.tables if isinstance(name, str)]
    live = {(mpid, id): each for mpid, member in exchange.members.items() if old for id, each in member.orders.items()}
    serials = {id: order.serial for (_, id), order in live.items()}  # a FIX order's id is no other MPID's
    for name in old:
        day, kind, mpid = [*name.split(), ""][:3]
        tables = {each: Table(store, each, 0 if day == "fix" else int(day), mpid) for each in Kept}
        for key, value in sorted(store.tables[name].items()):
            if kind == Kept.ORDERS:
                order, its = _order_in(value, mpid, int(key)), live.get((mpid, int(key)))
                order.serial, order.is_carried = -order.id if its is None else its.serial, True
                if order.line or (its is not None and its.left + its.away == order.left):
                    tables[Kept.ORDERS if order.line else Kept.COPIED].put(order.serial, pack(order))
            else:
                tables[Kept(kind)].put(key, _upgraded(Kept(kind), value, serials))
        store.drop(name)


def _upgraded(kind: Kept, value: bytes | int, serials: dict[int, int]) -> bytes | int:
    if isinstance(value, int):
        return serials.get(value, -value) if kind is Kept.NAMES and value > 0 else value
    row = _Row(value)
    if kind is Kept.LINES:
        return pack(
            SavedLine(row.number(), row.number(), row.number(), row.number(), row.flag(), row.flag(), row.flag())
        )
    line, routing, tags = row.text(), row.data(), row.data()
    id = int(value_in(tags, Tag.OrderID))
    return pack(Fill(line, routing, tags, serials.get(id, -id) if line else 0))


def tickets_in(changes: list[Change]) -> defaultdict[int, deque[Ticket]]:
    """Return a ticket for each ClOrdID that a batch gave an order, in turn, by the order's id."""
    rows = {key: value for table, key, value in changes if " orders " in table}
    tickets: defaultdict[int, deque[Ticket]] = defaultdict(deque)
    for table, name, id in changes:
        if " names " in table and isinstance(id, int) and id in rows:
            order = _order_in(rows[id], "", id)
            firm, position = value_in(order.clearing, Tag.ClearingFirm), (Tag.OpenClose, Tag.CoveredOrUncovered)
            fixed = [value_in(order.terms, tag) for tag in (Tag.ClearingAccount, Tag.ClientID, Tag.BillingMPID)]
            positions = {0: Clearing(*(value_in(order.clearing, tag) for tag in position))} | positions_of(order.legs)
            tickets[id].append(Ticket(str(name), firm, fixed[0], fixed[1], fixed[2], order.text, positions))
    return tickets
