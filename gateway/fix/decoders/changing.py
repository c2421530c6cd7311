"""`F`, `G`, `AC` and `H`: cancels, replaces and status requests. A line reaches only its own orders."""

from typing import Final

from primebook.engine import commands
from primebook.engine.terms import Cause
from primebook.terms import TimeInForce
from primebook.wire.fix.fields import title
from primebook.wire.fix.message import value_in
from primebook.wire.generated import fix
from primebook.wire.generated.fix import MsgType, Tag

from ...order_entry import Refusal
from .. import executions
from ..open_orders import COMPLEX, GTC, KINDS
from ..request import FixRequest
from ..rows import Order
from . import values

# Each RequestType: whether it names a class, and whether it takes GTC orders and the others.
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
_FIXED_TAGS: Final = [Tag.CustomerOrFirm, Tag.ClientID, Tag.ClearingAccount]
_CARRIED_OVER_TAGS: Final = [Tag.Account, Tag.BillingMPID]


def cancel(request: FixRequest) -> commands.Request | None:
    message = request.message
    if message.number(Tag.RequestType) > 0:
        _mass_cancel(request)
        return None
    order = _target(request)
    if message.get(Tag.Side) and not order.legs and (message.get(Tag.Side) == fix.Side.BUY) != order.buys:
        raise _differs(Tag.Side)
    if message.get(Tag.StrikePrice) and not order.legs and not _has_option(request, order):
        raise _differs(Tag.Symbol)
    return commands.Cancel(request.mpid, order.id, order.id)


def replace(request: FixRequest) -> commands.Request:
    message, order = request.message, _target(request)
    values.check_options(message)
    if message.type == MsgType.MultilegOrderCancelReplace:
        named = [(leg.product, leg.ratio) for leg in values.legs_of(request)]
        if named != [(leg.product, leg.ratio) for leg in order.legs]:
            raise _differs(Tag.NoLegs)
    elif not _has_option(request, order):
        raise _differs(Tag.Symbol)
    elif (message.get(Tag.Side) == fix.Side.BUY) != order.buys:
        raise _differs(Tag.Side)
    else:
        values.require_open_or_close(message, Tag.OpenClose, values.ORIGINS[message.get(Tag.CustomerOrFirm)])
    for tag in _FIXED_TAGS + _CARRIED_OVER_TAGS:
        is_required = message.type == MsgType.OrderCancelReplaceRequest and tag in _FIXED_TAGS
        if (is_required or message.get(tag)) and message.get(tag) != value_in(order.terms, tag):
            raise _differs(tag)
    if value_in(order.clearing, Tag.CoveredOrUncovered):
        values.required(message, Tag.CoveredOrUncovered)
    time_in_force = values.time_in_force_of(message)
    if time_in_force is TimeInForce.IOC:
        raise values.not_supported(message, Tag.TimeInForce)
    size, limit = values.quantity(message.get(Tag.OrderQty)), values.limit_of(message)
    ticket = values.ticket_of(request.name, message, order.legs)
    ticket.first_cl_ord_id = [*order.earlier_names, order.name][0]
    ticket.clearing_account = value_in(order.terms, Tag.ClearingAccount)
    ticket.client_id = value_in(order.terms, Tag.ClientID)
    ticket.billing_mpid = value_in(order.terms, Tag.BillingMPID)
    return commands.Replace(request.mpid, order.id, order.id, size, limit, time_in_force, ticket)


def status(request: FixRequest) -> None:
    executions.report(request.directory, _own_order(request, request.name), "")


def _own_order(request: FixRequest, name: str) -> Order:
    order = request.directory.orders.of(request.mpid).named(name)
    if order is None or order.line != request.line.name:
        raise Refusal("unknown_order", "this line has no such order today")
    return order


def _target(request: FixRequest) -> Order:
    message = request.message
    order = request.target = _own_order(request, values.required(message, Tag.OrigClOrdID))
    values.check_name(request, request.name)
    if not order.left:
        raise Refusal("too_late", "the order has ended")
    if order.is_cancelled:
        raise Refusal("pending_cancel", "the order is waiting for contracts that are away")
    if message.get(Tag.OrigClOrdID) != order.name:
        raise Refusal("replaced", f"the order's ClOrdID is now {order.name}")
    if message.get(Tag.OrderID) not in ("", str(order.id)):
        raise _differs(Tag.OrderID)
    return order


def _has_option(request: FixRequest, order: Order) -> bool:
    return request.directory.instruments.tags(values.find_product(request)) == order.instrument


def _differs(tag: int) -> Refusal:
    return Refusal("does_not_match", f"{title(tag)} is not the order's")


def _mass_cancel(request: FixRequest) -> None:
    """Each order gets a report of its own, and the request gets none."""
    message, directory = request.message, request.directory
    if message.number(Tag.RequestType) not in _MASS_CANCELS:
        raise values.not_supported(message, Tag.RequestType)
    values.check_name(request, request.name)
    names_class, takes_gtc, takes_others = _MASS_CANCELS[message.number(Tag.RequestType)]
    underlying = directory.instruments.class_of(values.required(message, Tag.Symbol)) if names_class else ""
    if names_class and not underlying:
        raise Refusal("unknown_instrument", f"{title(Tag.Symbol)} names no class here")
    if not directory.orders.of(request.mpid).is_out_of_names():
        directory.orders.of(request.mpid).use(request.name)
    kinds = [kind for kind in range(KINDS) if (takes_gtc if kind & GTC else takes_others)]
    if security := message.get(Tag.SecurityType):
        kinds = [kind for kind in kinds if bool(kind & COMPLEX) == (security == fix.SecurityType.MULTILEG)]
    for mpid in request.entitlements.mpids if message.number(Tag.RequestType) == _WHOLE_FIRM else (request.mpid,):
        for command in directory.cancel_many(request.line, mpid, kinds, underlying, Cause.MASS_CANCEL):
            directory.order_entry.stream.submit(command)
