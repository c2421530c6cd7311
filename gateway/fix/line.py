"""A login's place on the FIX port. It outlasts connections, days and restarts."""

from time import time
from typing import Final, final

from primebook.transport.outbox import Outbox, Stream
from primebook.transport.store import Store, Table
from primebook.wire.fix.values import TIMESTAMPS
from primebook.wire.fix.writer import Writer
from primebook.wire.generated.fix import Tag

from ..entitlements import Entitlements, fix_stream
from .answered import Answered
from .rows import SavedLine, pack, unpack_line

VENUE: Final = "MIAX"


@final
class Line:
    """Everything that it is sent goes through its stream, heartbeats too, so that no number is ever used twice.

    The stream counts from 1 each day. A message's FIX number is that count plus `offset`.
    """

    def __init__(self, entitlements: Entitlements, outbox: Outbox, store: Store, table: Table) -> None:
        self.entitlements = entitlements
        self.name = entitlements.username
        self.tenant = entitlements.tenant
        self.stream = Stream(outbox, fix_stream(entitlements.tenant))
        self.day = outbox.day
        self.expected = 1  # the next number from the firm
        self.offset = 0
        self.earlier_offset = 0  # the day before's
        self.has_logged_on = False  # today
        self.cancels_all = False  # its day orders go when its connection does
        self.cancels_some = False  # or at least one of them does
        self.is_changed = False
        self.answered = Answered(store, self.day, self.tenant)
        self.answered_earlier = Answered(store, self.day - 1, self.tenant)
        self._store = store
        self._table = table
        self._millisecond = 0
        self._parties = b""  # the rest of the header, in that millisecond
        if row := table.row(self.tenant):
            self._load(unpack_line(row))

    def last_sent(self) -> int:
        return self.stream.last + self.offset

    def begin(self, type: str) -> Writer:
        """The next message, as far as its usual header. It must be sent before another is begun."""
        return self.header(type, self.last_sent() + 1)

    def send(self, message: Writer) -> None:
        message.frame(self.stream.begin_frame(True))

    def header(self, type: str, number: int) -> Writer:
        # A firm's engine checks the time against its own clock, so it is the system's even if the venue's is not.
        now = int(time() * 1000)
        if now != self._millisecond:
            parties = Writer().text(Tag.SenderCompID, VENUE)
            parties.text(Tag.SendingTime, TIMESTAMPS.text(now * 1_000_000))
            parties.text(Tag.TargetCompID, self.name)
            self._millisecond, self._parties = now, parties.done()
        return Writer().text(Tag.MsgType, type).number(Tag.MsgSeqNum, number).fields(self._parties)

    def expect(self, number: int) -> None:
        self.expected, self.is_changed = number, True

    def cancel_on_disconnect(self, cancels_all: bool, cancels_some: bool) -> None:
        if cancels_all != self.cancels_all or cancels_some != self.cancels_some:
            self.cancels_all, self.cancels_some, self.is_changed = cancels_all, cancels_some, True

    def reset(self) -> None:
        """Both numbers begin again, and nothing from before can be resent."""
        self.offset = -self.stream.last
        self.expect(1)

    def begin_with_today(self) -> None:
        """Both numbers begin again, as of the day's first message."""
        self.offset = 0
        self.expect(1)

    def end_day(self, next_day: int) -> None:
        """Call it before the stream's count begins again. The numbers go on, unless the next Logon says otherwise."""
        self.earlier_offset, self.offset = self.offset, self.last_sent()
        self.day, self.has_logged_on, self.is_changed = next_day, False, True
        self.answered_earlier, self.answered = self.answered, Answered(self._store, next_day, self.tenant)

    def save(self) -> None:
        numbers = (self.day, self.expected, self.offset, self.earlier_offset)
        self._table.put(self.tenant, pack(SavedLine(*numbers, self.has_logged_on, self.cancels_all, self.cancels_some)))
        self.is_changed = False

    def _load(self, row: SavedLine) -> None:
        """A line that was not there when this day began starts afresh."""
        if row.day == self.day:
            self.expected, self.offset, self.earlier_offset = row.expected, row.offset, row.earlier_offset
            self.has_logged_on = row.has_logged_on
            self.cancels_all, self.cancels_some = row.cancels_all, row.cancels_some
