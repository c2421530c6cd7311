"""`D` and `AB`: orders and responses."""

from primebook.engine import commands
from primebook.engine.state.strategy import canonical, is_reversed
from primebook.engine.terms import Kind
from primebook.terms import Side, TimeInForce
from primebook.wire.fix.fields import title

from ...order_entry import Refusal
from ..orders import Order
from ..request import FixRequest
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
        protection_ticks=values.protection_ticks_of(message),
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
    if message.get(1090):
        raise not_supported(message, 1090)
    side, price = Side.BUY if order.buys != order.is_reversed else Side.SELL, -limit if order.is_reversed else limit
    terms = (values.origin_of(message), Kind.ORDER, message.get(1), None, bool(order.legs))
    return commands.Respond(request.mpid, order.id, instrument, auction, side, order.size, price, *terms)
