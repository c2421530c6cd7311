"""Execution reports, and who is sent them."""

from primebook.wire.fix.writer import Writer

from .directory import Directory
from .line import Line
from .orders import Leg, Order


def report(directory: Directory, order: Order, type: str, name: str = "", old_name: str = "", text: str = "") -> None:
    """To its own line, of anything but a fill. With no `type`, it is the answer to a status request."""
    line = directory.line_of(order.line, order.mpid)
    if line is None:
        return
    status = "5" if type == "5" and not order.filled else order.status()
    message = line.begin("8").fields(order.routing).number(37, order.id).text(11, name or order.name).text(41, old_name)
    message.text(17, next_execution(line)).text(20, "0" if type else "3").text(150, type or status).text(39, status)
    line.send(_progress(_subject(message, order), order).text(58, text).fields(directory.transact_time()))


def next_execution(line: Line) -> str:
    """No fill's ExecID has a point in it."""
    return f"{line.name}.{line.stream.last + 1}"


def report_fill(directory: Directory, order: Order, execution: str, fill: Writer) -> bytes:
    """To its own line and to every drop copy. Returns the fields by which a correction would name it."""
    which = _subject(_names(order, execution), order).done()
    fill.text(150, "1" if order.filled < order.size else "2").text(39, order.status())
    _send_fill(directory, order, which, _progress(fill, order))
    return which


def report_leg_fill(directory: Directory, order: Order, leg: Leg, execution: str, fill: Writer) -> bytes:
    """Its sizes are in contracts of that leg."""
    subject = _names(order, execution).fields(leg.tags).text(54, side_code(order.buys == (leg.ratio > 0)))
    which, size = subject.text(442, "2").fields(order.terms).fields(order.clearing).done(), order.size * abs(leg.ratio)
    status = "1" if leg.filled < size else "2"
    fill.text(150, status).text(39, status).number(38, size).text(40, "2").number(14, leg.filled)
    _send_fill(directory, order, which, fill.number(151, size - leg.filled).average(6, leg.value, leg.filled))
    return which


def side_code(buys: bool) -> str:
    return "1" if buys else "2"


def _send_fill(directory: Directory, order: Order, which: bytes, fill: Writer) -> None:
    rest = fill.text(20, "0").text(58, order.text).fields(directory.transact_time()).done()
    line, drops = directory.line_of(order.line, order.mpid), directory.drops.get(order.mpid)
    if line is not None:
        line.send(line.begin("8").fields(order.routing).fields(which).fields(rest))
    if drops is not None:
        for drop in drops:
            drop.send(drop.begin("8").text(57, order.mpid).fields(which).fields(rest))


def _names(order: Order, execution: str) -> Writer:
    return Writer().number(37, order.id).text(11, order.name).text(17, execution)


def _subject(message: Writer, order: Order) -> Writer:
    message.fields(order.instrument).text(54, side_code(order.buys)).text(442, "3" if order.legs else "")
    return message.fields(order.terms).fields(order.clearing)


def _progress(message: Writer, order: Order) -> Writer:
    limit = order.limit
    message.number(38, order.size).text(40, "1" if limit is None else "2").text(59, order.time_in_force)
    if limit is not None:
        message.price(44, limit)
    return message.number(14, order.filled).number(151, order.left).average(6, order.value, order.filled)


def reject_change(
    line: Line, routing: bytes, order: Order | None, names: bytes, reason: int, is_cancel: bool, text: str
) -> None:
    """`names` are tags 11 and 41."""
    message = line.begin("9").fields(routing).text(37, "NONE" if order is None else str(order.id)).fields(names)
    message.text(39, "8" if order is None else order.status()).number(102, reason)
    line.send(message.text(434, "1" if is_cancel else "2").text(58, text))
