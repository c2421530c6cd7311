"""Orders, paired orders, responses, cancels and replaces."""

from typing import Final

from primebook.engine import commands
from primebook.engine.terms import Kind
from primebook.wire import orders
from primebook.wire.layout import layout_of

from ...order_entry import Refusal
from ..request import BinaryRequest
from .values import cents, flag, optional_cents, origin_of, side_of, text_of, time_in_force_of

_NEW_ORDER: Final = layout_of(orders.NewOrder).struct.unpack
_PAIRED_ORDER: Final = layout_of(orders.PairedOrder).struct.unpack
_RESPONSE: Final = layout_of(orders.AuctionResponse).struct.unpack
_CANCEL: Final = layout_of(orders.CancelOrder).struct.unpack
_REPLACE: Final = layout_of(orders.ReplaceOrder).struct.unpack


def new_order(request: BinaryRequest) -> commands.Request:
    _, id, _, product, side, size, limit, origin, time_in_force, iso, do_not_route, auction, account = _NEW_ORDER(
        request.message
    )
    return commands.NewOrder(
        request.member,
        id,
        product,
        side_of(side),
        size,
        optional_cents(limit),
        origin_of(origin),
        time_in_force_of(time_in_force),
        flag(iso),
        flag(do_not_route),
        flag(auction),
        Kind.ORDER,
        text_of(account),
    )


def paired_order(request: BinaryRequest) -> commands.Request:
    _, id, _, contra_id, product, type, side, size, price, limit, origin, *contra = _PAIRED_ORDER(request.message)
    contra_origin, solicited, last_priority, auto_match, auto_match_limit, account, complex = contra
    if type not in (b"P", b"I", b"S"):
        raise Refusal("bad_field", "type is not one of P, I, S")
    return commands.PairedOrder(
        request.member,
        id,
        contra_id,
        product,
        side_of(side),
        size,
        cents(price),
        limit=optional_cents(limit),
        origin=origin_of(origin),
        contra_origin=origin_of(contra_origin),
        solicited=flag(solicited) or type == b"S",
        last_priority=flag(last_priority),
        auto_match=flag(auto_match),
        auto_match_limit=optional_cents(auto_match_limit),
        iso=type == b"I",
        solicitation=type == b"S",
        account=text_of(account),
        complex=flag(complex),
    )


def respond(request: BinaryRequest) -> commands.Request:
    _, id, _, instrument, complex, event, side, size, price, origin, account = _RESPONSE(request.message)
    terms = (side_of(side), size, cents(price), origin_of(origin), Kind.ORDER, text_of(account))
    return commands.Respond(request.member, id, instrument, event, *terms, complex=flag(complex))


def cancel(request: BinaryRequest) -> commands.Request:
    _, id, _, target = _CANCEL(request.message)
    return commands.Cancel(request.member, id, target)


def replace(request: BinaryRequest) -> commands.Request:
    _, id, _, target, size, limit = _REPLACE(request.message)
    return commands.Replace(request.member, id, target, size, cents(limit))
