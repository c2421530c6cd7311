"""The one answer that every request gets, ahead of all that it caused."""

from typing import Final, cast, final

from librt.strings import BytesWriter

from primebook.engine import commands
from primebook.engine.commands import Command
from primebook.engine.events import Accepted, Entered, Event, QuotesPulled, Rejected, Replaced
from primebook.engine.failures import Check
from primebook.engine.state.member import COMPLEX_EQUOTES, EQUOTES, QUOTES
from primebook.engine.state.strategy import is_reversed
from primebook.transport.sink import Asker, Sink
from primebook.wire import mei, mei_protection, orders
from primebook.wire.generated import requests
from primebook.wire.generated import write_gateway as write

from ..order_entry import Refusal
from .decoders.protection import class_name
from .request import BinaryRequest, Replies

_OK: Final = mei.OK


@final
class Acknowledgements(Sink):
    def publish(self, time: int, asker: Asker | None, command: Command, events: list[Event]) -> None:
        if isinstance(asker, BinaryRequest):
            asker.type.replies.acknowledge(asker, command, events)


def _verdict_of(events: list[Event]) -> Entered | Replaced | Accepted | Rejected:
    for event in events:
        if isinstance(event, (Entered, Accepted, Rejected, Replaced)):
            return event
    raise RuntimeError("the engine neither accepted nor rejected a request")


# `OA`, `SD` and `OJ`.


def _answer_order(out: BytesWriter, request: BinaryRequest, command: Command, events: list[Event]) -> None:
    verdict = _verdict_of(events)
    if not isinstance(verdict, Rejected):
        write.accepted(out, request.directory.time_of_day(), verdict.id, request.member, verdict.serial)
    else:
        _reject(out, request, *request.directory.order_entry.explain(command, verdict))


def _reject(out: BytesWriter, request: BinaryRequest, reason: str, detail: str) -> None:
    detail = detail.encode("ascii", "replace")[: orders.DETAIL_SIZE].decode()
    write.rejected(out, request.directory.time_of_day(), request.id, request.member, reason, detail)


def _acknowledge_order(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    _answer_order(request.session.stream.packet(), request, command, events)


def _refuse_order(request: BinaryRequest, refusal: Refusal) -> None:
    _reject(request.session.stream.packet(), request, refusal.reason, refusal.detail)


def _acknowledge_unsequenced(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    _answer_order(request.session.stream.unsequenced_packet(), request, command, events)


def _refuse_unsequenced(request: BinaryRequest, refusal: Refusal) -> None:
    _reject(request.session.stream.unsequenced_packet(), request, refusal.reason, refusal.detail)


def tell_why(request: BinaryRequest) -> None:
    """`wy`. MEI's own answers have room for one letter."""
    reason, detail = request.session.refusals.pop(request.id, ("unknown_order", ""))
    _reject(request.session.stream.unsequenced_packet(), request, reason, detail)


def _acknowledge_strategy(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    verdict = _verdict_of(events)
    if isinstance(verdict, Rejected):
        _acknowledge_order(request, command, events)
        return
    time, reverse = request.directory.time_of_day(), is_reversed(cast(commands.DefineStrategy, command).legs)
    write.strategy_defined(request.session.stream.packet(), time, verdict.id, request.member, verdict.serial, reverse)


# `QR`, `ER` and `CR`.


def _acknowledge_bulk(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    entries, refused, serial = cast(commands.Quotes, command).entries, request.refused_entries or {}, 0
    for event in events:
        if isinstance(event, Accepted):
            serial = event.serial
        elif isinstance(event, Rejected) and event.index not in refused:
            if not refused:
                request.session.note_refusal(request.id, request.directory.order_entry.explain(command, event))
            refused[event.index] = "below_minimum_size" if event.check is Check.QUOTE_SIZE else event.reason.value
    if refused and request.id not in request.session.refusals:  # by the gateway
        request.session.note_refusal(request.id, (min(refused.values()), ""))
    out = _begin_bulk_response(request, _OK, len(entries), len(refused))
    for index in range(len(entries)):
        if refused and index in refused:
            _fail_entry(out, refused[index])
        else:
            write.quote_result(out, _OK, serial + index)


def _refuse_bulk(request: BinaryRequest, refusal: Refusal) -> None:
    request.session.note_refusal(request.id, (refusal.reason, refusal.detail))
    count, entries = requests.BulkQuote(request.data, request.start).count, request.entry_count()
    out = _begin_bulk_response(request, "R" if refusal.reason == "bad_block" else _OK, count, entries)
    for _ in range(entries):
        _fail_entry(out, refusal.reason)


def _begin_bulk_response(request: BinaryRequest, status: str, count: int, invalid: int) -> BytesWriter:
    out = request.session.stream.unsequenced_packet()
    write.bulk_quote_response(out, request.id, request.member, status, count, invalid, request.directory.time_of_day())
    return out


def _fail_entry(out: BytesWriter, reason: str) -> None:
    write.quote_result(out, mei.QUOTE_STATUSES.get(reason, "Z"), 0)


def _acknowledge_equote(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    verdict = _verdict_of(events)
    if not isinstance(verdict, Rejected):
        _answer_equote(request, verdict.serial, _OK)
    else:
        detail = request.directory.order_entry.explain(command, verdict)[1]
        _refuse_equote(request, Refusal(verdict.reason.value, detail))


def _refuse_equote(request: BinaryRequest, refusal: Refusal) -> None:
    request.session.note_refusal(request.id, (refusal.reason, refusal.detail))
    _answer_equote(request, 0, mei.EQUOTE_STATUSES.get(refusal.reason, "Z"))


def _answer_equote(request: BinaryRequest, serial: int, status: str) -> None:
    respond = write.complex_equote_response if request.is_a(mei.ComplexEQuote) else write.equote_response
    respond(request.session.stream.packet(), request.id, request.member, serial, status)


# The protections' answers, all unsequenced.


def _acknowledge_protection(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    """`Q` is for a part that was not asked for, and `N` for a mass cancel that found it pulled already."""
    verdict = _verdict_of(events)
    if isinstance(verdict, Rejected):
        _refuse_protection(request, Refusal(verdict.reason.value))
        return
    locks = cast(commands.MassCancel | commands.ResetProtection, command).locks
    pulled = {event.complex for event in events if isinstance(event, QuotesPulled)}
    statuses = [
        "Q" if not locks & asked else " " if isinstance(command, commands.ResetProtection) or part in pulled else "N"
        for part, asked in [(False, QUOTES | EQUOTES), (True, COMPLEX_EQUOTES)]
    ]
    _answer_protection(request, "".join(statuses))


def _refuse_protection(request: BinaryRequest, refusal: Refusal) -> None:
    _answer_protection(request, 2 * mei_protection.STATUSES.get(refusal.reason, "Z"))


def _answer_protection(request: BinaryRequest, statuses: str) -> None:
    out, id, member = request.session.stream.unsequenced_packet(), request.id, request.member
    if request.is_a(mei_protection.MassQuoteCancel):
        write.mass_quote_cancel_response(out, id, member, statuses[0])
    elif request.is_a(mei_protection.QuoteReset):
        write.quote_reset_response(out, id, member, statuses[0])
    elif request.is_a(mei_protection.MassCancel):
        write.mass_cancel_response(out, id, member, statuses[0], statuses[1])
    else:
        write.reset_response(out, id, member, statuses[0], statuses[1])


def _acknowledge_arm(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    verdict = _verdict_of(events)
    if not isinstance(verdict, Rejected):
        _answer_arm(request, _OK)
    else:
        _refuse_arm(request, Refusal(verdict.reason.value))


def _refuse_arm(request: BinaryRequest, refusal: Refusal) -> None:
    _answer_arm(request, mei_protection.ARM_STATUSES.get(refusal.reason, "Z"))


def _answer_arm(request: BinaryRequest, status: str) -> None:
    out, id, member = request.session.stream.unsequenced_packet(), request.id, request.member
    if request.is_a(mei_protection.ArmRequest):
        write.arm_response(
            out, id, member, class_name(requests.ArmRequest(request.data, request.start).underlying), status
        )
    else:
        write.arm2_response(
            out, id, member, class_name(requests.Arm2Request(request.data, request.start).underlying), status
        )


def _refuse_single_side(request: BinaryRequest, refusal: Refusal) -> None:
    write.single_side_response(request.session.stream.unsequenced_packet(), request.id, request.member, "E")


ORDER: Final[Replies] = Replies(_acknowledge_order, _refuse_order)
UNSEQUENCED: Final[Replies] = Replies(_acknowledge_unsequenced, _refuse_unsequenced)
STRATEGY: Final[Replies] = Replies(_acknowledge_strategy, _refuse_order)
BULK_QUOTE: Final[Replies] = Replies(_acknowledge_bulk, _refuse_bulk)
EQUOTE: Final[Replies] = Replies(_acknowledge_equote, _refuse_equote)
PROTECTION: Final[Replies] = Replies(_acknowledge_protection, _refuse_protection)
ARM: Final[Replies] = Replies(_acknowledge_arm, _refuse_arm)
SINGLE_SIDE: Final[Replies] = Replies(_acknowledge_protection, _refuse_single_side)  # it is never taken
