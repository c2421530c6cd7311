"""A stream's past, as it was sent."""

from collections.abc import AsyncIterator, Iterator

from primebook.transport.history import Chunk, Run
from primebook.transport.outbox import Stream
from primebook.transport.sesm_stream import packets_between, renumbered


async def stored_packets(stream: Stream, day: int, start: int, end: int) -> AsyncIterator[bytes]:
    """Those numbered `start` to `end`, some at a time."""
    while start <= end:
        for chunk in await stream.history.read(day, start):
            for part in _parts(chunk):
                last = min(end, part.first + part.count - 1)
                if start > last:
                    continue
                if isinstance(part, Chunk):
                    yield packets_between(part, start, last)
                elif stream.source is not None:
                    shift = part.first - part.shared_first
                    async for packets in stored_packets(stream.source, day, start - shift, last - shift):
                        yield renumbered(packets, shift)
                start = last + 1
                if start > end:
                    return


def _parts(chunk: Chunk) -> Iterator[Chunk | Run]:
    """Its own messages and its runs of shared ones, by turns."""
    first, offset = chunk.first, 0
    for run in chunk.runs:
        yield Chunk(chunk.stream, chunk.day, first, run.first - first, 0, chunk.frames[offset : run.offset])
        yield run
        first, offset = run.first + run.count, run.offset
    yield Chunk(chunk.stream, chunk.day, first, chunk.first + chunk.count - first, 0, chunk.frames[offset:])
