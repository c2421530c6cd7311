"""One application message from a firm, until it has been answered."""

from typing import Final, final

from primebook.engine import commands
from primebook.wire.fix.message import Fields, Message

from ..order_entry import Refusal, Request
from . import executions
from .directory import Directory
from .line import Line
from .orders import Order
from .session import routing_of

CROSS_PREFIX: Final = "¦"  # no ClOrdID has it, so CrossIDs are a set of their own
REPLACED_TAGS: Final = [77, 203, 439]  # for clearing, as the latest of an order's chain gave them

_ORDER_REJECTS: Final = {  # tag 103
    "unknown_instrument": 1,
    "closed": 2,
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
            executions.report(directory, order, "0", f"11={order.name}¦")
            if order.cancels_on_disconnect and not self.line.cancels_some:
                self.line.cancels_some = self.line.is_changed = True
        if cross := self.message.get(548):
            directory.orders.of(self.mpid).use(CROSS_PREFIX + cross, 0)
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
        executions.report(self.directory, order, "5", f"11={order.name}¦41={old_name}¦", "1" if order.filled else "5")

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
        message, legs = self.message, self.message.entries(555)
        names = f"37=NONE¦11={side.get(11) or message.get(548)}¦17={executions.next_execution(self.line)}¦"
        kind = f"20={3 if message.type == 'H' else 0}¦150=8¦39=8¦103={reason}¦58={text}¦"
        symbol = message.get(55) or (legs[0].get(600) if legs else "NONE")
        subject = f"55={symbol}¦54={side.get(54) or 1}¦{message.copy_of(_ECHOED)}"
        sizes = f"14=0¦151=0¦6=0¦60={self.directory.refusal_time()}¦"
        self.line.send("8", f"{self.routing}{names}{kind}{subject}{sizes}")

    def _refuse_change(self, reason: str, text: str) -> None:
        message, target = self.message, self.target
        id, status = ("NONE", "8") if target is None else (str(target.id), target.status())
        code = 0 if reason == "unknown_order" and target is not None else _CANCEL_REJECTS.get(reason, 2)
        names = f"37={id}¦11={message.get(11)}¦41={message.get(41) or 'NONE'}¦"
        state = f"39={status}¦102={code}¦434={1 if message.type == 'F' else 2}¦"
        self.line.send("9", f"{self.routing}{names}{state}58={text}¦")
