"""Finding a stream's past messages in the journal.

Each batch holds one chunk for every stream that it added to, and each chunk names the batch of the one before it. A
sparse list of marks bounds the walk back along that chain, so memory stays small however long the day.
"""

import sys
from bisect import bisect_right
from collections import deque
from collections.abc import Awaitable, Callable
from itertools import islice

import msgspec

CHUNKS_PER_MARK = 64
BYTES_PER_MARK = 256 * 1024
RECENT_BYTES_MAX = 256 * 1024
RECENT_CHUNKS_MAX = 256
SHARED_FACTOR = 128  # every login replays the shared stream, so this many times as much of it is kept at hand


class Run(msgspec.Struct, array_like=True, frozen=True, gc=False):
    """Consecutive messages that a stream has from the shared one, where alone they are stored."""

    offset: int  # in its chunk's frames
    first: int
    count: int
    shared_first: int


class Chunk(msgspec.Struct, array_like=True, frozen=True, gc=False, omit_defaults=True):
    """Consecutive messages of one stream, framed as they were sent. This is a stored format."""

    stream: str
    day: int
    first: int
    count: int
    previous: int  # the batch with this stream's chunk before this one, or 0
    frames: bytes
    runs: list[Run] = []  # which `count` includes


class Index(msgspec.Struct, array_like=True):
    """Where one stream's messages of a day are. This is a stored format."""

    day: int = 0
    last: int = 0  # the highest sequence number in the journal
    head: int = 0  # the batch that holds it
    mark_sequences: list[int] = []  # the last number in a marked chunk
    mark_batches: list[int] = []
    chunks_unmarked: int = 0
    bytes_unmarked: int = 0
    earlier: "Index | None" = None  # the day before, and no further
    shared: int = 0  # the last of the shared stream's messages that it has

    def add(self, chunk: Chunk, batch: int) -> None:
        if chunk.day != self.day:
            self.earlier = msgspec.structs.replace(self, earlier=None) if self.day else None
            self.day, self.mark_sequences, self.mark_batches = chunk.day, [], []
            self.chunks_unmarked = self.bytes_unmarked = self.shared = 0
        if chunk.runs:
            self.shared = chunk.runs[-1].shared_first + chunk.runs[-1].count - 1
        self.last, self.head = chunk.first + chunk.count - 1, batch
        self.chunks_unmarked += 1
        self.bytes_unmarked += len(chunk.frames)
        if self.chunks_unmarked >= CHUNKS_PER_MARK or self.bytes_unmarked >= BYTES_PER_MARK:
            self.mark_sequences.append(self.last)
            self.mark_batches.append(batch)
            self.chunks_unmarked = self.bytes_unmarked = 0

    def of(self, day: int) -> "Index | None":
        return next((index for index in (self, self.earlier) if index is not None and index.day == day), None)

    def mark_after(self, sequence: int) -> tuple[int, int]:
        """Return a batch from which a short walk back reaches `sequence`, and the last number in it."""
        position = bisect_right(self.mark_sequences, sequence - 1)
        if position == len(self.mark_batches):
            return self.head, self.last
        return self.mark_batches[position], self.mark_sequences[position]


class NotAtHand(Exception):
    """Messages are of a day too long ago, or in an archive that has been moved away or is damaged."""

    last = sys.maxsize  # those after this one may still be at hand


ReadChunks = Callable[[int], Awaitable[list[Chunk]]]  # raises NotAtHand


class History:
    """One stream's durable messages: the newest from memory, so that a replay can catch up, the rest from disk."""

    def __init__(self, name: str, index: Index, read_chunks: ReadChunks, is_shared: bool) -> None:
        factor = SHARED_FACTOR if is_shared else 1
        self._chunks_max, self._bytes_max = factor * RECENT_CHUNKS_MAX, factor * RECENT_BYTES_MAX
        self.name = name
        self.index = index
        self._read_chunks = read_chunks
        self._recent: deque[Chunk] = deque()
        self._recent_bytes = 0

    def add(self, chunk: Chunk, batch: int) -> None:
        self.index.add(chunk, batch)
        self._recent.append(chunk)
        self._recent_bytes += len(chunk.frames)
        for _ in range(2):  # an earlier day's go a few at a time, since every stream's at once would be a long pause
            if self._recent[0].day != chunk.day:
                self._recent_bytes -= len(self._recent.popleft().frames)
        while len(self._recent) > self._chunks_max or (len(self._recent) > 1 and self._recent_bytes > self._bytes_max):
            self._recent_bytes -= len(self._recent.popleft().frames)

    def last(self, day: int) -> int:
        """0 for a day that is not kept."""
        index = self.index if self.index.day == day else self.index.of(day)
        return 0 if index is None else index.last

    def check_kept(self, day: int) -> None:
        """Raise NotAtHand if a day that had messages has made way for later ones."""
        if self.index.earlier is not None and day < self.index.earlier.day:
            raise NotAtHand(f"day {day} is too long ago")

    async def read(self, day: int, start: int) -> list[Chunk]:
        """Return a bounded run of chunks, the first of which holds message `start`; or raise NotAtHand."""
        position = bisect_right(self._recent, (day, start), key=lambda chunk: (chunk.day, chunk.first)) - 1
        if position >= 0 and self._recent[position].day == day:
            return [chunk for chunk in islice(self._recent, position, position + CHUNKS_PER_MARK) if chunk.day == day]
        index = self.index.of(day)
        if index is None:
            raise NotAtHand(f"day {day} is too long ago")
        batch, last, head = *index.mark_after(start), index.head
        chunks: list[Chunk] = []
        while last >= start:
            chunk = await self._chunk_in(batch, day, last)
            if chunk is None or chunk.first + chunk.count - 1 != last:
                raise RuntimeError(f"batch {batch} should end with message {last} of {self.name}, and does not")
            chunks.append(chunk)
            last = chunk.first - 1
            # Before format 3, a day's last chunk did not name a batch that was being written as the day ended.
            is_unnamed = batch == head and last >= start and await self._chunk_in(batch - 1, day, last) is not None
            batch = batch - 1 if is_unnamed else chunk.previous
        return chunks[::-1]

    async def _chunk_in(self, batch: int, day: int, last: int) -> Chunk | None:
        try:
            chunks = await self._read_chunks(batch)
        except NotAtHand as lack:
            lack.last = last
            raise
        return next((chunk for chunk in chunks if chunk.stream == self.name and chunk.day == day), None)
