"""How each application message is decoded, and refused if it must be."""

from collections.abc import Callable
from typing import Final, final

from primebook.engine import commands
from primebook.wire.fix.fields import title
from primebook.wire.fix.message import MISSING, Fault, Message
from primebook.wire.fix.values import TIMESTAMPS

from ..order_entry import Refusal
from .decoders import changing, entering, pairing
from .directory import Directory
from .line import Line
from .request import CROSS_PREFIX, FixRequest, TagMissing
from .session import CLOCK_SECONDS_MAX, Application, business_reject, reject

REFUSED_NAMES_KEPT: Final = 1000

DECODERS: Final[dict[str, Callable[[FixRequest], commands.Request | None]]] = {
    "D": entering.single,
    "AB": entering.multileg,
    "s": pairing.cross,
    "As": pairing.complex_cross,
    "F": changing.cancel,
    "G": changing.replace,
    "AC": changing.replace,
    "H": changing.status,
}


@final
class Dispatcher(Application):
    """For one connection."""

    def __init__(self, directory: Directory) -> None:
        self._directory = directory
        self._refused: dict[str, None] = {}  # the latest ClOrdIDs, which are still free but have been answered

    def take(self, line: Line, message: Message) -> None:
        if message.type == "j":
            return
        if line.entitlements.drop:
            business_reject(line, message, 3, "a drop copy takes no requests")
        elif not message.get(50):
            reject(line, message, Fault(MISSING, 50, "is required, and is the MPID"))
        elif message.get(97) != "Y" or not self._has_answered(line, message):
            self._serve(FixRequest(self._directory, line, message))

    def _has_answered(self, line: Line, message: Message) -> bool:
        mpid, name = message.get(50), _name_of(message)
        is_used = mpid in line.entitlements.mpids and self._directory.orders.of(mpid).has_used(name)
        return message.type != "H" and (is_used or f"{mpid} {name}" in self._refused)

    def _serve(self, request: FixRequest) -> None:
        message, order_entry = request.message, self._directory.order_entry
        try:
            _check(request)
            command = DECODERS[message.type](request)
            if command is not None:
                order_entry.submit(request, command)
        except Refusal as refusal:
            order_entry.count_refusal(refusal.reason)
            request.refuse(refusal)
        except TagMissing as missing:
            order_entry.count_refusal("bad_field")
            business_reject(request.line, message, 5, f"{title(missing.tag)} is required here")
        if request.is_refused:
            self._refused[f"{request.mpid} {_name_of(message)}"] = None
            if len(self._refused) > REFUSED_NAMES_KEPT:
                del self._refused[next(iter(self._refused))]


def _name_of(message: Message) -> str:
    return message.get(11) or CROSS_PREFIX + message.get(548)


def _check(request: FixRequest) -> None:
    """An order that was lost in an outage, and is sent again long after, may no longer be wanted. A cancel still is."""
    message = request.message
    if request.mpid not in request.entitlements.mpids:
        raise Refusal("unknown_mpid", f"{title(50)} is not one of this line's MPIDs")
    if message.type != "F" and message.type != "H" and request.directory.orders.of(request.mpid).is_out_of_names():
        raise Refusal("too_many_ids", "the MPID has used all the ClOrdIDs that a day allows")
    if (field := message.lacking) is not None:
        raise Refusal("not_supported", f"{title(field.tag)}: this venue has no {field.lacking}")
    if message.get(122) and message.type not in ("F", "H"):
        age = TIMESTAMPS.seconds(message.get(52)) - TIMESTAMPS.seconds(message.get(122))
        if age > CLOCK_SECONDS_MAX:
            raise Refusal("stale", f"it was first sent {age} s ago")
