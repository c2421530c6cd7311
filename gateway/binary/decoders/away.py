"""Other exchanges' quotes, and their reports on what was routed to them."""

from primebook.engine import commands
from primebook.wire.generated import requests

from ...order_entry import Refusal
from ..request import BinaryRequest
from .values import cents, printable


def away_quote(request: BinaryRequest) -> commands.Request:
    quote = requests.AwayQuote(request.data, request.start)
    if not printable(quote.exchange):
        raise Refusal("bad_field", "exchange is blank")
    bid, offer = cents(quote.bid), cents(quote.offer)
    return commands.AwayQuote(
        request.member, quote.id, quote.exchange, quote.product, bid, quote.bid_size, offer, quote.offer_size
    )


def route_report(request: BinaryRequest) -> commands.Request:
    report = requests.RouteReport(request.data, request.start)
    return commands.AwayReport(request.member, report.id, report.route, report.filled)
