"""The answer to a ResendRequest, from the journal."""

from collections.abc import AsyncIterator, Iterator

from librt.strings import BytesWriter

from primebook.transport.history import Chunk
from primebook.wire.fix.framing import SOH, TRAILER_BYTES, end_of, write_message
from primebook.wire.fix.layouts import MESSAGE_TYPES

from .line import Line


async def resent(line: Line, first: int, last: int) -> AsyncIterator[bytes]:
    """Each application message under its number, and one gap fill for each run of others. Some pieces are empty."""
    due = first
    async for number, stored in _stored(line, first, last):
        _, _, type, _, _, sent_at, _, rest = stored[:-TRAILER_BYTES].decode("latin-1").split(SOH, 7)
        out = BytesWriter()
        if not MESSAGE_TYPES[type[3:]].is_session:
            _fill_gap(out, line, due, number)
            write_message(out, f"{line.header(type[3:], number)}43=Y¦122={sent_at[3:]}¦{rest}")
            due = number + 1
        yield out.getvalue()
    out = BytesWriter()
    _fill_gap(out, line, due, last + 1)
    yield out.getvalue()


def _fill_gap(out: BytesWriter, line: Line, first: int, following: int) -> None:
    if first < following:
        header = line.header("4", first)
        now = header.split("¦")[3][3:]
        write_message(out, f"{header}43=Y¦122={now}¦123=Y¦36={following}¦")


async def _stored(line: Line, first: int, last: int) -> AsyncIterator[tuple[int, bytes]]:
    """Today's and the day before's. Older ones are no longer at hand."""
    history = line.stream.history
    for day, offset, through in [
        (line.day - 1, line.earlier_offset, min(last, line.offset)),
        (line.day, line.offset, last),
    ]:
        start, end = max(1, first - offset), min(through - offset, history.last(day))
        while start <= end:
            for chunk in await history.read(day, start):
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
