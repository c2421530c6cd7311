"""Numbered messages on their way out. They wait here until the journal holds their batch."""

from __future__ import annotations

from collections.abc import Callable
from typing import final

from librt.strings import BytesWriter

from primebook.transport.history import Chunk, History, Index, ReadChunks


@final
class Delivery:
    """What one batch releases to one stream's subscribers."""

    def __init__(
        self, stream: Stream, chunk: Chunk, frames: bytes, unsequenced_frames: bytes, ends_session: bool
    ) -> None:
        self.stream = stream
        self.chunk = chunk
        self.frames = frames  # everything, in order
        self.unsequenced_frames = unsequenced_frames  # only the unsequenced packets
        self.ends_session = ends_session


class Stream:
    """The messages of one login or one feed. How they are framed is a subclass's affair."""

    def __init__(self, outbox: Outbox, name: str) -> None:
        self.history = outbox.register(name, self)
        self.last = self.history.last(outbox.day)  # the highest number given out, durable or not
        self.subscribers: list[Callable[[Delivery], None]] = []
        self._outbox = outbox
        self._sealed = self.last
        self._frames = BytesWriter()
        self._edges: list[int] = []  # in `_frames`: where a run of unsequenced frames begins, where it ends, and so on

    def begin_frame(self, sequenced: bool) -> BytesWriter:
        """The buffer to write it to. A sequenced frame must carry the number that `last` has from now on.

        An unsequenced one is for whoever is connected now. It keeps its place among the others, but is never replayed.
        """
        size = len(self._frames)
        if size:
            self.end_frame(self._frames)
        else:
            self._outbox.note(self)
        if sequenced == (len(self._edges) % 2 == 1):
            self._edges.append(size)
        if sequenced:
            self.last += 1
        return self._frames

    def end_frame(self, frames: BytesWriter) -> None:
        """The latest frame is whole. Fill in whatever depends on its length."""

    def seal(self, ends_session: bool) -> Delivery:
        if len(self._frames):
            self.end_frame(self._frames)
        frames = stored = self._frames.getvalue()
        unsequenced_frames = b""
        if self._edges:
            edges = [0, *self._edges, len(frames)]
            runs = [frames[edges[index] : edges[index + 1]] for index in range(len(edges) - 1)]
            stored, unsequenced_frames = b"".join(runs[::2]), b"".join(runs[1::2])
        previous = self.history.index.head if self._sealed else 0
        chunk = Chunk(self.history.name, self._outbox.day, self._sealed + 1, self.last - self._sealed, previous, stored)
        self._frames, self._edges = BytesWriter(), []
        if ends_session:
            self.last = 0
        self._sealed = self.last
        return Delivery(self, chunk, frames, unsequenced_frames, ends_session)


@final
class Outbox:
    """All of a venue's streams. At most one sealed batch may be unreleased at a time."""

    def __init__(self, day: int, indexes: dict[str, Index], read_chunks: ReadChunks, wake: Callable[[], None]) -> None:
        self.day = day
        self.indexes = indexes
        self._read_chunks = read_chunks
        self._wake = wake
        self.streams: dict[str, Stream] = {}
        self._waiting: list[Stream] = []
        self._sealed: list[Delivery] = []

    def register(self, name: str, stream: Stream) -> History:
        self.streams[name] = stream
        return History(name, self.indexes.setdefault(name, Index()), self._read_chunks)

    def note(self, stream: Stream) -> None:
        self._waiting.append(stream)
        self._wake()

    def begin_day(self, day: int) -> None:
        """End every stream's session, so that numbering starts again."""
        self._sealed += [stream.seal(True) for stream in self.streams.values()]
        self._waiting = []
        self.day = day

    def seal(self) -> list[Delivery]:
        deliveries = self._sealed + [stream.seal(False) for stream in self._waiting]
        self._sealed, self._waiting = [], []
        return deliveries

    def release(self, deliveries: list[Delivery], batch: int) -> None:
        for delivery in deliveries:
            if delivery.chunk.count:
                delivery.stream.history.add(delivery.chunk, batch)
            for subscriber in delivery.stream.subscribers.copy():
                subscriber(delivery)
