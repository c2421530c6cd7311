"""Other exchanges' quotes, and their reports on what was routed to them."""

from typing import Final

from primebook.engine import commands
from primebook.wire import orders
from primebook.wire.layout import layout_of

from ...order_entry import Refusal
from ..request import BinaryRequest
from .values import cents, text_of

_AWAY_QUOTE: Final = layout_of(orders.AwayQuote).struct.unpack
_ROUTE_REPORT: Final = layout_of(orders.RouteReport).struct.unpack


def away_quote(request: BinaryRequest) -> commands.Request:
    _, id, _, exchange, product, bid, bid_size, offer, offer_size = _AWAY_QUOTE(request.message)
    name = text_of(exchange)
    if not name:
        raise Refusal("bad_field", "exchange is blank")
    return commands.AwayQuote(request.member, id, name, product, cents(bid), bid_size, cents(offer), offer_size)


def route_report(request: BinaryRequest) -> commands.Request:
    _, id, _, route, filled = _ROUTE_REPORT(request.message)
    return commands.AwayReport(request.member, id, route, filled)
