"""`s` and `As`: paired orders and crosses. Each side is an order of its own."""

from typing import Final

from primebook.engine import commands
from primebook.engine.state.strategy import is_reversed
from primebook.terms import Side
from primebook.wire.fix.fields import title
from primebook.wire.fix.message import Fields
from primebook.wire.fix.writer import Writer
from primebook.wire.generated import fix
from primebook.wire.generated.fix import Tag

from ...order_entry import Refusal
from ..request import CROSS_PREFIX, FixRequest
from ..rows import Leg
from . import values
from .values import not_supported

SOLICITATION: Final = fix.CrossType.SOLICITATION
PRIME: Final = fix.CrossType.PRIME
CUSTOMER_CROSS: Final = fix.CrossType.CUSTOMER_CROSS
QCC: Final = fix.CrossType.QCC
# These describe a QCC's stock trade, and are only passed on.
STOCK_TAGS: Final = [Tag.UnderlyingPx, Tag.UnderlyingQty, Tag.StockDelta, Tag.StockTradeTime, Tag.StockVenue]


def cross(request: FixRequest) -> commands.Request:
    _check_type(request, (SOLICITATION, PRIME, CUSTOMER_CROSS, QCC), fix.ExecInst.LAST_PRIORITY + fix.ExecInst.ISO)
    sides = _two_sides(request, Tag.NoSides)
    product = values.product_of(request)
    command = _paired_order(request, sides, product, values.side_of(sides[0]))
    for order, side in zip(request.entering, sides):
        order.instrument = request.directory.instruments.tags(product)
        allocation = side.entries(Tag.NoAllocs)[0]
        values.require_open_or_close(allocation, Tag.OpenClose, values.origin_of(allocation))
    return command


def complex_cross(request: FixRequest) -> commands.Request:
    """The agency order buys the legs as they are written."""
    _check_type(request, (PRIME,), fix.ExecInst.LAST_PRIORITY)
    message, sides = request.message, _two_sides(request, Tag.NoOrders)
    legs, command = values.legs_of(request), _paired_order(request, sides, 0, Side.BUY)
    command.complex, command.legs = True, [(leg.product, leg.ratio) for leg in legs]
    agency, contra = request.entering
    for leg, entry in zip(legs, message.entries(Tag.NoLegs)):
        values.require_open_or_close(entry, Tag.LegPositionEffect, command.origin)
        values.require_open_or_close(entry, Tag.ContraLegPositionEffect, command.contra_origin)
        own = Writer().fields(request.directory.instruments.tags(leg.product))
        own.text(Tag.LegRefID, entry.get(Tag.LegRefID))
        own.text(Tag.LegPositionEffect, entry.get(Tag.ContraLegPositionEffect))
        own.text(Tag.LegCoveredOrUncovered, entry.get(Tag.ContraLegCoveredOrUncovered))
        contra.legs.append(Leg(leg.product, leg.ratio, own.done()))
    agency.legs = legs
    command.ticket = values.ticket_of(agency.name, sides[0].entries(Tag.NoAllocs)[0], agency.legs)
    command.contra_ticket = values.ticket_of(contra.name, sides[1].entries(Tag.NoAllocs)[0], contra.legs)
    agency.instrument = contra.instrument = request.directory.instruments.strategy_tags(legs[0].product)
    agency.is_reversed = contra.is_reversed = is_reversed(command.legs)
    return command


def _two_sides(request: FixRequest, group: int) -> list[Fields]:
    sides = request.message.entries(group)
    names, directions = {side.get(Tag.ClOrdID) for side in sides}, {side.get(Tag.Side) for side in sides}
    if len(sides) != 2 or len(names) != 2 or (group == Tag.NoSides and len(directions) != 2):
        raise Refusal("bad_field", f"{title(group)} must be the agency order and then its contra, each with a ClOrdID")
    return sides


def _check_type(request: FixRequest, types: tuple[str, ...], prime_instructions: str) -> None:
    message, type = request.message, request.message.get(Tag.CrossType)
    values.check_name(request, CROSS_PREFIX + message.get(Tag.CrossID))
    values.check_options(message)
    if type not in types:
        raise not_supported(message, Tag.CrossType)
    if message.get(Tag.OrdType) != fix.OrdType.LIMIT:
        raise not_supported(message, Tag.OrdType)
    values.instructions_of(message, prime_instructions if type == PRIME else "")
    for tag in ([] if type == PRIME else [Tag.AutoMatch]) + ([] if type == QCC else STOCK_TAGS):
        if message.get(tag):
            raise not_supported(message, tag)
    if message.get(Tag.AutoMatchLimit) and message.get(Tag.AutoMatch) != fix.AutoMatch.TO_A_LIMIT:
        raise Refusal("bad_field", f"{title(Tag.AutoMatchLimit)} needs 9040=2")


def _paired_order(request: FixRequest, sides: list[Fields], product: int, side: Side) -> commands.PairedOrder:
    message, type, auto_match = request.message, request.message.get(Tag.CrossType), request.message.get(Tag.AutoMatch)
    agency, contra = _enter(request, sides[0], side is Side.BUY), _enter(request, sides[1], side is not Side.BUY)
    if agency.get(Tag.ExecutingMPID) != request.mpid:
        raise Refusal("bad_field", f"the agency order's {title(Tag.ExecutingMPID)} must be the MPID in tag 50")
    has_limit = auto_match == fix.AutoMatch.TO_A_LIMIT
    return commands.PairedOrder(
        request.mpid,
        request.entering[0].id,
        request.entering[1].id,
        product,
        side,
        request.entering[0].size,
        values.cents(message.get(Tag.Price)),
        origin=values.origin_of(agency),
        contra_origin=values.origin_of(contra),
        solicited=type == SOLICITATION or contra.get(Tag.ExecutingMPID) != request.mpid,
        last_priority=fix.ExecInst.LAST_PRIORITY in message.get(Tag.ExecInst),
        auto_match=bool(auto_match),
        auto_match_limit=values.cents(values.required(message, Tag.AutoMatchLimit)) if has_limit else None,
        iso=fix.ExecInst.ISO in message.get(Tag.ExecInst),
        solicitation=type == SOLICITATION,
        account=agency.get(Tag.Account),
        cross=type in (CUSTOMER_CROSS, QCC),
        qcc=type == QCC,
        contra_account=contra.get(Tag.Account),
        ticket=values.ticket_of(request.entering[0].name, agency, []),
        contra_ticket=values.ticket_of(request.entering[1].name, contra, []),
    )


def _enter(request: FixRequest, side: Fields, buys: bool) -> Fields:
    """Returns its one allocation."""
    message, size = request.message, values.quantity(request.message.get(Tag.OrderQty))
    values.check_name(request, side.get(Tag.ClOrdID))
    values.check_options(side)
    if len(side.entries(Tag.NoAllocs)) != 1:
        raise not_supported(side, Tag.NoAllocs)
    allocation = side.entries(Tag.NoAllocs)[0]
    values.check_options(allocation)
    if values.quantity(allocation.get(Tag.AllocShares)) != size:
        raise Refusal("bad_field", f"{title(Tag.AllocShares)} must be the cross's whole size")
    order = values.new_order(request, side.get(Tag.ClOrdID), buys, size, values.limit_of(message), allocation)
    order.terms += message.copy_of([Tag.CrossID, Tag.ExecInst, *STOCK_TAGS])
    return allocation
