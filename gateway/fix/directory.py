"""Every FIX line, and what messages to them need."""

from collections.abc import Iterable
from typing import final

from primebook.engine.commands import CancelOrders
from primebook.engine.terms import FIRST_ASSIGNED_ID, Cause
from primebook.terms import TimeInForce
from primebook.transport.outbox import Outbox
from primebook.transport.store import Store, Table
from primebook.wire.fix.values import Timestamps
from primebook.wire.fix.writer import Writer

from ..entitlements import Entitlements
from ..order_entry import OrderEntry
from .instruments import Instruments
from .line import Line
from .orders import Order, Orders


@final
class Directory:
    def __init__(self, order_entry: OrderEntry, outbox: Outbox, store: Store) -> None:
        self.order_entry = order_entry
        self.exchange = order_entry.exchange
        self.instruments = Instruments(self.exchange)
        self.orders = Orders(store, outbox.day)
        self.lines: dict[str, Line] = {}
        self.drops: dict[str, list[Line]] = {}  # by MPID
        self._all_lines: dict[str, Line] = {}  # by tenant: those of removed logins too, which may come back
        self._outbox = outbox
        self._store = store
        self._table = Table(store, "fix lines")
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

    def line_of(self, username: str, mpid: str) -> Line | None:
        """Return the line that entered an order, unless it has gone or no longer trades as the order's MPID."""
        line = self.lines.get(username)
        return line if line is not None and mpid in line.entitlements.mpids and not line.entitlements.drop else None

    def transact_time(self, time: int = 0) -> bytes:
        """The whole field, by default for the latest command."""
        text = self._timestamps.text(time or self.order_entry.stream.time)
        if text is not self._time:
            self._time, self._time_field = text, Writer().text(60, text).done()
        return self._time_field

    def open_orders(self, line: Line, mpid: str) -> list[Order]:
        member, ours = self.exchange.members.get(mpid), self.orders.of(mpid)
        ids = [] if member is None else [id for id in member.orders if id >= FIRST_ASSIGNED_ID]
        return [order for id in ids if (order := ours.find(id)) is not None and order.line == line.name]

    def cancels_on_disconnect(self, line: Line, cause: Cause) -> list[CancelOrders]:
        """The commands that are due now that its connection has gone."""
        cancels_all, cancels_some = line.cancels_all, line.cancels_some
        if not cancels_all and not cancels_some:
            return []
        line.cancel_on_disconnect(cancels_all=False, cancels_some=False)
        found = []
        for mpid in line.entitlements.mpids:
            ids = [each.id for each in self.open_orders(line, mpid) if cancels_all or each.cancels_on_disconnect]
            if targets := [
                id for id in ids if self.exchange.members[mpid].orders[id].time_in_force is not TimeInForce.GTC
            ]:
                found.append(CancelOrders(mpid, targets, cause))
        return found

    def end_day(self, next_day: int) -> None:
        for line in self._all_lines.values():
            line.end_day(next_day)
        self.orders.begin_day(next_day)

    def save(self) -> None:
        self.orders.save()
        for line in self._all_lines.values():
            if line.is_changed:
                line.save()
