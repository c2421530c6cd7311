"""Orders, paired orders, responses, cancels and replaces."""

from primebook.engine import commands
from primebook.engine.terms import Kind
from primebook.wire.generated import requests
from primebook.wire.generated.codes import flag_of, origin_of, side_of, time_in_force_of

from ...order_entry import Refusal
from ..request import BinaryRequest
from .values import cents, optional_cents, printable


def new_order(request: BinaryRequest) -> commands.NewOrder:
    order = requests.NewOrder(request.data, request.start)
    return commands.NewOrder(
        request.member,
        order.id,
        order.product,
        side_of(order.side),
        order.size,
        optional_cents(order.limit),
        origin_of(order.origin),
        time_in_force_of(order.time_in_force),
        flag_of(order.iso),
        flag_of(order.do_not_route),
        flag_of(order.auction),
        Kind.ORDER,
        printable(order.account),
    )


def protected_order(request: BinaryRequest) -> commands.Request:
    order = new_order(request)
    order.protection_ticks = requests.ProtectedOrder(request.data, request.start).protection_ticks
    return order


def paired_order(request: BinaryRequest) -> commands.Request:
    order = requests.PairedOrder(request.data, request.start)
    if order.type not in ("P", "I", "S", "C", "Q"):
        raise Refusal("bad_field", "type is not one of P, I, S, C, Q")
    return commands.PairedOrder(
        request.member,
        order.id,
        order.contra_id,
        order.product,
        side_of(order.side),
        order.size,
        cents(order.price),
        limit=optional_cents(order.limit),
        origin=origin_of(order.origin),
        contra_origin=origin_of(order.contra_origin),
        solicited=flag_of(order.solicited) or order.type == "S",
        last_priority=flag_of(order.last_priority),
        auto_match=flag_of(order.auto_match),
        auto_match_limit=optional_cents(order.auto_match_limit),
        iso=order.type == "I",
        solicitation=order.type == "S",
        account=printable(order.account),
        complex=flag_of(order.complex),
        cross=order.type in ("C", "Q"),
        qcc=order.type == "Q",
    )


def respond(request: BinaryRequest) -> commands.Request:
    response = requests.AuctionResponse(request.data, request.start)
    return commands.Respond(
        request.member,
        response.id,
        response.instrument,
        response.event,
        side_of(response.side),
        response.size,
        cents(response.price),
        origin_of(response.origin),
        account=printable(response.account),
        complex=flag_of(response.complex),
    )


def cancel(request: BinaryRequest) -> commands.Request:
    return commands.Cancel(request.member, request.id, requests.CancelOrder(request.data, request.start).target)


def replace(request: BinaryRequest) -> commands.Request:
    change = requests.ReplaceOrder(request.data, request.start)
    return commands.Replace(request.member, change.id, change.target, change.size, cents(change.limit))
