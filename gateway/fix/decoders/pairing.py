"""`s` and `As`: paired orders and crosses. Each side is an order of its own."""

from typing import Final

from primebook.engine import commands
from primebook.engine.state.strategy import is_reversed
from primebook.terms import Side
from primebook.wire.fix.fields import title
from primebook.wire.fix.message import Fields
from primebook.wire.fix.writer import Writer

from ...order_entry import Refusal
from ..orders import Leg
from ..request import CROSS_PREFIX, FixRequest
from . import values
from .values import RESPONSE, not_supported

# Tag 549.
SOLICITATION: Final = "1"
PRIME: Final = "2"
CUSTOMER_CROSS: Final = "4"
QCC: Final = "6"
STOCK_TAGS: Final = [810, 879, 9811, 9812, 9813]  # of a QCC's stock trade, and only passed on


def cross(request: FixRequest) -> commands.Request:
    sides = request.message.entries(552)
    _check_type(request, (SOLICITATION, PRIME, CUSTOMER_CROSS, QCC), "Xf")
    if len(sides) != 2 or sides[0].get(54) == sides[1].get(54) or sides[0].get(11) == sides[1].get(11):
        raise Refusal("bad_field", f"{title(552)} must be the agency order and then its contra, each with a ClOrdID")
    product = values.product_of(request)
    command = _paired_order(request, sides, product, values.side_of(sides[0]))
    for order, side in zip(request.entering, sides):
        order.instrument = request.directory.instruments.tags(product)
        values.require_open_or_close(side.entries(78)[0], 77, values.origin_of(side.entries(78)[0]))
    return command


def complex_cross(request: FixRequest) -> commands.Request:
    """The agency order buys the legs as they are written."""
    message, sides = request.message, request.message.entries(73)
    _check_type(request, (PRIME,), "X")
    if len(sides) != 2 or sides[0].get(11) == sides[1].get(11):
        raise Refusal("bad_field", f"{title(73)} must be the agency order and then its contra, each with a ClOrdID")
    legs, command = values.legs_of(request), _paired_order(request, sides, 0, Side.BUY)
    command.complex, command.legs = True, [(leg.product, leg.ratio) for leg in legs]
    agency, contra = request.entering
    for leg, entry in zip(legs, message.entries(555)):
        values.require_open_or_close(entry, 564, command.origin)
        values.require_open_or_close(entry, 9564, command.contra_origin)
        own = Writer().text(654, entry.get(654)).text(564, entry.get(9564)).text(565, entry.get(9565)).done()
        contra.legs.append(Leg(leg.product, leg.ratio, request.directory.instruments.tags(leg.product) + own, 0, 0))
    agency.legs = legs
    agency.instrument = contra.instrument = request.directory.instruments.strategy_tags(legs[0].product)
    agency.is_reversed = contra.is_reversed = is_reversed(command.legs)
    return command


def _check_type(request: FixRequest, types: tuple[str, ...], prime_instructions: str) -> None:
    message, type = request.message, request.message.get(549)
    values.check_name(request, CROSS_PREFIX + message.get(548))
    values.check_options(message)
    if type not in types:
        raise not_supported(message, 549)
    if message.get(40) != "2":
        raise not_supported(message, 40)
    values.instructions_of(message, prime_instructions if type == PRIME else "")
    for tag in ([] if type == PRIME else [9040]) + ([] if type == QCC else STOCK_TAGS):
        if message.get(tag):
            raise not_supported(message, tag)
    if message.get(9044) and message.get(9040) != "2":
        raise Refusal("bad_field", f"{title(9044)} needs 9040=2")


def _paired_order(request: FixRequest, sides: list[Fields], product: int, side: Side) -> commands.PairedOrder:
    message, type, auto_match = request.message, request.message.get(549), request.message.get(9040)
    agency, contra = _enter(request, sides[0], side is Side.BUY), _enter(request, sides[1], side is not Side.BUY)
    if agency.get(9946) != request.mpid:
        raise Refusal("bad_field", f"the agency order's {title(9946)} must be the MPID in tag 50")
    return commands.PairedOrder(
        request.mpid,
        request.entering[0].id,
        request.entering[1].id,
        product,
        side,
        request.entering[0].size,
        values.cents(message.get(44)),
        origin=values.origin_of(agency),
        contra_origin=values.origin_of(contra),
        solicited=type == SOLICITATION or contra.get(9946) != request.mpid,
        last_priority="X" in message.get(18),
        auto_match=bool(auto_match),
        auto_match_limit=values.cents(values.required(message, 9044)) if auto_match == "2" else None,
        iso="f" in message.get(18),
        solicitation=type == SOLICITATION,
        account=agency.get(1),
        cross=type in (CUSTOMER_CROSS, QCC),
        qcc=type == QCC,
        contra_account=contra.get(1),
    )


def _enter(request: FixRequest, side: Fields, buys: bool) -> Fields:
    """Returns its one allocation."""
    message, size = request.message, values.quantity(request.message.get(38))
    values.check_name(request, side.get(11))
    values.check_options(side)
    if len(side.entries(78)) != 1:
        raise not_supported(side, 78)
    allocation = side.entries(78)[0]
    values.check_options(allocation)
    if values.quantity(allocation.get(80)) != size:
        raise Refusal("bad_field", f"{title(80)} must be the cross's whole size")
    order = values.new_order(request, side.get(11), buys, size, values.limit_of(message), allocation)
    order.terms += message.copy_of([548, 18, *STOCK_TAGS])
    order.time_in_force = RESPONSE
    return allocation
