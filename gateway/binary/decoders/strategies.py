"""Strategies and complex orders."""

from typing import Final

from primebook.engine import commands
from primebook.engine.record import Legs
from primebook.engine.terms import Kind
from primebook.terms import Side
from primebook.wire import fields, orders, reference
from primebook.wire.fields import SIDES
from primebook.wire.layout import layout_of

from ...order_entry import Refusal
from ..request import BinaryRequest
from .values import cents, flag, origin_of, side_of, text_of, time_in_force_of

_DEFINE: Final = layout_of(orders.DefineStrategy).struct
_ORDER: Final = layout_of(orders.ComplexOrder).struct
_LEGS: Final = layout_of(reference.Leg).struct.iter_unpack


def define_strategy(request: BinaryRequest) -> commands.Request:
    return commands.DefineStrategy(request.member, request.id(), _legs(request.message[_DEFINE.size :]))


def complex_order(request: BinaryRequest) -> commands.Request:
    message = request.message
    _, id, _, strategy, side, size, limit, origin, time_in_force, iso, auction, account = _ORDER.unpack_from(message)
    return commands.ComplexOrder(
        request.member,
        id,
        strategy,
        _legs(message[_ORDER.size :]),
        side_of(side),
        size,
        None if limit == fields.NO_NET_PRICE else cents(limit),
        origin_of(origin),
        time_in_force_of(time_in_force),
        flag(iso),
        flag(auction),
        Kind.ORDER,
        text_of(account),
    )


def _legs(entries: bytes) -> Legs:
    legs = []
    for product, ratio, side in _LEGS(entries):
        if side not in SIDES:
            raise Refusal("bad_field", "a leg's side is not one of B buy, A sell")
        legs.append((product, ratio if SIDES[side] is Side.BUY else -ratio))
    return legs
