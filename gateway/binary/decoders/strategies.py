"""Strategies and complex orders."""

from primebook.engine import commands
from primebook.engine.record import Legs
from primebook.engine.terms import Kind
from primebook.terms import Side
from primebook.wire import fields
from primebook.wire.generated import requests
from primebook.wire.generated.codes import flag_of, origin_of, side_of, time_in_force_of

from ...order_entry import Refusal
from ..request import BinaryRequest
from .values import cents, printable, side_or_none


def define_strategy(request: BinaryRequest) -> commands.Request:
    return commands.DefineStrategy(request.member, request.id, _legs(request))


def complex_order(request: BinaryRequest) -> commands.ComplexOrder:
    order = requests.ComplexOrder(request.data, request.start)
    return commands.ComplexOrder(
        request.member,
        order.id,
        order.strategy,
        _legs(request),
        side_of(order.side),
        order.size,
        _optional_net(order.limit),
        origin_of(order.origin),
        time_in_force_of(order.time_in_force),
        flag_of(order.iso),
        flag_of(order.auction),
        Kind.ORDER,
        printable(order.account),
    )


def protected_complex_order(request: BinaryRequest) -> commands.Request:
    """It begins as `nc` does."""
    order = complex_order(request)
    order.protection_ticks = requests.ProtectedComplexOrder(request.data, request.start).protection_ticks
    return order


def complex_prime(request: BinaryRequest) -> commands.Request:
    order = requests.ComplexPrime(request.data, request.start)
    return commands.PairedOrder(
        request.member,
        order.id,
        order.contra_id,
        order.strategy,
        side_of(order.side),
        order.size,
        cents(order.price),
        limit=_optional_net(order.limit),
        origin=origin_of(order.origin),
        contra_origin=origin_of(order.contra_origin),
        solicited=flag_of(order.solicited),
        last_priority=flag_of(order.last_priority),
        auto_match=flag_of(order.auto_match),
        auto_match_limit=_optional_net(order.auto_match_limit),
        account=printable(order.account),
        complex=True,
        legs=_legs(request),
    )


def _optional_net(units: int) -> int | None:
    return None if units == fields.NO_NET_PRICE else cents(units)


def _legs(request: BinaryRequest) -> Legs:
    legs = []
    for position in range(request.entry_count()):
        leg = requests.Leg(request.data, request.entry_start(position))
        side = side_or_none(leg.side)
        if side is None:
            raise Refusal("bad_field", "a leg's side is not one of B buy, A sell")
        legs.append((leg.product, leg.ratio if side is Side.BUY else -leg.ratio))
    return legs
