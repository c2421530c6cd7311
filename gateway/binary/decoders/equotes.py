"""MEI eQuotes: a market maker's auction responses and immediate-or-cancel orders."""

from typing import Final

from primebook.engine import commands
from primebook.engine.terms import Kind
from primebook.terms import Origin, Side, TimeInForce
from primebook.wire import mei
from primebook.wire.fields import SIDES
from primebook.wire.layout import layout_of

from ...order_entry import Refusal
from ..request import BinaryRequest
from .values import cents

_EQUOTE: Final = layout_of(mei.EQuote).struct.unpack
_COMPLEX_EQUOTE: Final = layout_of(mei.ComplexEQuote).struct.unpack


def equote(request: BinaryRequest) -> commands.Request:
    """Takes `eq` and `ce`, whose fields come in the same order."""
    message, member = request.message, request.member
    complex = message[:2] == b"ce"
    values = _COMPLEX_EQUOTE(message)[:-1] if complex else _EQUOTE(message)
    _, id, _, _, instrument, action, type, event, target, price, size, side = values
    if action == b"C":
        return commands.Cancel(member, id, target)
    if action != b"N" and action != b"R":
        raise Refusal("bad_action")
    if type == b"A":
        response = (event, _side(side), size, cents(price), Origin.MM, Kind.EQUOTE, "")
        return commands.Respond(member, id, instrument, *response, target if action == b"R" else None, complex)
    if type != b"I" and (complex or type != b"S"):
        raise Refusal("bad_type")
    if action == b"R":
        raise Refusal("unknown_order")  # an immediate eQuote never rests
    if complex and not instrument:
        raise Refusal("unknown_instrument")
    order = (_side(side), size, cents(price), Origin.MM, TimeInForce.IOC)
    if complex:
        return commands.ComplexOrder(member, id, instrument, [], *order, kind=Kind.EQUOTE)
    return commands.NewOrder(member, id, instrument, *order, iso=type == b"S", kind=Kind.EQUOTE)


def _side(code: bytes) -> Side:
    side = SIDES.get(code)
    if side is None:
        raise Refusal("bad_side")
    return side
