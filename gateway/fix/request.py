"""One application message from a firm, until it has been answered."""

from typing import Final, final

from mypy_extensions import mypyc_attr

from primebook.engine.events import Entered
from primebook.wire.fix.message import Fields, Message
from primebook.wire.fix.writer import Writer
from primebook.wire.generated import fix
from primebook.wire.generated.fix import MsgType, Tag

from ..order_entry import Refusal, Request
from . import executions
from .directory import Directory
from .line import Line
from .orders import rename
from .rows import Order
from .session import routing_of

CROSS_PREFIX: Final = "\t"  # no ClOrdID has it, so CrossIDs are a set of their own
REPLACED_TAGS: Final = [Tag.OpenClose, Tag.CoveredOrUncovered, Tag.ClearingFirm]  # each replace gives them afresh

_ORDER_REJECTS: Final = {
    "unknown_instrument": fix.OrdRejReason.UNKNOWN_SYMBOL,
    **dict.fromkeys(["closed", "not_open"], fix.OrdRejReason.CLOSED),
    **dict.fromkeys(["size_limit", "notional_limit", "too_many_orders", "too_many_ids"], fix.OrdRejReason.OVER_A_LIMIT),
    "no_auction": fix.OrdRejReason.TOO_LATE,
    "unknown_order": fix.OrdRejReason.UNKNOWN_ORDER,
    "duplicate_id": fix.OrdRejReason.DUPLICATE,
    "stale": fix.OrdRejReason.STALE,
    **dict.fromkeys(["bad_terms", "not_eligible", "not_supported"], fix.OrdRejReason.UNSUPPORTED),
}
_CANCEL_REJECTS: Final = {
    "too_late": fix.CxlRejReason.TOO_LATE,
    "unknown_order": fix.CxlRejReason.UNKNOWN_ORDER,
    "pending_cancel": fix.CxlRejReason.ALREADY_PENDING,
}
_CHANGES: Final = (MsgType.OrderCancelRequest, MsgType.OrderCancelReplaceRequest, MsgType.MultilegOrderCancelReplace)
_OPTION_TAGS: Final = [Tag.SecurityType, Tag.MaturityMonthYear, Tag.MaturityDay, Tag.PutOrCall, Tag.StrikePrice]
_ECHOED: Final = [*_OPTION_TAGS, Tag.OrderQty, Tag.OrdType, Tag.Price, Tag.TimeInForce, Tag.CrossID, Tag.Account]


def sides_of(message: Message) -> list[Fields]:
    """Return the two sides of a cross, or else the message itself."""
    return message.entries(Tag.NoSides) or message.entries(Tag.NoOrders) or [message]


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
        self.mpid = message.get(Tag.SenderSubID)
        self.name = sides_of(message)[0].get(Tag.ClOrdID)  # which for a cross is the agency order's
        self.routing = routing_of(message)
        self.entering: list[Order] = []  # if it is accepted
        self.target: Order | None = None  # of a cancel or a replace
        self.is_refused = False

    def answer_entered(self, event: Entered) -> None:
        order, orders = self.entering.pop(0), self.directory.orders
        order.serial = event.serial
        orders.note_change(order)
        orders.of(self.mpid).use(order.name, order.serial)
        if cross := self.message.get(Tag.CrossID):
            orders.of(self.mpid).use(CROSS_PREFIX + cross)
        executions.report(self.directory, order, fix.ExecType.NEW)
        self._watch_connection_for(order)

    def answer_replaced(self, order: Order) -> None:
        message, old_name = self.message, order.name
        self.directory.orders.of(self.mpid).use(self.name, order.serial)
        rename(order, self.name)
        order.text, order.clearing = message.get(Tag.Text), message.copy_of(REPLACED_TAGS)
        executions.report(self.directory, order, fix.ExecType.REPLACED, old_name=old_name)
        self._watch_connection_for(order)  # it may have been a GTC order, from an earlier connection

    def _watch_connection_for(self, order: Order) -> None:
        if order.cancels_on_disconnect:
            self.line.cancel_on_disconnect(self.line.cancels_all, cancels_some=True)

    def refuse(self, refusal: Refusal) -> None:
        message, self.is_refused = self.message, True
        text = f"0: {refusal.reason}" + (f": {refusal.detail}" if refusal.detail else "")
        if message.type in _CHANGES:
            self._refuse_change(refusal.reason, text)
            return
        for side in sides_of(message):
            self._refuse_order(side, _ORDER_REJECTS.get(refusal.reason, fix.OrdRejReason.SEE_TEXT), text)

    def _refuse_order(self, side: Fields, reason: str, text: str) -> None:
        message, legs, line = self.message, self.message.entries(Tag.NoLegs), self.line
        is_status = message.type == MsgType.OrderStatusRequest
        answer = line.begin(MsgType.ExecutionReport).fields(self.routing).text(Tag.OrderID, "NONE")
        answer.text(Tag.ClOrdID, side.get(Tag.ClOrdID) or message.get(Tag.CrossID))
        answer.text(Tag.ExecID, executions.STATUS_EXECUTION if is_status else executions.next_execution(line))
        answer.text(Tag.ExecTransType, fix.ExecTransType.STATUS if is_status else fix.ExecTransType.NEW)
        answer.text(Tag.ExecType, fix.ExecType.REJECTED).text(Tag.OrdStatus, fix.OrdStatus.REJECTED)
        answer.text(Tag.OrdRejReason, reason).text(Tag.Text, text)
        answer.text(Tag.Symbol, message.get(Tag.Symbol) or (legs[0].get(Tag.LegSymbol) if legs else "NONE"))
        answer.text(Tag.Side, side.get(Tag.Side) or fix.Side.BUY)
        answer.fields(message.copy_of(_ECHOED)).number(Tag.CumQty, 0).number(Tag.LeavesQty, 0).number(Tag.AvgPx, 0)
        line.send(answer.fields(self.directory.transact_time(self.directory.order_entry.stream.now())))

    def _refuse_change(self, reason: str, text: str) -> None:
        message, target = self.message, self.target
        names = Writer().text(Tag.ClOrdID, self.name)
        names.text(Tag.OrigClOrdID, message.get(Tag.OrigClOrdID) or "NONE")
        has_ended = reason == "unknown_order" and target is not None
        code = _CANCEL_REJECTS.get("too_late" if has_ended else reason, fix.CxlRejReason.SEE_TEXT)
        is_cancel = message.type == MsgType.OrderCancelRequest
        executions.reject_change(self.line, self.routing, target, names.done(), code, is_cancel, text)
