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
from .request import FixRequest, TagMissing
from .session import CLOCK_SECONDS_MAX, Application, business_reject, reject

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
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def take(self, line: Line, message: Message) -> None:
        if message.type == "j":
            return
        if line.entitlements.drop:
            business_reject(line, message, 3, "a drop copy takes no requests")
        elif not message.get(50):
            reject(line, message, Fault(MISSING, 50, "is required, and is the MPID"))
        elif not _may_be_a_copy(message) or not self._has_answered_today(line, message):
            self._serve(FixRequest(self._directory, line, message))

    def _has_answered_today(self, line: Line, message: Message) -> bool:
        mpid, name = message.get(50), _name_of(message)
        order = self._directory.orders.of(mpid).named(name) if mpid in line.entitlements.mpids else None
        return line.answered.can_be_resent(mpid, name, line.offset) or (order is not None and order.line == line.name)

    def _serve(self, request: FixRequest) -> None:
        message, order_entry = request.message, self._directory.order_entry
        command: commands.Request | None = None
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
        if (command is None or request.is_refused) and message.type != "H":
            request.line.answered.add(request.mpid, _name_of(message), request.line.offset)


def _may_be_a_copy(message: Message) -> bool:
    """A status request changes nothing, so it is answered however often it comes."""
    return message.get(97) == "Y" and message.type != "H"


def _name_of(message: Message) -> str:
    """Return its ClOrdID, which for a cross is the agency order's."""
    sides = message.entries(552) or message.entries(73)
    return sides[0].get(11) if sides else message.get(11)


def _check_is_no_copy(request: FixRequest) -> None:
    """ClOrdIDs are free again each day, so one of the day before's may be new. It is answered, but does not trade."""
    line, mpid, name = request.line, request.mpid, _name_of(request.message)
    if line.answered.has(mpid, name):
        raise Refusal("duplicate_id", "it was answered before the sequence numbers began again")
    if line.answered_earlier.has(mpid, name) or request.directory.orders.of(mpid).had_used(name):
        raise Refusal("duplicate_id", "it may be a copy of a request of the day before")
    if line.answered.is_full() or line.answered_earlier.is_full():
        raise Refusal("too_many_ids", "the line has had too many rejects for a copy to be told from a new request")


def _check(request: FixRequest) -> None:
    """An order that was lost in an outage, and is sent again long after, may no longer be wanted. A cancel still is."""
    message = request.message
    if request.mpid not in request.entitlements.mpids:
        raise Refusal("unknown_mpid", f"{title(50)} is not one of this line's MPIDs")
    if _may_be_a_copy(message):
        _check_is_no_copy(request)
    if message.type != "F" and message.type != "H" and request.directory.orders.of(request.mpid).is_out_of_names():
        raise Refusal("too_many_ids", "the MPID has used all the ClOrdIDs that a day allows")
    if (field := message.lacking) is not None:
        raise Refusal("not_supported", f"{title(field.tag)}: this venue has no {field.lacking}")
    if message.get(122) and message.type not in ("F", "H"):
        age = TIMESTAMPS.seconds(message.get(52)) - TIMESTAMPS.seconds(message.get(122))
        if age > CLOCK_SECONDS_MAX:
            raise Refusal("stale", f"it was first sent {age} s ago")
