"""Every FIX line, and what messages to them need."""

from collections.abc import Iterable
from typing import final

from primebook.engine.commands import CancelOrders
from primebook.engine.events import Party
from primebook.engine.terms import FIRST_ASSIGNED_ID, Cause, Kind
from primebook.transport.outbox import Outbox
from primebook.transport.store import Store, Table
from primebook.wire.fix.values import Timestamps
from primebook.wire.fix.writer import Writer
from primebook.wire.generated.fix import Tag

from ..entitlements import Entitlements
from ..order_entry import OrderEntry
from .format_2 import upgrade
from .instruments import Instruments
from .line import Line
from .open_orders import CANCELS_ON_DISCONNECT, GTC, KINDS, OpenOrders
from .orders import Orders
from .rows import Kept, Order


@final
class Directory:
    def __init__(self, order_entry: OrderEntry, outbox: Outbox, store: Store) -> None:
        self.order_entry = order_entry
        self.exchange = order_entry.exchange
        self.instruments = Instruments(self.exchange)
        upgrade(store, self.exchange)
        self.orders = Orders(store, outbox.day)
        self.lines: dict[str, Line] = {}
        self.drops: dict[str, list[Line]] = {}  # by MPID
        self._all_lines: dict[str, Line] = {}  # by tenant: those of removed logins too, which may come back
        self._open_orders: dict[str, OpenOrders] = {}  # of each MPID, from its first mass cancel of the day
        self._outbox = outbox
        self._store = store
        self._table = Table(store, Kept.LINES)
        self._timestamps = Timestamps()
        self._time, self._time_field = "", b""

    def seat(self, logins: Iterable[Entitlements]) -> None:
        self.lines, self.drops = {}, {}
        for login in logins:
            line = self._all_lines.get(login.tenant) or Line(login, self._outbox, self._store, self._table)
            line.entitlements = login
            self.lines[line.name] = self._all_lines[line.tenant] = line
            for mpid in set(login.mpids) if login.drop else set[str]():
                self.drops.setdefault(mpid, []).append(line)
        self._save_orders()
        self.orders.keep_copies_of(set(self.drops))

    def is_reported(self, party: Party) -> bool:
        return party.id >= FIRST_ASSIGNED_ID or party.member in self.drops

    def order_of(self, party: Party) -> Order | None:
        if party.kind is Kind.QUOTE or not self.is_reported(party):
            return None
        return self.orders.of(party.member).table_for(party.id).find(party.serial)

    def line_of(self, username: str, mpid: str) -> Line | None:
        """Return the line that entered an order, unless it has gone or no longer trades as the order's MPID."""
        line = self.lines.get(username)
        return line if line is not None and mpid in line.entitlements.mpids and not line.entitlements.drop else None

    def transact_time(self, time: int = 0) -> bytes:
        """The whole field, by default for the latest command."""
        text = self._timestamps.text(time or self.order_entry.stream.time)
        if text is not self._time:
            self._time, self._time_field = text, Writer().text(Tag.TransactTime, text).done()
        return self._time_field

    def cancel_many(self, line: Line, mpid: str, kinds: list[int], underlying: str, cause: Cause) -> list[CancelOrders]:
        """Return the command, if one is needed, for those of a line's orders that no earlier one has taken."""
        self._save_orders()
        member = self.exchange.members.get(mpid)
        if member is None:
            return []
        if mpid not in self._open_orders:
            self._open_orders[mpid] = OpenOrders(member)
            for live in member.orders.values():
                if (order := self.orders.of(mpid).own.find(live.serial)) is not None:
                    self._open_orders[mpid].follow(order)
        targets = self._open_orders[mpid].take(line.name, kinds, underlying)
        return [CancelOrders(mpid, targets, cause)] if targets else []

    def cancels_on_disconnect(self, line: Line, cause: Cause) -> list[CancelOrders]:
        """Return the commands that are due now that its connection has gone."""
        if not line.cancels_all and not line.cancels_some:
            return []
        kinds = [kind for kind in range(KINDS) if not kind & GTC and (line.cancels_all or kind & CANCELS_ON_DISCONNECT)]
        line.cancel_on_disconnect(cancels_all=False, cancels_some=False)
        return [
            command for mpid in line.entitlements.mpids for command in self.cancel_many(line, mpid, kinds, "", cause)
        ]

    def end_day(self, next_day: int) -> None:
        for line in self._all_lines.values():
            line.end_day(next_day)
        self.orders.begin_day(next_day)
        self._open_orders = {}

    def save(self) -> None:
        self._save_orders()
        for line in self._all_lines.values():
            if line.is_changed:
                line.save()

    def _save_orders(self) -> None:
        changed = self.orders.save()
        for order in changed if self._open_orders else []:
            if order.mpid in self._open_orders:
                self._open_orders[order.mpid].follow(order)
