"""Orders, paired orders, responses, cancels and replaces."""

from typing import Final

from engine import commands
from engine.terms import Kind, Origin
from gateway.desk import Desk, Refusal
from gateway.requests.values import cents, flag, optional_cents, origin_of, side_of, text_of, time_in_force_of
from primebook.wire import orders
from primebook.wire.layout import layout_of

_NEW_ORDER: Final = layout_of(orders.NewOrder).struct.unpack
_PAIRED_ORDER: Final = layout_of(orders.PairedOrder).struct.unpack
_RESPONSE: Final = layout_of(orders.AuctionResponse).struct.unpack
_CANCEL: Final = layout_of(orders.CancelOrder).struct.unpack
_REPLACE: Final = layout_of(orders.ReplaceOrder).struct.unpack


def new_order(desk: Desk, message: bytes) -> None:
    _, id, mpid, product, side, size, limit, origin_code, lasts, iso, do_not_route, auction, account = _NEW_ORDER(
        message
    )
    seat, origin = desk.seat(mpid), origin_of(origin_code)
    command = commands.NewOrder(
        seat.name,
        id,
        product,
        side_of(side),
        size,
        optional_cents(limit),
        origin,
        time_in_force_of(lasts),
        flag(iso),
        flag(do_not_route),
        flag(auction),
        Kind.ORDER,
        text_of(account),
    )
    desk.check_origin(origin, desk.venue.exchange.options.get(product))
    desk.submit(seat, id, command)


def paired_order(desk: Desk, message: bytes) -> None:
    _, id, mpid, contra_id, product, type, side, size, price, limit, origin, *contra = _PAIRED_ORDER(message)
    contra_origin, solicited, last_priority, auto_match, auto_match_limit, account, complex = contra
    seat, option = desk.seat(mpid), desk.venue.exchange.book(product, flag(complex))
    if type not in (b"P", b"I", b"S"):
        raise Refusal("bad_field", "type is not one of P, I, S")
    command = commands.PairedOrder(
        seat.name,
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
    desk.check_origin(command.origin, option)
    if not (command.solicited and command.contra_origin is Origin.MM):  # which the engine rejects under 515A.04
        desk.check_origin(command.contra_origin, option)
    desk.submit(seat, id, command)


def respond(desk: Desk, message: bytes) -> None:
    _, id, mpid, instrument, complex, event, side, size, price, origin, account = _RESPONSE(message)
    seat = desk.seat(mpid)
    terms = (side_of(side), size, cents(price), origin_of(origin), Kind.ORDER, text_of(account))
    command = commands.Respond(seat.name, id, instrument, event, *terms, complex=flag(complex))
    desk.check_origin(command.origin, desk.venue.exchange.book(instrument, command.complex))
    desk.submit(seat, id, command)


def cancel(desk: Desk, message: bytes) -> None:
    _, id, mpid, target = _CANCEL(message)
    seat = desk.seat(mpid)
    desk.submit(seat, id, commands.Cancel(seat.name, id, target))


def replace(desk: Desk, message: bytes) -> None:
    _, id, mpid, target, size, limit = _REPLACE(message)
    seat = desk.seat(mpid)
    desk.submit(seat, id, commands.Replace(seat.name, id, target, size, cents(limit)))
