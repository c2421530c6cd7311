"""A stream whose messages are framed as SesM packets."""

from typing import final

from librt.strings import BytesWriter, read_u64_le, write_u64_le

from primebook.transport.history import Chunk
from primebook.transport.outbox import Delivery, Outbox, Stream
from primebook.wire import codec, sesm
from primebook.wire.layout import Message
from primebook.wire.sesm import SEQUENCED_HEADER_SIZE, skip_packets
from primebook.wire.values import write_span


@final
class SesmStream(Stream):
    def __init__(self, outbox: Outbox, name: str, source: Stream | None = None) -> None:
        super().__init__(outbox, name, source)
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


def renumbered(packets: bytes, shift: int) -> bytes:
    if not shift:
        return packets
    out, start = BytesWriter(), 0
    while start < len(packets):
        message, end = start + SEQUENCED_HEADER_SIZE, skip_packets(packets, 1, start)
        write_span(out, packets, start, message - 8)
        write_u64_le(out, int(read_u64_le(packets, message - 8)) + shift)
        write_span(out, packets, message, end)
        start = end
    return out.getvalue()


def live_packets(delivery: Delivery) -> bytes:
    """All that a connection which has caught up is sent: the stream's own packets, and the shared ones among them."""
    shared = delivery.shared
    if shared is None:
        return delivery.frames
    pieces, start, shared_start = [], 0, 0
    for run, place in zip(delivery.chunk.runs, delivery.places):
        shared_end = skip_packets(shared.frames, run.count, shared_start)
        pieces.append(delivery.frames[start:place])
        pieces.append(renumbered(shared.frames[shared_start:shared_end], run.first - run.shared_first))
        start, shared_start = place, shared_end
    return b"".join([*pieces, delivery.frames[start:]])
