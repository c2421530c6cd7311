"""`D`, `AB` and `s`: orders, responses and paired orders."""

from primebook.engine import commands
from primebook.engine.state.strategy import canonical, is_reversed
from primebook.engine.terms import Kind
from primebook.terms import Side, TimeInForce
from primebook.wire.fix.fields import title
from primebook.wire.fix.message import Fields

from ...order_entry import Refusal
from ..orders import Order
from ..request import CROSS_PREFIX, FixRequest
from . import values
from .values import RESPONSE, not_supported


def single(request: FixRequest) -> commands.Request:
    message, origin = request.message, values.origin_of(request.message)
    values.require_open_or_close(message, 77, origin)
    order, side, iso = _order(request, message.get(54) == "1", "fo"), values.side_of(message), "f" in message.get(18)
    product = values.product_of(request)
    order.instrument = request.directory.instruments.tags(product)
    if message.get(76) not in ("", "DNR"):
        raise not_supported(message, 76)
    if message.get(59) == RESPONSE:
        return _response(request, order, product)
    return commands.NewOrder(
        request.mpid,
        order.id,
        product,
        side,
        order.size,
        order.limit,
        origin,
        values.time_in_force_of(message),
        iso=iso,
        do_not_route=message.get(76) == "DNR",
        account=message.get(1),
    )


def multileg(request: FixRequest) -> commands.Request:
    """It buys the legs as they are written."""
    message, origin, order = request.message, values.origin_of(request.message), _order(request, True, "o")
    for entry in message.entries(555):
        values.require_open_or_close(entry, 564, origin)
    order.legs = values.legs_of(request)
    legs = [(leg.product, leg.ratio) for leg in order.legs]
    order.instrument, order.is_reversed = request.directory.instruments.strategy_tags(legs[0][0]), is_reversed(legs)
    if message.get(59) == RESPONSE:
        strategy = request.directory.exchange.options[legs[0][0]].option_class.strategies.get(tuple(canonical(legs)))
        if strategy is None:
            raise Refusal("no_auction")
        return _response(request, order, strategy.id)
    auction, time_in_force = message.get(9018), values.time_in_force_of(message)
    if auction not in ("", "A", "O"):
        raise not_supported(message, 9018)
    terms = (origin, TimeInForce.IOC if auction == "O" else time_in_force, False, bool(auction), Kind.ORDER)
    return commands.ComplexOrder(
        request.mpid, order.id, 0, legs, Side.BUY, order.size, order.limit, *terms, message.get(1)
    )


def _order(request: FixRequest, buys: bool, instructions: str) -> Order:
    message = request.message
    values.check_name(request, message.get(11))
    values.check_options(message)
    if message.number(9385) > 0 and message.get(59) != RESPONSE:
        raise Refusal("bad_field", f"{title(9385)} is for a response, which has 59=9")
    size, limit = values.quantity(message.get(38)), values.limit_of(message)
    order = values.new_order(request, message.get(11), buys, size, limit, message)
    order.time_in_force = message.get(59)
    order.cancels_on_disconnect = "o" in values.instructions_of(message, instructions)
    return order


def _response(request: FixRequest, order: Order, instrument: int) -> commands.Request:
    message, limit = request.message, order.limit
    auction = int(values.required(message, 9385))
    if limit is None or "f" in message.get(18) or message.get(9018):
        raise not_supported(message, 40 if limit is None else 9018 if message.get(9018) else 18)
    side, price = Side.BUY if order.buys != order.is_reversed else Side.SELL, -limit if order.is_reversed else limit
    terms = (values.origin_of(message), Kind.ORDER, message.get(1), None, bool(order.legs))
    return commands.Respond(request.mpid, order.id, instrument, auction, side, order.size, price, *terms)


def cross(request: FixRequest) -> commands.Request:
    message, sides = request.message, request.message.entries(552)
    values.check_name(request, CROSS_PREFIX + message.get(548))
    values.check_options(message)
    for tag, allowed in ((549, ("1", "2")), (40, ("2", "2"))):
        if message.get(tag) not in allowed:
            raise not_supported(message, tag)
    if len(sides) != 2 or sides[0].get(54) == sides[1].get(54) or sides[0].get(11) == sides[1].get(11):
        raise Refusal("bad_field", f"{title(552)} must be the agency order and then its contra, each with a ClOrdID")
    solicitation, product = message.get(549) == "1", values.product_of(request)
    instructions, auto_match = values.instructions_of(message, "" if solicitation else "Xf"), message.get(9040)
    if auto_match and solicitation:
        raise not_supported(message, 9040)
    if message.get(9044) and auto_match != "2":
        raise Refusal("bad_field", f"{title(9044)} needs 9040=2")
    agency, contra = [_allocation_of(request, side, product) for side in sides]
    if agency.get(9946) != request.mpid:
        raise Refusal("bad_field", f"the agency order's {title(9946)} must be the MPID in tag 50")
    return commands.PairedOrder(
        request.mpid,
        request.entering[0].id,
        request.entering[1].id,
        product,
        values.side_of(sides[0]),
        request.entering[0].size,
        values.cents(message.get(44)),
        origin=values.origin_of(agency),
        contra_origin=values.origin_of(contra),
        solicited=solicitation or contra.get(9946) != request.mpid,
        last_priority="X" in instructions,
        auto_match=bool(auto_match),
        auto_match_limit=values.cents(values.required(message, 9044)) if auto_match == "2" else None,
        iso="f" in instructions,
        solicitation=solicitation,
        account=agency.get(1),
    )


def _allocation_of(request: FixRequest, side: Fields, product: int) -> Fields:
    """Each side of a cross is an order of its own."""
    message, size = request.message, values.quantity(request.message.get(38))
    values.check_name(request, side.get(11))
    values.check_options(side)
    if len(side.entries(78)) != 1:
        raise not_supported(side, 78)
    allocation = side.entries(78)[0]
    values.check_options(allocation)
    values.require_open_or_close(allocation, 77, values.origin_of(allocation))
    if values.quantity(allocation.get(80)) != size:
        raise Refusal("bad_field", f"{title(80)} must be the cross's whole size")
    order = values.new_order(request, side.get(11), side.get(54) == "1", size, values.limit_of(message), allocation)
    order.instrument = request.directory.instruments.tags(product)
    order.terms += message.copy_of([548, 18])
    order.time_in_force = RESPONSE
    return allocation


def complex_cross(request: FixRequest) -> commands.Request:
    raise Refusal("not_supported", "this venue has no complex crosses")
