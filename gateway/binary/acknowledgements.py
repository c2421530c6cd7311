"""The one answer that every request gets, ahead of all that it caused."""

from typing import Final, cast, final

from primebook.engine import commands
from primebook.engine.commands import Command
from primebook.engine.events import Accepted, Event, QuotesPulled, Rejected
from primebook.engine.state.member import COMPLEX_EQUOTES, EQUOTES, QUOTES
from primebook.engine.state.strategy import is_reversed
from primebook.engine.terms import Reason
from primebook.transport.sink import Asker, Sink
from primebook.wire import mei, mei_protection, orders
from primebook.wire.layout import layout_of

from ..order_entry import Refusal
from .decoders.protection import class_name
from .request import BinaryRequest, Replies

_ACCEPTED: Final = layout_of(orders.Accepted).struct.pack
_BULK_RESPONSE: Final = layout_of(mei.BulkQuoteResponse).struct.pack
_BULK_RESULT: Final = layout_of(mei.QuoteResult).struct.pack
_EQUOTE_RESPONSE: Final = layout_of(mei.EQuoteResponse).struct.pack
_PROTECTION_CODES: Final = {b"xq": b"XR", b"xk": b"XP", b"PX": b"PR", b"PC": b"PK"}


@final
class Acknowledgements(Sink):
    def publish(self, time: int, asker: Asker | None, command: Command, events: list[Event]) -> None:
        if isinstance(asker, BinaryRequest):
            asker.type.replies.acknowledge(asker, command, events)


def _verdict_of(events: list[Event]) -> Accepted | Rejected:
    for event in events:
        if type(event) is Accepted or type(event) is Rejected:
            return event
    raise RuntimeError("the engine neither accepted nor rejected a request")


# `OA`, `SD` and `OJ`.


def _order_answer(request: BinaryRequest, command: Command, events: list[Event]) -> bytes:
    verdict = _verdict_of(events)
    if type(verdict) is Accepted:
        return _ACCEPTED(b"OA", request.directory.time_of_day(), verdict.id, request.padded_mpid(), verdict.serial)
    return _rejection(request, *request.directory.order_entry.explain(command, cast(Rejected, verdict).reason))


def _rejection(request: BinaryRequest, reason: str, detail: str) -> bytes:
    detail = detail.encode("ascii", "replace")[: orders.DETAIL_SIZE].decode()
    return orders.Rejected(request.directory.time_of_day(), request.id(), request.member, reason, detail).encode()


def _acknowledge_order(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    request.session.stream.add(_order_answer(request, command, events))


def _refuse_order(request: BinaryRequest, refusal: Refusal) -> None:
    request.session.stream.add(_rejection(request, refusal.reason, refusal.detail))


def _acknowledge_unsequenced(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    request.session.stream.add_unsequenced(_order_answer(request, command, events))


def _refuse_unsequenced(request: BinaryRequest, refusal: Refusal) -> None:
    request.session.stream.add_unsequenced(_rejection(request, refusal.reason, refusal.detail))


def _acknowledge_strategy(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    verdict = _verdict_of(events)
    if isinstance(verdict, Rejected):
        _acknowledge_order(request, command, events)
        return
    time, reverse = request.directory.time_of_day(), is_reversed(cast(commands.DefineStrategy, command).legs)
    request.session.stream.add(
        orders.StrategyDefined(time, verdict.id, request.member, verdict.serial, reverse).encode()
    )


# `QR`, `ER` and `CR`.


def _acknowledge_bulk(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    entries, refused, serial = cast(commands.Quotes, command).entries, request.refused_entries or {}, 0
    for event in events:
        if type(event) is Accepted:
            serial = event.serial
        elif type(event) is Rejected and event.index not in refused:
            refused[event.index] = _entry_reason(request, entries[event.index], event.reason)
    parts = [_bulk_head(request, b" ", len(entries), len(refused))]
    for index in range(len(entries)):
        parts.append(_failure(refused[index]) if refused and index in refused else _BULK_RESULT(b" ", serial + index))
    request.session.stream.add_unsequenced(b"".join(parts))


def _refuse_bulk(request: BinaryRequest, refusal: Refusal) -> None:
    count = request.type.layout.struct.unpack_from(request.message)[-1]
    entries = (len(request.message) - request.type.size) // request.type.entry_size
    head = _bulk_head(request, b"R" if refusal.reason == "bad_block" else b" ", count, entries)
    request.session.stream.add_unsequenced(head + _failure(refusal.reason) * entries)


def _bulk_head(request: BinaryRequest, status: bytes, count: int, invalid: int) -> bytes:
    time = request.directory.time_of_day()
    return _BULK_RESPONSE(b"QR", request.id(), request.padded_mpid(), status, count, invalid, time)


def _entry_reason(request: BinaryRequest, entry: commands.QuoteEntry, reason: Reason) -> str:
    """MEI has a status of its own for a size under the class's minimum."""
    options = request.directory.exchange.options
    if reason is Reason.BAD_SIZE and 0 < entry[3] < options[entry[0]].option_class.min_quote_size:
        return "below_minimum_size"
    return reason.value


def _failure(reason: str) -> bytes:
    return _BULK_RESULT(mei.QUOTE_STATUSES.get(reason, "Z").encode(), 0)


def _acknowledge_equote(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    verdict = _verdict_of(events)
    if isinstance(verdict, Accepted):
        _answer_equote(request, verdict.serial, mei.OK)
    else:
        _refuse_equote(request, Refusal(verdict.reason.value))


def _refuse_equote(request: BinaryRequest, refusal: Refusal) -> None:
    _answer_equote(request, 0, mei.EQUOTE_STATUSES.get(refusal.reason, "Z"))


def _answer_equote(request: BinaryRequest, serial: int, status: str) -> None:
    code = b"CR" if request.message[:2] == b"ce" else b"ER"
    request.session.stream.add(_EQUOTE_RESPONSE(code, request.id(), request.padded_mpid(), serial, status.encode()))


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
    code = _PROTECTION_CODES[request.message[:2]]
    _send_unsequenced(request, code, (statuses[0] if code in (b"XR", b"PR") else statuses).encode())


def _acknowledge_arm(request: BinaryRequest, command: Command, events: list[Event]) -> None:
    verdict = _verdict_of(events)
    if isinstance(verdict, Accepted):
        _answer_arm(request, mei.OK)
    else:
        _refuse_arm(request, Refusal(verdict.reason.value))


def _refuse_arm(request: BinaryRequest, refusal: Refusal) -> None:
    _answer_arm(request, mei_protection.ARM_STATUSES.get(refusal.reason, "Z"))


def _answer_arm(request: BinaryRequest, status: str) -> None:
    code = b"AA" if request.message[:2] == b"AS" else b"2R"
    _send_unsequenced(request, code, (class_name(request.message[11:22]).ljust(11) + status).encode())


def _refuse_single_side(request: BinaryRequest, refusal: Refusal) -> None:
    _send_unsequenced(request, b"SR", bytes(4) + b"E")


def _send_unsequenced(request: BinaryRequest, code: bytes, body: bytes) -> None:
    request.session.stream.add_unsequenced(code + request.message[2:6] + request.padded_mpid() + body)


ORDER: Final[Replies] = Replies(_acknowledge_order, _refuse_order)
UNSEQUENCED: Final[Replies] = Replies(_acknowledge_unsequenced, _refuse_unsequenced)
STRATEGY: Final[Replies] = Replies(_acknowledge_strategy, _refuse_order)
BULK_QUOTE: Final[Replies] = Replies(_acknowledge_bulk, _refuse_bulk)
EQUOTE: Final[Replies] = Replies(_acknowledge_equote, _refuse_equote)
PROTECTION: Final[Replies] = Replies(_acknowledge_protection, _refuse_protection)
ARM: Final[Replies] = Replies(_acknowledge_arm, _refuse_arm)
SINGLE_SIDE: Final[Replies] = Replies(_acknowledge_protection, _refuse_single_side)  # it is never taken
