"""MEI mass cancels, resets and Aggregate Risk Manager settings."""

from typing import Final

from primebook.engine import commands
from primebook.engine.state.member import COMPLEX_EQUOTES, EQUOTES, QUOTES

from ...order_entry import Refusal
from ..request import BinaryRequest

_SIMPLE_LOCKS: Final = {b"Y": QUOTES | EQUOTES, b"Q": QUOTES, b"N": 0}
_COMPLEX_LOCKS: Final = {b"Y": COMPLEX_EQUOTES, b"N": 0}


def mass_cancel(request: BinaryRequest) -> commands.Request:
    """Takes `xq` and `xk`."""
    _, id, _, _, underlying, *scope = request.type.layout.struct.unpack(request.message)
    locks, name = _locks(scope), class_name(underlying)
    if locks & (QUOTES | EQUOTES) == QUOTES and not name:
        raise Refusal("unknown_instrument")
    return commands.MassCancel(request.member, id, name, locks)


def reset(request: BinaryRequest) -> commands.Request:
    """Takes `PX` and `PC`."""
    _, id, _, underlying, *scope = request.type.layout.struct.unpack(request.message)
    return commands.ResetProtection(request.member, id, class_name(underlying), _locks(scope))


def set_arm(request: BinaryRequest) -> commands.Request:
    _, id, _, action, underlying, percent, period_ms = request.type.layout.struct.unpack(request.message)
    if action != b"S" and action != b"D":
        raise Refusal("bad_action")
    return commands.SetArm(request.member, id, class_name(underlying), percent, period_ms, action == b"D")


def not_supported(request: BinaryRequest) -> commands.Request:
    raise Refusal("not_supported")


def class_name(raw: bytes) -> str:
    return raw.decode("ascii", "replace").replace("\ufffd", "?").rstrip(" ")


def _locks(scope: list[bytes]) -> int:
    """The older messages have no scope, and mean the simple market."""
    simple, complex = scope or [b"Y", b"N"]
    if simple not in _SIMPLE_LOCKS or complex not in _COMPLEX_LOCKS or simple == complex == b"N":
        raise Refusal("bad_field")
    return _SIMPLE_LOCKS[simple] | _COMPLEX_LOCKS[complex]
