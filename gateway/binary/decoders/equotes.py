"""MEI eQuotes: a market maker's auction responses, and its immediate-or-cancel and opening-only orders."""

from primebook.engine import commands
from primebook.engine.terms import Kind
from primebook.terms import Origin, Side, TimeInForce
from primebook.wire.generated import requests

from ...order_entry import Refusal
from ..request import BinaryRequest
from .values import cents, side_or_none


def equote(request: BinaryRequest) -> commands.Request:
    quote = requests.EQuote(request.data, request.start)
    return _command(request.member, quote, quote.product, False)


def complex_equote(request: BinaryRequest) -> commands.Request:
    quote = requests.ComplexEQuote(request.data, request.start)
    return _command(request.member, quote, quote.strategy, True)


def _command(
    member: str, quote: requests.EQuote | requests.ComplexEQuote, instrument: int, complex: bool
) -> commands.Request:
    id, action, type, size, price = quote.id, quote.action, quote.type, quote.size, cents(quote.price)
    if action == "C":
        return commands.Cancel(member, id, quote.target)
    if action != "N" and action != "R":
        raise Refusal("bad_action")
    if type == "A" or (type == "O" and not complex):
        response = (quote.event, _side(quote.side), size, price, Origin.MM, Kind.EQUOTE, "")
        replaces = quote.target if action == "R" else None
        return commands.Respond(member, id, instrument, *response, replaces, complex, type == "O")
    if type != "I" and (complex or type != "S"):
        raise Refusal("bad_type")
    if action == "R":
        raise Refusal("unknown_order")  # an immediate eQuote never rests
    if complex and not instrument:
        raise Refusal("unknown_instrument")
    order = (_side(quote.side), size, price, Origin.MM, TimeInForce.IOC)
    if complex:
        return commands.ComplexOrder(member, id, instrument, [], *order, kind=Kind.EQUOTE)
    return commands.NewOrder(member, id, instrument, *order, iso=type == "S", kind=Kind.EQUOTE)


def _side(code: int) -> Side:
    side = side_or_none(code)
    if side is None:
        raise Refusal("bad_side")
    return side
