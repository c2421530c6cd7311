"""Numbered messages on their way out. They wait here until the journal holds their batch."""

from __future__ import annotations

from collections.abc import Callable
from typing import final

from primebook._serving.history import Chunk, History, Index, ReadChunks
from primebook.wire.sesm import sequenced, unsequenced


@final
class Delivery:
    """What one batch releases to one stream's listeners."""

    def __init__(self, stream: Stream, chunk: Chunk, frames: bytes, asides: bytes, ends_session: bool) -> None:
        self.stream = stream
        self.chunk = chunk
        self.frames = frames  # everything, in order
        self.asides = asides  # only the unsequenced packets
        self.ends_session = ends_session


@final
class Stream:
    """The messages of one login or one feed."""

    def __init__(self, outbox: Outbox, history: History) -> None:
        self.history = history
        self.last = history.last(outbox.day)  # the highest number given out, durable or not
        self.listeners: list[Callable[[Delivery], None]] = []
        self._outbox = outbox
        self._sealed = self.last
        self._frames: list[bytes] = []
        self._aside_positions: list[int] = []

    def add(self, message: bytes) -> None:
        self.last += 1
        self._append(sequenced(self.last, message))

    def add_unsequenced(self, message: bytes) -> None:
        """For whoever is connected now. It keeps its place among the others, but is never replayed."""
        self._aside_positions.append(len(self._frames))
        self._append(unsequenced(message))

    def _append(self, frame: bytes) -> None:
        if not self._frames:
            self._outbox.note(self)
        self._frames.append(frame)

    def seal(self, ends_session: bool) -> Delivery:
        frames = stored = b"".join(self._frames)
        asides = b""
        if self._aside_positions:
            asides = b"".join([self._frames[position] for position in self._aside_positions])
            for position in self._aside_positions:
                self._frames[position] = b""
            stored = b"".join(self._frames)
        previous = self.history.index.head if self._sealed else 0
        chunk = Chunk(self.history.name, self._outbox.day, self._sealed + 1, self.last - self._sealed, previous, stored)
        self._frames, self._aside_positions = [], []
        if ends_session:
            self.last = 0
        self._sealed = self.last
        return Delivery(self, chunk, frames, asides, ends_session)


@final
class Outbox:
    """All of a venue's streams. At most one sealed batch may be unreleased at a time."""

    def __init__(self, day: int, indexes: dict[str, Index], read_chunks: ReadChunks, wake: Callable[[], None]) -> None:
        self.day = day
        self.indexes = indexes
        self._read_chunks = read_chunks
        self._wake = wake
        self._streams: dict[str, Stream] = {}
        self._waiting: list[Stream] = []
        self._sealed: list[Delivery] = []

    def stream(self, name: str) -> Stream:
        if name not in self._streams:
            index = self.indexes.setdefault(name, Index())
            self._streams[name] = Stream(self, History(name, index, self._read_chunks))
        return self._streams[name]

    def note(self, stream: Stream) -> None:
        self._waiting.append(stream)
        self._wake()

    def begin_day(self, day: int) -> None:
        """End every stream's session, so that numbering starts again."""
        self._sealed += [stream.seal(True) for stream in self._streams.values()]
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
            for listener in delivery.stream.listeners.copy():
                listener(delivery)
