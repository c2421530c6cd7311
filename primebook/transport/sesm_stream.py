"""A stream whose messages are framed as SesM packets."""

from typing import final

from librt.strings import BytesWriter

from primebook.transport.history import Chunk
from primebook.transport.outbox import Outbox, Stream
from primebook.wire import codec, sesm
from primebook.wire.layout import Message
from primebook.wire.sesm import skip_packets


@final
class SesmStream(Stream):
    def __init__(self, outbox: Outbox, name: str) -> None:
        super().__init__(outbox, name)
        self._packet_start = 0

    def packet(self) -> BytesWriter:
        """Begins a numbered packet. Its message must be written before anything else is done with this stream."""
        out = self.begin_frame(True)
        self._packet_start = sesm.begin_sequenced(out, self.last)
        return out

    def unsequenced_packet(self) -> BytesWriter:
        out = self.begin_frame(False)
        self._packet_start = sesm.begin_unsequenced(out)
        return out

    def end_frame(self, frames: BytesWriter) -> None:
        sesm.end_packet(frames, self._packet_start)

    def add(self, message: Message) -> None:
        codec.write(self.packet(), message)

    def add_unsequenced(self, message: Message) -> None:
        codec.write(self.unsequenced_packet(), message)


def packets_between(chunk: Chunk, start: int, end: int) -> bytes:
    """The packets numbered `start` to `end`, as far as the chunk has them."""
    start, end = max(start, chunk.first), min(end, chunk.first + chunk.count - 1)
    if end - start + 1 == chunk.count:
        return chunk.frames
    offset = skip_packets(chunk.frames, start - chunk.first) if start <= end else 0
    return chunk.frames[offset : skip_packets(chunk.frames, end - start + 1, offset)]
