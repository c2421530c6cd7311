"""The FIX session, from its Logon to its Logout. It does no I/O, and is handed the time, in seconds."""

from abc import ABC, abstractmethod
from collections import deque
from typing import Final, final

from primebook.transport.timing import CHECK_SECONDS
from primebook.wire.fix import message as faults
from primebook.wire.fix.framing import GARBLED, VERSION, Framer
from primebook.wire.fix.layouts import STANDARD_TYPES
from primebook.wire.fix.message import Fault, Message, parse
from primebook.wire.fix.values import TIMESTAMPS
from primebook.wire.fix.writer import Writer
from primebook.wire.generated import fix
from primebook.wire.generated.fix import MsgType, Tag

from .line import VENUE, Line

CLOCK_SECONDS_MAX: Final = 60  # between a firm's SendingTime and our clock
HEARTBEAT_SECONDS_MAX: Final = 3600
HELD_MAX: Final = 1000  # any more are left for the firm to send again, as it has been asked to
HELD_PER_VISIT: Final = 32
LAST_WORDS_MAX: Final = 16
RESENDS_WAITING_MAX: Final = 16
TEST_AFTER: Final = 1.2  # intervals of silence
HANG_UP_AFTER: Final = 2.4


class Application(ABC):
    @abstractmethod
    def take(self, line: Line, message: Message) -> None:
        """A sound application message, once and in its turn."""


def logon_fault(logon: Message, now: int) -> str:
    """Why a first message opens no session, whoever it is from; or nothing."""
    if logon.type != MsgType.Logon or logon.version != VERSION or logon.get(Tag.TargetCompID) != VENUE:
        return f"the first message must be a {VERSION} Logon to {VENUE}"
    if logon.fault is not None:
        return logon.fault.text
    if not 0 < logon.number(Tag.HeartBtInt) <= HEARTBEAT_SECONDS_MAX:
        return f"HeartBtInt must be from 1 to {HEARTBEAT_SECONDS_MAX}"
    if logon.get(Tag.RawDataLength) + logon.get(Tag.RawData) not in ("", "10", "11"):
        return "RawData must be 1, to cancel on disconnect, or 0"
    return "" if _is_timely(logon, now) else f"its SendingTime is over {CLOCK_SECONDS_MAX} s from our clock"


def _is_from(message: Message, username: str) -> bool:
    return message.get(Tag.SenderCompID) == username or message.get(Tag.SenderCompID).upper() == username


def _is_timely(message: Message, now: int) -> bool:
    return abs(TIMESTAMPS.seconds(message.get(Tag.SendingTime)) - now) <= CLOCK_SECONDS_MAX


def routing_of(message: Message) -> bytes:
    """The header of an answer, beyond the usual: whom it came from is whom that goes to."""
    routing = Writer().text(Tag.TargetSubID, message.get(Tag.SenderSubID))
    routing.text(Tag.DeliverToCompID, message.get(Tag.OnBehalfOfCompID))
    routing.text(Tag.DeliverToSubID, message.get(Tag.OnBehalfOfSubID))
    routing.text(Tag.OnBehalfOfCompID, message.get(Tag.DeliverToCompID))
    return routing.text(Tag.OnBehalfOfSubID, message.get(Tag.DeliverToSubID)).done()


def reject(line: Line, message: Message, fault: Fault) -> None:
    answer = _begin_reject(line, MsgType.Reject, message)
    if fault.tag is not None:
        answer.number(Tag.RefTagID, fault.tag)
    line.send(answer.number(Tag.SessionRejectReason, fault.reason).text(Tag.Text, fault.text))


def business_reject(line: Line, message: Message, reason: str, text: str) -> None:
    answer = _begin_reject(line, MsgType.BusinessMessageReject, message)
    answer.text(Tag.BusinessRejectRefID, message.get(Tag.ClOrdID) or message.get(Tag.CrossID) or "NONE")
    line.send(answer.text(Tag.BusinessRejectReason, reason).text(Tag.Text, text))


def _begin_reject(line: Line, type: str, message: Message) -> Writer:
    answer = line.begin(type).fields(routing_of(message))
    return answer.number(Tag.RefSeqNum, message.number(Tag.MsgSeqNum)).text(Tag.RefMsgType, message.type[:8])


@final
class Session:
    def __init__(self, line: Line, application: Application, logon: Message, now: float) -> None:
        """The Logon must have no fault, and be from the line's own firm. Its answer is the next of the stream."""
        self.line = line
        self.is_over = False  # a Logout has been sent
        self.cancels_on_disconnect = False  # a Logon has asked for that
        self.resends: deque[tuple[int, int]] = deque()  # the first and last numbers of each, for the owner to send
        self._application = application
        self._interval = 0
        self._held: dict[int, Message | None] = {}  # ahead of their turn. None has been dealt with
        self._asked_through = 0  # our ResendRequest is not yet answered while this number is still to come
        self._silence = 0.0
        self._is_testing = False
        self._checked_at = self._sent_at = now
        self._last_seen_sent = 0
        self._log_on(logon)

    def _log_on(self, logon: Message) -> None:
        line, number, resets = self.line, logon.number(Tag.MsgSeqNum), logon.is_set(Tag.ResetSeqNumFlag)
        self._interval = logon.number(Tag.HeartBtInt)
        if resets:
            line.reset()
            self.resends.clear()
            self._held, self._asked_through = {}, 0
        elif number == 1 and not line.has_logged_on:
            line.begin_with_today()
        if number < line.expected:
            self._log_out_too_low(number)
            return
        line.has_logged_on = line.is_changed = True
        self.cancels_on_disconnect = self.cancels_on_disconnect or logon.get(Tag.RawData) == "1"
        answer = line.begin(MsgType.Logon).number(Tag.EncryptMethod, 0).number(Tag.HeartBtInt, self._interval)
        line.send(answer.text(Tag.ResetSeqNumFlag, logon.get(Tag.ResetSeqNumFlag)))
        self._count(number)
        self._last_seen_sent = line.stream.last

    def read(self, framer: Framer, bytes_max: int, messages_max: int, now: int) -> int:
        """Return how many new messages it has taken. It stops after a ResendRequest, so that its answer comes next."""
        until, count, resends = framer.unread() - bytes_max, 0, len(self.resends)
        for _ in range(HELD_PER_VISIT):
            if not self.has_message_due():
                break
            self._take(self._held.pop(self.line.expected))
        while count < messages_max and framer.unread() > until and not self.is_over and len(self.resends) == resends:
            if self.has_message_due() or not (data := framer.take()):
                break
            count += 1
            if data is not GARBLED and (message := parse(data)) is not None:
                self._receive(message, now)
        return count

    def _receive(self, message: Message, now: int) -> None:
        number, fault = message.number(Tag.MsgSeqNum), message.fault
        if message.version != VERSION:
            self.log_out(f"BeginString must be {VERSION}")
        elif number < 0:
            self.log_out("MsgSeqNum is missing, or is no number")
        elif fault is not None and fault.tag in (Tag.SenderCompID, Tag.SendingTime, Tag.TargetCompID):
            self._take_in_turn(number, message)
        elif not _is_from(message, self.line.name) or message.get(Tag.TargetCompID) != VENUE:
            self._reject_and_log_out(message, Fault(faults.BAD_COMP_ID, None, "a CompID is wrong"))
        elif not _is_timely(message, now):
            text = f"SendingTime is over {CLOCK_SECONDS_MAX} s from our clock"
            self._reject_and_log_out(message, Fault(faults.BAD_TIME, None, text))
        elif message.type == MsgType.Logon and message.is_set(Tag.ResetSeqNumFlag):
            self._log_on_again(message, now)
        elif fault is not None or not self._take_out_of_turn(number, message):
            self._take_in_turn(number, message)

    def _log_on_again(self, logon: Message, now: int) -> None:
        """An engine that never disconnects starts its numbers again in this way."""
        if fault := logon_fault(logon, now):
            self.log_out(fault)
        else:
            self._log_on(logon)

    def read_last_words(self, framer: Framer) -> bool:
        """Count the firm's answer to our Logout, and any Heartbeats before it. Return whether more may be counted."""
        for _ in range(LAST_WORDS_MAX):
            if not (data := framer.take()):
                return True
            message = None if data is GARBLED else parse(data)
            if message is None or message.number(Tag.MsgSeqNum) != self.line.expected:
                break
            if message.type not in (MsgType.Heartbeat, MsgType.Logout):
                break
            self._use_up(message.number(Tag.MsgSeqNum))
            if message.type == MsgType.Logout:
                break
        return False

    def has_message_due(self) -> bool:
        """Whether the turn has come of one that was held behind a gap."""
        return len(self._held) > 0 and not self.is_over and self.line.expected in self._held

    def note_life(self) -> None:
        self._silence, self._is_testing = 0.0, False

    def check(self, now: float) -> None:
        """Call it about every `CHECK_SECONDS`. A longer gap is our own stall, and is not held against the firm.

        Both roundings make our Heartbeat early, since the firm tests us if it is late.
        """
        line = self.line
        if line.stream.last != self._last_seen_sent:
            self._sent_at = max(self._checked_at, now - 2 * CHECK_SECONDS)
        self._silence += min(now - self._checked_at, 2 * CHECK_SECONDS)
        self._checked_at, self._last_seen_sent = now, line.stream.last
        if self._silence > HANG_UP_AFTER * self._interval:
            self.log_out("two heartbeats were missed")
        elif self._silence > TEST_AFTER * self._interval and not self._is_testing:
            self._is_testing = True
            line.send(line.begin(MsgType.TestRequest).number(Tag.TestReqID, line.last_sent() + 1))
        elif now + CHECK_SECONDS - self._sent_at > self._interval:
            line.send(line.begin(MsgType.Heartbeat))
        if line.stream.last != self._last_seen_sent:
            self._last_seen_sent, self._sent_at = line.stream.last, now

    def log_out(self, text: str) -> None:
        if not self.is_over:
            self.is_over = True
            self.line.send(self.line.begin(MsgType.Logout).text(Tag.Text, text))

    def _take_out_of_turn(self, number: int, message: Message) -> bool:
        """Whatever its number. Two sides with gaps would otherwise wait for each other's resends."""
        if message.type == MsgType.Logout:
            self._use_up(number)
            self.log_out("")
        elif message.type == MsgType.ResendRequest:
            self._ask_owner_to_resend(message)
            self._count(number)
        elif message.type == MsgType.SequenceReset and not message.is_set(Tag.GapFillFlag):
            self._skip_to(message, self.line.expected)
        else:
            return False
        return True

    def _take_in_turn(self, number: int, message: Message) -> None:
        is_repeat = message.is_set(Tag.PossDupFlag)
        if number > self.line.expected:
            self._hold(number, message)
        elif is_repeat and message.type != MsgType.SequenceReset and not self._is_sound_repeat(message):
            self._use_up(number)
        elif number == self.line.expected:
            self._take(message)
        elif not is_repeat:
            self._log_out_too_low(number)

    def _is_sound_repeat(self, message: Message) -> bool:
        if not message.get(Tag.OrigSendingTime):
            reject(self.line, message, Fault(faults.MISSING, Tag.OrigSendingTime, "is required with PossDupFlag"))
        elif TIMESTAMPS.seconds(message.get(Tag.OrigSendingTime)) > TIMESTAMPS.seconds(message.get(Tag.SendingTime)):
            self._reject_and_log_out(message, Fault(faults.BAD_TIME, None, "OrigSendingTime is after SendingTime"))
        else:
            return True
        return False

    def _take(self, message: Message | None) -> None:
        line = self.line
        line.expect(line.expected + 1)
        if message is None:
            return
        type = message.declared
        if type is None and message.type not in STANDARD_TYPES:
            reject(line, message, Fault(faults.BAD_TYPE, None, "there is no such MsgType"))
        elif message.fault is not None:
            reject(line, message, message.fault)
        elif type is None or not type.from_firm:
            business_reject(
                line, message, fix.BusinessRejectReason.UNSUPPORTED_TYPE, "the venue does not take this message"
            )
        elif not type.is_session:
            self._application.take(line, message)
        elif message.type == MsgType.TestRequest:
            line.send(line.begin(MsgType.Heartbeat).text(Tag.TestReqID, message.get(Tag.TestReqID)))
        elif message.type == MsgType.SequenceReset:
            self._skip_to(message, line.expected)
        elif message.type == MsgType.Logon:
            self.log_out("this session is already logged on")

    def _skip_to(self, message: Message, lowest: int) -> None:
        if message.number(Tag.NewSeqNo) < lowest:
            fault = Fault(faults.OUT_OF_RANGE, Tag.NewSeqNo, f"is below {lowest}, which is expected next")
            reject(self.line, message, fault)
            return
        self.line.expect(message.number(Tag.NewSeqNo))
        self._held = {number: held for number, held in self._held.items() if number >= self.line.expected}

    def _ask_owner_to_resend(self, request: Message) -> None:
        first, last, sent = max(1, request.number(Tag.BeginSeqNo)), request.number(Tag.EndSeqNo), self.line.last_sent()
        if len(self.resends) == RESENDS_WAITING_MAX:
            self.log_out(f"more than {RESENDS_WAITING_MAX} ResendRequests are waiting")
        elif first <= (last := min(last or sent, sent)):
            self.resends.append((first, last))

    def _count(self, number: int) -> None:
        """A message that has been dealt with still takes its turn."""
        if number > self.line.expected:
            self._hold(number, None)
        self._use_up(number)

    def _use_up(self, number: int) -> None:
        if number == self.line.expected:
            self.line.expect(number + 1)

    def _hold(self, number: int, message: Message | None) -> None:
        if len(self._held) < HELD_MAX:
            self._held[number] = message
        if self.line.expected > self._asked_through:
            self._asked_through = number - 1
            request = self.line.begin(MsgType.ResendRequest)
            self.line.send(request.number(Tag.BeginSeqNo, self.line.expected).number(Tag.EndSeqNo, 0))

    def _reject_and_log_out(self, message: Message, fault: Fault) -> None:
        reject(self.line, message, fault)
        self._use_up(message.number(Tag.MsgSeqNum))
        self.log_out(fault.text)

    def _log_out_too_low(self, number: int) -> None:
        self.log_out(f"MsgSeqNum too low, expecting {self.line.expected} but received {number}")
