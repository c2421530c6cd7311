"""One application message from a firm, until it has been answered."""

from typing import Final, final

from mypy_extensions import mypyc_attr

from primebook.engine import commands
from primebook.wire.fix.message import Fields, Message
from primebook.wire.fix.writer import Writer

from ..order_entry import Refusal, Request
from . import executions
from .directory import Directory
from .line import Line
from .orders import Order
from .session import routing_of

CROSS_PREFIX: Final = "\t"  # no ClOrdID has it, so CrossIDs are a set of their own
REPLACED_TAGS: Final = [77, 203, 439]  # for clearing, as the latest of an order's chain gave them

_ORDER_REJECTS: Final = {  # tag 103
    "unknown_instrument": 1,
    "closed": 2,
    "not_open": 2,
    "size_limit": 3,
    "notional_limit": 3,
    "too_many_orders": 3,
    "too_many_ids": 3,
    "no_auction": 4,
    "unknown_order": 5,
    "duplicate_id": 6,
    "stale": 8,
    "bad_terms": 11,
    "not_eligible": 11,
    "not_supported": 11,
}
_CANCEL_REJECTS: Final = {"too_late": 0, "unknown_order": 1, "pending_cancel": 3}  # tag 102
_ECHOED: Final = [167, 200, 205, 201, 202, 38, 40, 44, 59, 548, 1]


class TagMissing(Exception):
    """One that only some orders need."""

    def __init__(self, tag: int) -> None:
        super().__init__(tag)
        self.tag = tag


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class FixRequest(Request):
    def __init__(self, directory: Directory, line: Line, message: Message) -> None:
        super().__init__(line.entitlements, False)
        self.directory = directory
        self.line = line
        self.message = message
        self.mpid = message.get(50)
        self.routing = routing_of(message)
        self.entering: list[Order] = []  # if it is accepted
        self.target: Order | None = None  # of a cancel or a replace
        self.is_refused = False

    def accept(self, command: commands.Request) -> None:
        """The engine has, and nothing that it caused has been reported yet."""
        directory, target, name = self.directory, self.target, self.message.get(11)
        for order in self.entering:
            directory.orders.add(order)
            executions.report(directory, order, "0")
            self._watch_connection_for(order)
        if cross := self.message.get(548):
            directory.orders.of(self.mpid).use(CROSS_PREFIX + cross)
        if target is None:
            return
        directory.orders.of(self.mpid).use(name, target.id)
        directory.orders.note_change(target)
        if isinstance(command, commands.Replace) and command.size > target.filled:
            self._accept_replace(target, command)
        else:
            target.cancel_name = name

    def _accept_replace(self, order: Order, command: commands.Replace) -> None:
        message, old_name = self.message, order.name
        order.name, order.size, order.left = message.get(11), command.size, command.size - order.filled
        order.limit, order.time_in_force, order.text = command.limit, message.get(59), message.get(58)
        order.clearing = message.copy_of(REPLACED_TAGS)
        executions.report(self.directory, order, "5", old_name=old_name)
        self._watch_connection_for(order)  # it may have been a GTC order, from an earlier connection

    def _watch_connection_for(self, order: Order) -> None:
        if order.cancels_on_disconnect:
            self.line.cancel_on_disconnect(self.line.cancels_all, cancels_some=True)

    def refuse(self, refusal: Refusal) -> None:
        message, self.is_refused = self.message, True
        text = f"0: {refusal.reason}" + (f": {refusal.detail}" if refusal.detail else "")
        if message.type in ("F", "G", "AC"):
            self._refuse_change(refusal.reason, text)
            return
        sides: list[Fields] = message.entries(552) or message.entries(73) or [message]
        for side in sides:
            self._refuse_order(side, _ORDER_REJECTS.get(refusal.reason, 0), text)

    def _refuse_order(self, side: Fields, reason: int, text: str) -> None:
        message, legs, line = self.message, self.message.entries(555), self.line
        answer = line.begin("8").fields(self.routing).text(37, "NONE").text(11, side.get(11) or message.get(548))
        answer.text(17, executions.next_execution(line)).text(20, "3" if message.type == "H" else "0")
        answer.text(150, "8").text(39, "8").number(103, reason).text(58, text)
        answer.text(55, message.get(55) or (legs[0].get(600) if legs else "NONE")).text(54, side.get(54) or "1")
        answer.fields(message.copy_of(_ECHOED)).number(14, 0).number(151, 0).number(6, 0)
        line.send(answer.fields(self.directory.transact_time(self.directory.order_entry.stream.now())))

    def _refuse_change(self, reason: str, text: str) -> None:
        message, target = self.message, self.target
        names = Writer().text(11, message.get(11)).text(41, message.get(41) or "NONE").done()
        code = 0 if reason == "unknown_order" and target is not None else _CANCEL_REJECTS.get(reason, 2)
        executions.reject_change(self.line, self.routing, target, names, code, message.type == "F", text)
