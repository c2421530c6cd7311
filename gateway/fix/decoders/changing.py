"""`F`, `G`, `AC` and `H`: cancels, replaces and status requests. A line reaches only its own orders."""

from typing import Final

from primebook.engine import commands
from primebook.engine.terms import Cause
from primebook.terms import TimeInForce
from primebook.wire.fix.fields import title

from ...order_entry import Refusal
from .. import executions
from ..open_orders import COMPLEX, GTC, KINDS
from ..orders import Order
from ..request import FixRequest
from . import values

# Tag 9100: whether it names a class, and whether it takes GTC orders and the others.
_MASS_CANCELS: Final = {
    31: (False, True, True),
    32: (False, True, False),
    33: (False, False, True),
    34: (True, True, True),
    35: (True, True, False),
    36: (True, False, True),
    37: (False, True, True),
}
_WHOLE_FIRM: Final = 37
_FIXED_TAGS: Final = [204, 109, 440]
_CARRIED_OVER_TAGS: Final = [1, 9449]


def cancel(request: FixRequest) -> commands.Request | None:
    message = request.message
    if message.number(9100) > 0:
        _mass_cancel(request)
        return None
    order = _target(request)
    if message.get(54) and not order.legs and (message.get(54) == "1") != order.buys:
        raise _differs(54)
    if message.get(202) and not order.legs and not _has_option(request, order):
        raise _differs(55)
    return commands.Cancel(request.mpid, order.id, order.id)


def replace(request: FixRequest) -> commands.Request:
    message, order = request.message, _target(request)
    values.check_options(message)
    if message.type == "AC":
        if [(leg.product, leg.ratio) for leg in values.legs_of(request)] != [
            (leg.product, leg.ratio) for leg in order.legs
        ]:
            raise _differs(555)
    elif not _has_option(request, order):
        raise _differs(55)
    elif (message.get(54) == "1") != order.buys:
        raise _differs(54)
    else:
        values.require_open_or_close(message, 77, values.ORIGINS[message.get(204)])
    for tag in _FIXED_TAGS + _CARRIED_OVER_TAGS:
        is_checked = bool(message.get(tag)) or (message.type == "G" and tag in _FIXED_TAGS)
        if is_checked and message.get(tag) != _value_in(order.terms, tag):
            raise _differs(tag)
    if _value_in(order.clearing, 203):
        values.required(message, 203)
    time_in_force = values.time_in_force_of(message)
    if time_in_force is TimeInForce.IOC:
        raise values.not_supported(message, 59)
    size, limit = values.quantity(message.get(38)), values.limit_of(message)
    return commands.Replace(request.mpid, order.id, order.id, size, limit, time_in_force)


def status(request: FixRequest) -> None:
    order = _own_order(request, request.message.get(11))
    executions.report(request.directory, order, "")


def _own_order(request: FixRequest, name: str) -> Order:
    order = request.directory.orders.of(request.mpid).named(name)
    if order is None or order.line != request.line.name:
        raise Refusal("unknown_order", "this line has no such order today")
    return order


def _target(request: FixRequest) -> Order:
    message = request.message
    order = request.target = _own_order(request, values.required(message, 41))
    values.check_name(request, message.get(11))
    if not order.left:
        raise Refusal("too_late", "the order has ended")
    if order.is_cancelled:
        raise Refusal("pending_cancel", "the order is waiting for contracts that are away")
    if message.get(41) != order.name:
        raise Refusal("replaced", f"the order's ClOrdID is now {order.name}")
    if message.get(37) not in ("", str(order.id)):
        raise _differs(37)
    return order


def _has_option(request: FixRequest, order: Order) -> bool:
    message, instruments = request.message, request.directory.instruments
    expiry = 100 * message.number(200) + message.number(205)
    product = instruments.find(message.get(55), expiry, message.get(201) == "1", message.get(202))
    return instruments.tags(product) == order.instrument


def _value_in(fields: bytes, tag: int) -> str:
    return dict(field.partition("=")[::2] for field in fields.decode().split("\x01")).get(str(tag), "")


def _differs(tag: int) -> Refusal:
    return Refusal("does_not_match", f"{title(tag)} is not the order's")


def _mass_cancel(request: FixRequest) -> None:
    """Each order gets a report of its own, and the request gets none."""
    message, directory = request.message, request.directory
    if message.number(9100) not in _MASS_CANCELS:
        raise values.not_supported(message, 9100)
    values.check_name(request, message.get(11))
    names_class, takes_gtc, takes_others = _MASS_CANCELS[message.number(9100)]
    underlying = directory.instruments.class_of(values.required(message, 55)) if names_class else ""
    if names_class and not underlying:
        raise Refusal("unknown_instrument", f"{title(55)} names no class here")
    if not directory.orders.of(request.mpid).is_out_of_names():
        directory.orders.of(request.mpid).use(message.get(11))
    kinds = [
        kind
        for kind in range(KINDS)
        if (takes_gtc if kind & GTC else takes_others) and message.get(167) in ("", "MLEG" if kind & COMPLEX else "OPT")
    ]
    for mpid in request.entitlements.mpids if message.number(9100) == _WHOLE_FIRM else (request.mpid,):
        for command in directory.cancel_many(request.line, mpid, kinds, underlying, Cause.MASS_CANCEL):
            directory.order_entry.stream.submit(command)
