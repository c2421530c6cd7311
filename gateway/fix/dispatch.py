"""How each application message is decoded, and refused if it must be."""

from collections.abc import Callable
from typing import Final, final

from primebook.engine import commands
from primebook.wire.fix.fields import title
from primebook.wire.fix.message import MISSING, Fault, Message
from primebook.wire.fix.values import TIMESTAMPS
from primebook.wire.generated import fix
from primebook.wire.generated.fix import MsgType, Tag

from ..order_entry import Refusal
from .decoders import changing, entering, pairing, refused
from .directory import Directory
from .line import Line
from .request import FixRequest, TagMissing
from .session import CLOCK_SECONDS_MAX, Application, business_reject, reject

DECODERS: Final[dict[str, Callable[[FixRequest], commands.Request | None]]] = {
    MsgType.NewOrderSingle: entering.single,
    MsgType.NewOrderMultileg: entering.multileg,
    MsgType.NewOrderCross: pairing.cross,
    MsgType.NewOrderCrossMultileg: pairing.complex_cross,
    MsgType.OrderCancelRequest: changing.cancel,
    MsgType.OrderCancelReplaceRequest: changing.replace,
    MsgType.MultilegOrderCancelReplace: changing.replace,
    MsgType.OrderStatusRequest: changing.status,
}


@final
class Dispatcher(Application):
    def __init__(self, directory: Directory) -> None:
        self._directory = directory

    def take(self, line: Line, message: Message) -> None:
        if message.type == MsgType.BusinessMessageReject:
            return
        if line.entitlements.drop:
            business_reject(line, message, fix.BusinessRejectReason.UNSUPPORTED_TYPE, "a drop copy takes no requests")
        elif not message.get(Tag.SenderSubID):
            reject(line, message, Fault(MISSING, Tag.SenderSubID, "is required, and is the MPID"))
        else:
            request = FixRequest(self._directory, line, message)
            if not _may_be_a_copy(message) or not self._has_answered_today(request):
                self._serve(request)

    def _has_answered_today(self, request: FixRequest) -> bool:
        line, mpid, name = request.line, request.mpid, request.name
        orders = self._directory.orders.of(mpid) if mpid in line.entitlements.mpids else None
        order = orders.named(name) if orders is not None and orders.has_used(name) else None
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
            request.refuse(refusal)
            _note_refusal(request, refusal, is_decoded=command is not None)
        except TagMissing as missing:
            text = f"{title(missing.tag)} is required here"
            business_reject(request.line, message, fix.BusinessRejectReason.FIELD_MISSING, text)
            _note_refusal(request, Refusal("bad_field", text), is_decoded=False)
        if (command is None or request.is_refused) and message.type != MsgType.OrderStatusRequest:
            request.line.answered.add(request.mpid, request.name, request.line.offset)


def _note_refusal(request: FixRequest, refusal: Refusal, is_decoded: bool) -> None:
    """Order entry has itself put on record an order that got as far as that."""
    order_entry = request.directory.order_entry
    order_entry.count_refusal(refusal.reason)
    for record in [] if is_decoded else refused.records_of(request, refusal):
        order_entry.stream.submit(record)


def _may_be_a_copy(message: Message) -> bool:
    """A status request changes nothing, so it is answered however often it comes."""
    return message.is_set(Tag.PossResend) and message.type != MsgType.OrderStatusRequest


def _check_is_no_copy(request: FixRequest) -> None:
    """ClOrdIDs are free again each day, so one of the day before's may be new. It is answered, but does not trade."""
    line, mpid, name = request.line, request.mpid, request.name
    if line.answered.has(mpid, name):
        raise Refusal("duplicate_id", "it was answered before the sequence numbers began again")
    if line.answered_earlier.has(mpid, name) or name in request.directory.orders.of(mpid).yesterdays_names.rows:
        raise Refusal("duplicate_id", "it may be a copy of a request of the day before")
    if line.answered.is_full() or line.answered_earlier.is_full():
        raise Refusal("too_many_ids", "the line has had too many rejects for a copy to be told from a new request")


def _check(request: FixRequest) -> None:
    """An order that was lost in an outage, and is sent again long after, may no longer be wanted. A cancel still is."""
    message = request.message
    adds_risk = message.type != MsgType.OrderCancelRequest and message.type != MsgType.OrderStatusRequest
    if request.mpid not in request.entitlements.mpids:
        raise Refusal("unknown_mpid", f"{title(Tag.SenderSubID)} is not one of this line's MPIDs")
    if _may_be_a_copy(message):
        _check_is_no_copy(request)
    if adds_risk and request.directory.orders.of(request.mpid).is_out_of_names():
        raise Refusal("too_many_ids", "the MPID has used all the ClOrdIDs that a day allows")
    if (field := message.lacking) is not None:
        raise Refusal("not_supported", f"{title(field.tag)}: this venue has no {field.lacking}")
    if message.get(Tag.OrigSendingTime) and adds_risk:
        age = TIMESTAMPS.seconds(message.get(Tag.SendingTime)) - TIMESTAMPS.seconds(message.get(Tag.OrigSendingTime))
        if age > CLOCK_SECONDS_MAX:
            raise Refusal("stale", f"it was first sent {age} s ago")
