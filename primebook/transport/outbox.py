"""Numbered messages on their way out. They wait here until the journal holds their batch."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final, final

from librt.strings import BytesWriter

from primebook.transport.history import Chunk, History, Index, ReadChunks, Run

SHARED: Final = "reference"  # the stream of what every login hears


@final
class Delivery:
    """What one batch releases to one stream's subscribers."""

    def __init__(
        self, stream: Stream, chunk: Chunk, frames: bytes, unsequenced_frames: bytes, ends_session: bool
    ) -> None:
        self.stream = stream
        self.chunk = chunk
        self.frames = frames  # all its own, in order
        self.unsequenced_frames = unsequenced_frames  # only the unsequenced packets
        self.ends_session = ends_session
        self.places: list[int] = []  # in `frames`, of each of the chunk's runs
        self.shared: Chunk | None = None  # the same batch's, from which those are taken


class Stream:
    """The messages of one login or one feed. How they are framed is a subclass's affair.

    With a `source`, it also has every message of that stream, in its place and under a number of its own.
    """

    def __init__(self, outbox: Outbox, name: str, source: Stream | None = None) -> None:
        self.history = outbox.register(name, self)
        self.last = self.history.last(outbox.day)  # the highest number given out, durable or not
        self.subscribers: list[Callable[[Delivery], None]] = []
        self.source = source
        self.followers: list[Stream] = []
        self.is_waiting = False
        self.latest_batch = self.history.index.head  # that has a chunk of it, though it may still be being written
        self._outbox = outbox
        self._sealed = self.last
        self._frames = BytesWriter()
        self._edges: list[int] = []  # in `_frames`: where a run of unsequenced frames begins, where it ends, and so on
        self._unsequenced_bytes = 0  # in the runs of them that have ended
        self._runs: list[Run] = []
        self._places: list[int] = []
        self._included = 0  # the last of the source's messages that it has
        if source is not None:
            source.followers.append(self)
            # A day that began in stored format 1 has copies of its own of all that came before.
            self._included = (self.history.index.shared or source.last) if self.last else 0
            if self._included != source.last or source.is_waiting:
                outbox.note(self)

    def unsealed_bytes(self) -> int:
        return len(self._frames)

    def begin_frame(self, sequenced: bool) -> BytesWriter:
        """The buffer to write it to. A sequenced frame must carry the number that `last` has from now on.

        An unsequenced one is for whoever is connected now. It keeps its place among the others, but is never replayed.
        """
        size = len(self._frames)
        if size:
            self.end_frame(self._frames)
        else:
            self._outbox.note(self)
        if self.source is not None and self.source.last != self._included:
            self._include(self.source.last)
        if sequenced == (len(self._edges) % 2 == 1):
            self._unsequenced_bytes += size - self._edges[-1] if sequenced else 0
            self._edges.append(size)
        if sequenced:
            self.last += 1
        return self._frames

    def end_frame(self, frames: BytesWriter) -> None:
        """The latest frame is whole. Fill in whatever depends on its length."""

    def _include(self, through: int) -> None:
        place = len(self._frames)
        offset = (self._edges[-1] if len(self._edges) % 2 else place) - self._unsequenced_bytes
        self._runs.append(Run(offset, self.last + 1, through - self._included, self._included + 1))
        self._places.append(place)
        self.last, self._included = self.last + through - self._included, through

    def seal(self, ends_session: bool, shared: Chunk | None) -> Delivery:
        if len(self._frames):
            self.end_frame(self._frames)
        if self.source is not None and self.source.last != self._included:
            self._include(self.source.last)
        frames = stored = self._frames.getvalue()
        unsequenced_frames = b""
        if self._edges:
            edges = [0, *self._edges, len(frames)]
            runs = [frames[edges[index] : edges[index + 1]] for index in range(len(edges) - 1)]
            stored, unsequenced_frames = b"".join(runs[::2]), b"".join(runs[1::2])
        name, previous = self.history.name, self.latest_batch if self._sealed else 0
        chunk = Chunk(name, self._outbox.day, self._sealed + 1, self.last - self._sealed, previous, stored, self._runs)
        delivery = Delivery(self, chunk, frames, unsequenced_frames, ends_session)
        delivery.places, delivery.shared = self._places, shared
        self._frames, self._edges, self._runs, self._places = BytesWriter(), [], [], []
        self._unsequenced_bytes, self._sealed, self.is_waiting = 0, self.last, False
        return delivery

    def begin_day(self) -> None:
        self.last = self._sealed = self._included = 0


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
        """The shared stream must come before those that follow it."""
        self.streams[name] = stream
        return History(name, self.indexes.setdefault(name, Index()), self._read_chunks, name == SHARED)

    def note(self, stream: Stream) -> None:
        if stream.is_waiting:
            return
        stream.is_waiting = True
        self._waiting.insert(0 if stream.followers else len(self._waiting), stream)
        for follower in stream.followers:
            self.note(follower)
        self._wake()

    def shared_bytes(self) -> int:
        """In the open batch. Releasing them takes a write to every login."""
        return self._waiting[0].unsealed_bytes() if self._waiting and self._waiting[0].followers else 0

    def begin_day(self, day: int) -> None:
        """End every stream's session, so that numbering starts again."""
        self._seal(list(self.streams.values()), ends_session=True)
        for stream in self.streams.values():
            stream.begin_day()
        self.day = day

    def seal(self, batch: int) -> list[Delivery]:
        """Return what that batch is to release."""
        self._seal(self._waiting, ends_session=False)
        deliveries, self._sealed = self._sealed, []
        for delivery in deliveries:
            if delivery.chunk.count:
                delivery.stream.latest_batch = batch
        return deliveries

    def _seal(self, streams: list[Stream], ends_session: bool) -> None:
        shared: Chunk | None = None
        for stream in streams:
            self._sealed.append(stream.seal(ends_session, shared))
            if stream.followers:
                shared = self._sealed[-1].chunk
        self._waiting = []

    def release(self, deliveries: list[Delivery], batch: int) -> None:
        for delivery in deliveries:
            if delivery.chunk.count:
                delivery.stream.history.add(delivery.chunk, batch)
            for subscriber in delivery.stream.subscribers.copy():
                subscriber(delivery)
