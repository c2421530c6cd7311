"""A login's place on the FIX port. It outlasts connections, days and restarts."""

import time
from typing import Final, final

import msgspec

from primebook.transport.outbox import Outbox, Stream
from primebook.transport.store import Store
from primebook.wire.fix.framing import write_message
from primebook.wire.fix.values import TIMESTAMPS

from ..entitlements import Entitlements

VENUE: Final = "MIAX"
TABLE: Final = "fix lines"
_ROW: Final = msgspec.msgpack.Decoder(tuple[int, int, int, int, bool, bool, bool])


@final
class Line:
    """Everything that it is sent goes through its stream, heartbeats too, so that no number is ever used twice.

    The stream counts from 1 each day. A message's FIX number is that count plus `offset`.
    """

    def __init__(self, entitlements: Entitlements, outbox: Outbox, store: Store) -> None:
        self.entitlements = entitlements
        self.name = entitlements.username
        self.stream = Stream(outbox, f"fix:{self.name}")
        self.day = outbox.day
        self.expected = 1  # the next number from the firm
        self.offset = 0
        self.earlier_offset = 0  # the day before's
        self.has_logged_on = False  # today
        self.cancels_all = False  # its day orders go when its connection does
        self.cancels_some = False  # or at least one of them does
        self.is_changed = False
        self._store = store
        if (row := store.get(TABLE, self.name)) and (stored := _ROW.decode(row))[0] == self.day:
            (
                _,
                self.expected,
                self.offset,
                self.earlier_offset,
                self.has_logged_on,
                self.cancels_all,
                self.cancels_some,
            ) = stored

    def last_sent(self) -> int:
        return self.stream.last + self.offset

    def send(self, type: str, body: str) -> None:
        """`body` may begin with more of the header."""
        out = self.stream.begin_frame(True)
        write_message(out, f"{self.header(type, self.last_sent())}{body}")

    def header(self, type: str, number: int) -> str:
        # A firm's engine checks the time against its own clock, so it is the system's even if the venue's is not.
        return f"35={type}¦34={number}¦49={VENUE}¦52={TIMESTAMPS.text(time.time_ns())}¦56={self.name}¦"

    def expect(self, number: int) -> None:
        self.expected, self.is_changed = number, True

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

    def save(self) -> None:
        numbers = (self.day, self.expected, self.offset, self.earlier_offset)
        row = msgspec.msgpack.encode((*numbers, self.has_logged_on, self.cancels_all, self.cancels_some))
        self._store.put(TABLE, self.name, row)
        self.is_changed = False
