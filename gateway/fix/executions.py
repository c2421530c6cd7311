"""Execution reports, and who is sent them."""

from typing import Final

from primebook.wire.fix.writer import Writer
from primebook.wire.generated import fix
from primebook.wire.generated.fix import MsgType, Tag

from .directory import Directory
from .line import Line
from .orders import status_of
from .rows import Leg, Order

STATUS_EXECUTION: Final = "0"  # FIX's ExecID for the answer to a status request


def report(directory: Directory, order: Order, type: str, name: str = "", old_name: str = "", text: str = "") -> None:
    """Tell an order's own line of anything but a fill. With no `type`, it is the answer to a status request."""
    line = directory.line_of(order.line, order.mpid)
    if line is None:
        return
    status = fix.OrdStatus.REPLACED if type == fix.ExecType.REPLACED and not order.filled else status_of(order)
    message = line.begin(MsgType.ExecutionReport).fields(order.routing)
    message.number(Tag.OrderID, order.id)
    message.text(Tag.ClOrdID, name or order.name)
    message.text(Tag.OrigClOrdID, old_name)
    message.text(Tag.ExecID, _for_life(directory, order, next_execution(line)) if type else STATUS_EXECUTION)
    message.text(Tag.ExecTransType, fix.ExecTransType.NEW if type else fix.ExecTransType.STATUS)
    message.text(Tag.ExecType, type or status).text(Tag.OrdStatus, status)
    line.send(_progress(_subject(message, order), order).text(Tag.Text, text).fields(directory.transact_time()))


def next_execution(line: Line) -> str:
    """No fill's ExecID has a point in it."""
    return f"{line.name}.{line.stream.last + 1}"


def _for_life(directory: Directory, order: Order, execution: str) -> str:
    """Executions are counted afresh each day, so those of an order from an earlier one also name the day."""
    return f"{execution}-{directory.orders.day}" if order.is_carried else execution


def report_fill(directory: Directory, order: Order, execution: str, fill: Writer) -> bytes:
    """Tell its own line and every drop copy. Return the fields by which a correction would name it."""
    which, status = _subject(_names(directory, order, execution), order).done(), status_of(order)
    fill.text(Tag.ExecType, fix.ExecType.FILL if status == fix.OrdStatus.FILLED else fix.ExecType.PARTIAL_FILL)
    _send_fill(directory, order, which, _progress(fill.text(Tag.OrdStatus, status), order))
    return which


def report_leg_fill(directory: Directory, order: Order, leg: Leg, execution: str, fill: Writer) -> bytes:
    """Its sizes are in contracts of that leg."""
    subject = _names(directory, order, execution).fields(leg.tags)
    subject.text(Tag.Side, side_code(order.buys == (leg.ratio > 0)))
    subject.text(Tag.MultiLegReportingType, fix.MultiLegReportingType.LEG)
    which, size = subject.fields(order.terms).fields(order.clearing).done(), order.size * abs(leg.ratio)
    left = size - leg.filled - order.taken_back * abs(leg.ratio)
    status = fix.OrdStatus.PARTIALLY_FILLED if left else fix.OrdStatus.FILLED
    fill.text(Tag.ExecType, status).text(Tag.OrdStatus, status)
    fill.number(Tag.OrderQty, size).text(Tag.OrdType, fix.OrdType.LIMIT)
    fill.number(Tag.CumQty, leg.filled).number(Tag.LeavesQty, left)
    _send_fill(directory, order, which, fill.average(Tag.AvgPx, leg.value, leg.filled))
    return which


def side_code(buys: bool) -> str:
    return fix.Side.BUY if buys else fix.Side.SELL


def _send_fill(directory: Directory, order: Order, which: bytes, fill: Writer) -> None:
    fill.text(Tag.ExecTransType, fix.ExecTransType.NEW)
    rest = fill.text(Tag.Text, order.text).fields(directory.transact_time()).done()
    line, drops = directory.line_of(order.line, order.mpid), directory.drops.get(order.mpid)
    if line is not None:
        line.send(line.begin(MsgType.ExecutionReport).fields(order.routing).fields(which).fields(rest))
    if drops is not None:
        for drop in drops:
            drop.send(drop.begin(MsgType.ExecutionReport).text(Tag.TargetSubID, order.mpid).fields(which).fields(rest))


def _names(directory: Directory, order: Order, execution: str) -> Writer:
    names = Writer().number(Tag.OrderID, order.id).text(Tag.ClOrdID, order.name)
    return names.text(Tag.ExecID, _for_life(directory, order, execution))


def _subject(message: Writer, order: Order) -> Writer:
    message.fields(order.instrument).text(Tag.Side, side_code(order.buys))
    message.text(Tag.MultiLegReportingType, fix.MultiLegReportingType.STRATEGY if order.legs else "")
    return message.fields(order.terms).fields(order.clearing)


def _progress(message: Writer, order: Order) -> Writer:
    limit = order.limit
    message.number(Tag.OrderQty, order.size)
    message.text(Tag.OrdType, fix.OrdType.MARKET if limit is None else fix.OrdType.LIMIT)
    message.text(Tag.TimeInForce, order.time_in_force)
    if limit is not None:
        message.price(Tag.Price, limit)
    message.number(Tag.CumQty, order.filled).number(Tag.LeavesQty, order.left)
    return message.average(Tag.AvgPx, order.value, order.filled)


def reject_change(
    line: Line, routing: bytes, order: Order | None, names: bytes, reason: str, is_cancel: bool, text: str
) -> None:
    """`names` are ClOrdID and OrigClOrdID."""
    message = line.begin(MsgType.OrderCancelReject).fields(routing)
    message.text(Tag.OrderID, "NONE" if order is None else str(order.id)).fields(names)
    message.text(Tag.OrdStatus, fix.OrdStatus.REJECTED if order is None else status_of(order))
    message.text(Tag.CxlRejReason, reason)
    message.text(Tag.CxlRejResponseTo, fix.CxlRejResponseTo.CANCEL if is_cancel else fix.CxlRejResponseTo.REPLACE)
    line.send(message.text(Tag.Text, text))
