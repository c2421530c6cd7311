"""The answer to a ResendRequest, from the journal."""

import time
from collections.abc import AsyncIterator, Iterator

import structlog
from librt.strings import BytesWriter

from primebook.transport.history import Chunk, NotAtHand
from primebook.wire.fix.framing import TRAILER_BYTES, end_of
from primebook.wire.fix.layouts import MESSAGE_TYPES
from primebook.wire.fix.values import TIMESTAMPS
from primebook.wire.fix.writer import Writer
from primebook.wire.generated.fix import MsgType, Tag

from .line import Line

log = structlog.get_logger()


async def resent(line: Line, first: int, last: int) -> AsyncIterator[bytes]:
    """Each application message under its number, and one gap fill for each run of others. Some pieces are empty."""
    due = first
    async for number, stored in _stored(line, first, last):
        _, _, type, _, _, sent_at, _, rest = stored[:-TRAILER_BYTES].split(b"\x01", 7)
        out = BytesWriter()
        if not MESSAGE_TYPES[type[3:].decode()].is_session:
            _fill_gap(out, line, due, number)
            _header(line, type[3:].decode(), number, sent_at[3:].decode()).fields(rest).frame(out)
            due = number + 1
        yield out.getvalue()
    out = BytesWriter()
    _fill_gap(out, line, due, last + 1)
    yield out.getvalue()


def _fill_gap(out: BytesWriter, line: Line, first: int, following: int) -> None:
    if first < following:
        now = TIMESTAMPS.text(time.time_ns() - 1_000_000)
        gap_fill = _header(line, MsgType.SequenceReset, first, now)
        gap_fill.text(Tag.GapFillFlag, "Y").number(Tag.NewSeqNo, following).frame(out)


def _header(line: Line, type: str, number: int, first_sent: str) -> Writer:
    return line.header(type, number).text(Tag.PossDupFlag, "Y").text(Tag.OrigSendingTime, first_sent)


async def _stored(line: Line, first: int, last: int) -> AsyncIterator[tuple[int, bytes]]:
    """Today's and the day before's. Older ones are no longer at hand, and nor is an archive that has been moved."""
    history, has_warned = line.stream.history, False
    for day, offset, through in [
        (line.day - 1, line.earlier_offset, min(last, line.offset)),
        (line.day, line.offset, last),
    ]:
        start, end = max(1, first - offset), min(through - offset, history.last(day))
        while start <= end:
            try:
                chunks = await history.read(day, start)
            except NotAtHand as lack:
                if not has_warned:
                    log.warning("a resend has a gap fill in place of reports", username=line.name, cause=str(lack))
                chunks, start, has_warned = [], lack.last + 1, True
            for chunk in chunks:
                for count, message in _messages_of(chunk):
                    if start <= count <= end:
                        yield count + offset, message
                start = chunk.first + chunk.count


def _messages_of(chunk: Chunk) -> Iterator[tuple[int, bytes]]:
    start = 0
    for count in range(chunk.first, chunk.first + chunk.count):
        end = end_of(chunk.frames, start)
        yield count, chunk.frames[start:end]
        start = end
