"""The text of execution reports, and who is sent them."""

from typing import Final

from primebook.wire.fix.values import average_text, price_text

from .directory import Directory
from .line import Line
from .orders import Leg, Order

BUY: Final = "54=1¦"
SELL: Final = "54=2¦"


def report(directory: Directory, order: Order, type: str, more: str, status: str = "", transaction: str = "0") -> None:
    """To its own line, of anything but a fill. `more` must have the ClOrdID."""
    line = directory.lines.get(order.line)
    if line is not None:
        kind = f"17={next_execution(line)}¦20={transaction}¦150={type}¦39={status or order.status()}¦"
        line.send("8", f"{order.routing}37={order.id}¦{more}{kind}{_subject(order)}{_progress(directory, order)}")


def next_execution(line: Line) -> str:
    """A fill's ExecID is a number, so it is never one of these."""
    return f"{line.name}.{line.stream.last + 1}"


def report_fill(directory: Directory, order: Order, execution: str, fill: str) -> str:
    """To its own line and to every drop copy. Returns how a correction would name it."""
    names, subject = _names(order, execution), _subject(order)
    kind = f"20=0¦150={'1' if order.filled < order.size else '2'}¦39={order.status()}¦"
    _send_fill(directory, order, f"{names}{kind}{subject}{fill}{_text(order)}{_progress(directory, order)}")
    return names + subject


def report_leg_fill(directory: Directory, order: Order, leg: Leg, execution: str, fill: str) -> str:
    """Its sizes are in contracts of that leg."""
    size, side = order.size * abs(leg.ratio), BUY if order.buys == (leg.ratio > 0) else SELL
    names, subject = _names(order, execution), f"{leg.tags}{side}442=2¦{order.terms}{order.clearing}"
    status = "1" if leg.filled < size else "2"
    sizes = f"38={size}¦40=2¦14={leg.filled}¦151={size - leg.filled}¦6={average_text(leg.value, leg.filled)}"
    kind = f"20=0¦150={status}¦39={status}¦"
    _send_fill(directory, order, f"{names}{kind}{subject}{fill}{_text(order)}{sizes}¦60={directory.transact_time()}¦")
    return names + subject


def _send_fill(directory: Directory, order: Order, body: str) -> None:
    line = directory.lines.get(order.line)
    if line is not None:
        line.send("8", order.routing + body)
    for drop in directory.drops.get(order.mpid, []):
        drop.send("8", f"57={order.mpid}¦{body}")


def _names(order: Order, execution: str) -> str:
    return f"37={order.id}¦11={order.name}¦17={execution}¦"


def _subject(order: Order) -> str:
    whole = "442=3¦" if order.legs else ""
    return f"{order.instrument}{BUY if order.buys else SELL}{whole}{order.terms}{order.clearing}"


def _text(order: Order) -> str:
    return f"58={order.text}¦" if order.text else ""


def _progress(directory: Directory, order: Order) -> str:
    limit = order.limit
    price = "40=1" if limit is None else f"40=2¦44={price_text(limit)}"
    sizes = f"14={order.filled}¦151={order.left}¦6={average_text(order.value, order.filled)}"
    return f"38={order.size}¦{price}¦59={order.time_in_force}¦{sizes}¦60={directory.transact_time()}¦"
