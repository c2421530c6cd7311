"""A stream whose messages are framed as SesM packets."""

from typing import final

from primebook.transport.history import Chunk
from primebook.transport.outbox import Stream
from primebook.wire.sesm import sequenced, skip_packets, unsequenced


@final
class SesmStream(Stream):
    def add(self, message: bytes) -> None:
        self.add_frame(sequenced(self.last + 1, message))

    def add_unsequenced(self, message: bytes) -> None:
        self.add_unsequenced_frame(unsequenced(message))


def packets_between(chunk: Chunk, start: int, end: int) -> bytes:
    """The packets numbered `start` to `end`, as far as the chunk has them."""
    start, end = max(start, chunk.first), min(end, chunk.first + chunk.count - 1)
    if end - start + 1 == chunk.count:
        return chunk.frames
    offset = skip_packets(chunk.frames, start - chunk.first) if start <= end else 0
    return chunk.frames[offset : skip_packets(chunk.frames, end - start + 1, offset)]
