"""MEI eQuotes: a market maker's auction responses and immediate-or-cancel orders."""

from typing import Final

from engine import commands
from engine.commands import Command
from engine.events import Accepted
from engine.terms import Kind, Origin, Side, TimeInForce
from gateway.desk import Desk, Refusal, verdict_of
from gateway.requests.values import SIDES, cents
from primebook.wire import mei
from primebook.wire.layout import layout_of

_EQUOTE: Final = layout_of(mei.EQuote).struct.unpack
_COMPLEX_EQUOTE: Final = layout_of(mei.ComplexEQuote).struct.unpack
_RESPONSE: Final = layout_of(mei.EQuoteResponse).struct.pack


def equote(desk: Desk, message: bytes) -> None:
    """Takes `eq` and `ce`, whose fields come in the same order."""
    complex = message[:2] == b"ce"
    fields = _COMPLEX_EQUOTE(message)[:-1] if complex else _EQUOTE(message)
    _, id, mpid, _, instrument, action, type, event, target, price, size, side = fields
    seat = desk.seat(mpid)
    desk.check_origin(Origin.MM, desk.venue.exchange.book(instrument, complex))
    command: Command
    if action == b"C":
        command = commands.Cancel(seat.name, id, target)
    elif action != b"N" and action != b"R":
        raise Refusal("bad_action")
    elif type == b"A":
        response = (event, _side(side), size, cents(price), Origin.MM, Kind.EQUOTE, "")
        command = commands.Respond(seat.name, id, instrument, *response, target if action == b"R" else None, complex)
    elif type != b"I" and (complex or type != b"S"):
        raise Refusal("bad_type")
    elif action == b"R":
        raise Refusal("unknown_order")  # an immediate eQuote never rests
    elif complex and not instrument:
        raise Refusal("unknown_instrument")
    else:
        order = (_side(side), size, cents(price), Origin.MM, TimeInForce.IOC)
        if complex:
            command = commands.ComplexOrder(seat.name, id, instrument, [], *order, kind=Kind.EQUOTE)
        else:
            command = commands.NewOrder(seat.name, id, instrument, *order, iso=type == b"S", kind=Kind.EQUOTE)
    _submit(desk, b"CR" if complex else b"ER", id, seat.mpid, command)


def _side(code: bytes) -> Side:
    side = SIDES.get(code)
    if side is None:
        raise Refusal("bad_side")
    return side


def _submit(desk: Desk, code: bytes, id: int, mpid: bytes, command: Command) -> None:
    events = desk.venue.apply(command)
    verdict = verdict_of(events)
    if isinstance(verdict, Accepted):
        desk.stream.add(_RESPONSE(code, id, mpid, verdict.serial, b" "))
    else:
        _reject(desk, code, id, mpid, verdict.reason.value)
    desk.venue.publish(events)


def _reject(desk: Desk, code: bytes, id: int, mpid: bytes, reason: str) -> None:
    desk.stream.add(_RESPONSE(code, id, mpid, 0, mei.EQUOTE_STATUSES.get(reason, "Z").encode()))


def refuse_equote(desk: Desk, message: bytes, refusal: Refusal) -> None:
    mpid = desk.echo(message[6:10]).encode().ljust(4)
    _reject(
        desk, b"CR" if message[:2] == b"ce" else b"ER", int.from_bytes(message[2:6], "little"), mpid, refusal.reason
    )
