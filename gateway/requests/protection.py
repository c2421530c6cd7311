"""MEI mass cancels, resets and Aggregate Risk Manager settings."""

from typing import Final

from engine import commands
from engine.commands import Command
from engine.events import Event, QuotesPulled, Rejected
from engine.member import COMPLEX_EQUOTES, EQUOTES, QUOTES
from gateway.desk import Desk, Refusal, verdict_of
from primebook.wire import mei_protection as mei
from primebook.wire.layout import layout_of

_SIMPLE_LOCKS: Final = {b"Y": QUOTES | EQUOTES, b"Q": QUOTES, b"N": 0}
_COMPLEX_LOCKS: Final = {b"Y": COMPLEX_EQUOTES, b"N": 0}
_ANSWERS: Final = {b"xq": b"XR", b"xk": b"XP", b"PX": b"PR", b"PC": b"PK"}


def mass_cancel(desk: Desk, message: bytes) -> None:
    """Takes `xq` and `xk`."""
    if message[:2] == b"xq":
        _, id, mpid, _, underlying = layout_of(mei.MassQuoteCancel).struct.unpack(message)
        simple, complex = b"Y", b"N"
    else:
        _, id, mpid, _, underlying, simple, complex = layout_of(mei.MassCancel).struct.unpack(message)
    member, locks, name = _market_maker(desk, mpid), _locks(simple, complex), _class_name(underlying)
    if simple == b"Q" and not name:
        raise Refusal("unknown_instrument")
    events = _apply(desk, commands.MassCancel(member, id, name, locks))
    pulled = {event.complex for event in events if isinstance(event, QuotesPulled)}
    _answer(desk, message, _status(simple, False in pulled), _status(complex, True in pulled))
    desk.venue.publish(events)


def reset(desk: Desk, message: bytes) -> None:
    """Takes `PX` and `PC`."""
    if message[:2] == b"PX":
        _, id, mpid, underlying = layout_of(mei.QuoteReset).struct.unpack(message)
        simple, complex = b"Y", b"N"
    else:
        _, id, mpid, underlying, simple, complex = layout_of(mei.Reset).struct.unpack(message)
    member, locks = _market_maker(desk, mpid), _locks(simple, complex)
    events = _apply(desk, commands.ResetProtection(member, id, _class_name(underlying), locks))
    _answer(desk, message, _status(simple, True), _status(complex, True))
    desk.venue.publish(events)


def set_arm(desk: Desk, message: bytes) -> None:
    _, id, mpid, action, underlying, percent, period_ms = layout_of(mei.ArmRequest).struct.unpack(message)
    member = _market_maker(desk, mpid)
    if action != b"S" and action != b"D":
        raise Refusal("bad_action")
    events = _apply(desk, commands.SetArm(member, id, _class_name(underlying), percent, period_ms, action == b"D"))
    _answer_settings(desk, message, " ")
    desk.venue.publish(events)


def not_supported(desk: Desk, message: bytes) -> None:
    raise Refusal("not_supported")


def refuse(desk: Desk, message: bytes, refusal: Refusal) -> None:
    status = mei.STATUSES.get(refusal.reason, "Z")
    _answer(desk, message, status, status)


def refuse_settings(desk: Desk, message: bytes, refusal: Refusal) -> None:
    _answer_settings(desk, message, mei.ARM_STATUSES.get(refusal.reason, "Z"))


def refuse_single_side(desk: Desk, message: bytes, refusal: Refusal) -> None:
    desk.stream.add_unsequenced(_head(desk, b"SR", message) + bytes(4) + b"E")


def _market_maker(desk: Desk, mpid: bytes) -> str:
    seat = desk.seat(mpid)
    if not desk.makes_markets_in(None):
        raise Refusal("not_permitted")
    return seat.name


def _class_name(raw: bytes) -> str:
    return raw.decode("ascii", "replace").replace("\ufffd", "?").rstrip(" ")


def _locks(simple: bytes, complex: bytes) -> int:
    if simple not in _SIMPLE_LOCKS or complex not in _COMPLEX_LOCKS or simple == complex == b"N":
        raise Refusal("bad_field")
    return _SIMPLE_LOCKS[simple] | _COMPLEX_LOCKS[complex]


def _apply(desk: Desk, command: Command) -> list[Event]:
    """Raises Refusal if the engine rejects the command."""
    events = desk.venue.apply(command)
    verdict = verdict_of(events)
    if isinstance(verdict, Rejected):
        desk.venue.publish(events)
        raise Refusal(verdict.reason.value)
    return events


def _status(requested: bytes, done: bool) -> str:
    return "Q" if requested == b"N" else " " if done else "N"


def _head(desk: Desk, code: bytes, message: bytes) -> bytes:
    return code + message[2:6] + desk.echo(message[6:10]).encode().ljust(4)


def _answer(desk: Desk, message: bytes, simple: str, complex: str) -> None:
    code = _ANSWERS[message[:2]]
    statuses = simple if code == b"XR" or code == b"PR" else simple + complex
    desk.stream.add_unsequenced(_head(desk, code, message) + statuses.encode())


def _answer_settings(desk: Desk, message: bytes, status: str) -> None:
    head = _head(desk, b"AA" if message[:2] == b"AS" else b"2R", message)
    desk.stream.add_unsequenced(head + (_class_name(message[11:22]).ljust(11) + status).encode())
