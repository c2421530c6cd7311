"""MEI mass cancels, resets and Aggregate Risk Manager settings."""

from typing import Final

from primebook.engine import commands
from primebook.engine.state.member import COMPLEX_EQUOTES, EQUOTES, QUOTES
from primebook.wire.generated import requests

from ...order_entry import Refusal
from ..request import BinaryRequest

_SIMPLE_LOCKS: Final = {"Y": QUOTES | EQUOTES, "Q": QUOTES, "N": 0}
_COMPLEX_LOCKS: Final = {"Y": COMPLEX_EQUOTES, "N": 0}


def mass_quote_cancel(request: BinaryRequest) -> commands.Request:
    """This and `quote_reset` are the older messages, which mean the simple market."""
    name = class_name(requests.MassQuoteCancel(request.data, request.start).underlying)
    return commands.MassCancel(request.member, request.id, name, QUOTES | EQUOTES)


def quote_reset(request: BinaryRequest) -> commands.Request:
    name = class_name(requests.QuoteReset(request.data, request.start).underlying)
    return commands.ResetProtection(request.member, request.id, name, QUOTES | EQUOTES)


def mass_cancel(request: BinaryRequest) -> commands.Request:
    scope = requests.MassCancel(request.data, request.start)
    locks = _locks(scope.simple, scope.complex)
    if locks & (QUOTES | EQUOTES) == QUOTES and not scope.underlying:
        raise Refusal("unknown_instrument")
    return commands.MassCancel(request.member, request.id, class_name(scope.underlying), locks)


def reset(request: BinaryRequest) -> commands.Request:
    scope = requests.Reset(request.data, request.start)
    locks = _locks(scope.simple, scope.complex)
    return commands.ResetProtection(request.member, request.id, class_name(scope.underlying), locks)


def set_arm(request: BinaryRequest) -> commands.Request:
    arm = requests.ArmRequest(request.data, request.start)
    if arm.action != "S" and arm.action != "D":
        raise Refusal("bad_action")
    name = class_name(arm.underlying)
    return commands.SetArm(request.member, request.id, name, arm.percent, arm.period, arm.action == "D")


def not_supported(request: BinaryRequest) -> commands.Request:
    raise Refusal("not_supported")


def class_name(text: str) -> str:
    return text.encode("ascii", "replace").decode()


def _locks(simple: str, complex: str) -> int:
    if simple not in _SIMPLE_LOCKS or complex not in _COMPLEX_LOCKS or simple == complex == "N":
        raise Refusal("bad_field")
    return _SIMPLE_LOCKS[simple] | _COMPLEX_LOCKS[complex]
