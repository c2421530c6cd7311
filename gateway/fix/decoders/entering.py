"""`D` and `AB`: orders and responses."""

from primebook.engine import commands
from primebook.engine.state.strategy import canonical, is_reversed
from primebook.terms import Side, TimeInForce
from primebook.wire.fix.fields import title
from primebook.wire.generated import fix
from primebook.wire.generated.fix import Tag

from ...order_entry import Refusal
from ..request import FixRequest
from ..rows import Order
from . import values
from .values import RESPONSE, not_supported


def single(request: FixRequest) -> commands.Request:
    message, origin = request.message, values.origin_of(request.message)
    values.require_open_or_close(message, Tag.OpenClose, origin)
    side = values.side_of(message)
    order = _order(request, side is Side.BUY, fix.ExecInst.ISO + fix.ExecInst.CANCEL_ON_DISCONNECT)
    product = values.product_of(request)
    order.instrument = request.directory.instruments.tags(product)
    if message.get(Tag.ExecBroker) not in ("", fix.ExecBroker.DO_NOT_ROUTE):
        raise not_supported(message, Tag.ExecBroker)
    if message.get(Tag.TimeInForce) == RESPONSE:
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
        iso=fix.ExecInst.ISO in message.get(Tag.ExecInst),
        do_not_route=message.get(Tag.ExecBroker) == fix.ExecBroker.DO_NOT_ROUTE,
        account=message.get(Tag.Account),
        protection_ticks=values.protection_ticks_of(message),
        ticket=values.ticket_of(order.name, message, []),
    )


def multileg(request: FixRequest) -> commands.Request:
    """It buys the legs as they are written."""
    message, origin = request.message, values.origin_of(request.message)
    order = _order(request, buys=True, instructions=fix.ExecInst.CANCEL_ON_DISCONNECT)
    for entry in message.entries(Tag.NoLegs):
        values.require_open_or_close(entry, Tag.LegPositionEffect, origin)
    order.legs = values.legs_of(request)
    legs = [(leg.product, leg.ratio) for leg in order.legs]
    order.instrument, order.is_reversed = request.directory.instruments.strategy_tags(legs[0][0]), is_reversed(legs)
    if message.get(Tag.TimeInForce) == RESPONSE:
        strategy = request.directory.exchange.options[legs[0][0]].option_class.strategies.get(tuple(canonical(legs)))
        if strategy is None:
            raise Refusal("no_auction")
        return _response(request, order, strategy.id)
    auction, time_in_force = message.get(Tag.ComplexAuctionInstruction), values.time_in_force_of(message)
    if auction not in ("", fix.ComplexAuctionInstruction.ON_ARRIVAL, fix.ComplexAuctionInstruction.AUCTION_ONLY):
        raise not_supported(message, Tag.ComplexAuctionInstruction)
    command = commands.ComplexOrder(request.mpid, order.id, 0, legs, Side.BUY, order.size, order.limit, origin)
    is_auction_only = auction == fix.ComplexAuctionInstruction.AUCTION_ONLY
    command.time_in_force, command.auction = TimeInForce.IOC if is_auction_only else time_in_force, bool(auction)
    command.account, command.ticket = message.get(Tag.Account), values.ticket_of(order.name, message, order.legs)
    return command


def _order(request: FixRequest, buys: bool, instructions: str) -> Order:
    message = request.message
    values.check_name(request, request.name)
    values.check_options(message)
    if message.number(Tag.AuctionID) > 0 and message.get(Tag.TimeInForce) != RESPONSE:
        raise Refusal("bad_field", f"{title(Tag.AuctionID)} is for a response, which has 59=9")
    size, limit = values.quantity(message.get(Tag.OrderQty)), values.limit_of(message)
    order = values.new_order(request, request.name, buys, size, limit, message)
    order.cancels_on_disconnect = fix.ExecInst.CANCEL_ON_DISCONNECT in values.instructions_of(message, instructions)
    return order


def _response(request: FixRequest, order: Order, instrument: int) -> commands.Request:
    message, limit = request.message, order.limit
    auction = int(values.required(message, Tag.AuctionID))
    if limit is None or fix.ExecInst.ISO in message.get(Tag.ExecInst):
        raise not_supported(message, Tag.OrdType if limit is None else Tag.ExecInst)
    for tag in [Tag.ComplexAuctionInstruction, Tag.MaxPriceLevels]:
        if message.get(tag):
            raise not_supported(message, tag)
    side, price = Side.BUY if order.buys != order.is_reversed else Side.SELL, -limit if order.is_reversed else limit
    origin, is_complex = values.origin_of(message), bool(order.legs)
    command = commands.Respond(
        request.mpid, order.id, instrument, auction, side, order.size, price, origin, complex=is_complex
    )
    command.account, command.ticket = message.get(Tag.Account), values.ticket_of(order.name, message, order.legs)
    return command
