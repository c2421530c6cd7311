"""Strategies and complex orders."""

from typing import Final

from engine import commands
from engine.events import Accepted
from engine.record import Legs
from engine.strategies.strategy import is_reversed
from engine.terms import Kind, Side
from gateway.desk import Desk, Refusal, verdict_of
from gateway.requests.values import SIDES, cents, flag, origin_of, side_of, text_of, time_in_force_of
from primebook.wire import fields, orders, reference
from primebook.wire.layout import layout_of

_DEFINE: Final = layout_of(orders.DefineStrategy).struct
_ORDER: Final = layout_of(orders.ComplexOrder).struct
_LEGS: Final = layout_of(reference.Leg).struct.iter_unpack


def define_strategy(desk: Desk, message: bytes) -> None:
    _, id, mpid = _DEFINE.unpack_from(message)
    seat, legs = desk.seat(mpid), _legs(message[_DEFINE.size :])
    if not desk.login.origins and not desk.login.market_maker:
        raise Refusal("not_permitted", "this login may not define strategies")
    command = commands.DefineStrategy(seat.name, id, legs)
    events = desk.venue.apply(command)
    verdict = verdict_of(events)
    if isinstance(verdict, Accepted):
        time = desk.reporter.time_of_day()
        desk.stream.add(orders.StrategyDefined(time, id, seat.name, verdict.serial, is_reversed(legs)).encode())
    else:
        desk.pass_on(seat, command, verdict, True)
    desk.venue.publish(events)


def complex_order(desk: Desk, message: bytes) -> None:
    _, id, mpid, strategy, side, size, limit, origin, lasts, iso, auction, account = _ORDER.unpack_from(message)
    seat, legs, exchange = desk.seat(mpid), _legs(message[_ORDER.size :]), desk.venue.exchange
    command = commands.ComplexOrder(
        seat.name,
        id,
        strategy,
        legs,
        side_of(side),
        size,
        None if limit == fields.NO_NET_PRICE else cents(limit),
        origin_of(origin),
        time_in_force_of(lasts),
        flag(iso),
        flag(auction),
        Kind.ORDER,
        text_of(account),
    )
    desk.check_origin(command.origin, exchange.book(legs[0][0], False) if legs else exchange.book(strategy, True))
    desk.submit(seat, id, command)


def _legs(entries: bytes) -> Legs:
    legs = []
    for product, ratio, side in _LEGS(entries):
        if side not in SIDES:
            raise Refusal("bad_field", "a leg's side is not one of B buy, A sell")
        legs.append((product, ratio if SIDES[side] is Side.BUY else -ratio))
    return legs
