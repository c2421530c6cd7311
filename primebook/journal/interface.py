"""What a journal must do. Its batches are numbered from 1, without gaps, and are opaque to it."""

from collections.abc import AsyncIterator
from typing import Protocol

SNAPSHOTS_KEPT = 2


class Journal(Protocol):
    """Every method raises VenueError, with advice, when it cannot do its work."""

    name: str

    async def try_to_lead(self) -> bool:
        """Become the one writer, unless there is another. Call it again and again, to see that one fall silent."""

    async def confirm_lead(self) -> None:
        """Returns once it is sure that no other writer has taken over. Raises Deposed if one has."""

    async def keep_lead(self) -> None:
        """Never returns. Raises Deposed as soon as another writer has taken over."""

    async def append(self, number: int, data: bytes) -> None:
        """Returns once the batch is durable. Raises Deposed if another writer has used its number."""

    async def read(self, number: int) -> bytes: ...

    def scan(self, after: int) -> AsyncIterator[tuple[int, bytes]]:
        """The batches that follow `after`, in order."""

    async def first(self) -> int:
        """The oldest batch that has not been pruned."""

    async def last(self) -> int:
        """The newest batch's number, or 0."""

    async def size(self) -> int:
        """The bytes that its batches take."""

    def check_can_prune(self) -> None: ...

    async def prune(self, through: int) -> None:
        """Delete batches, a few at a time, beside the appends. Only the writer may, and never the last."""

    async def snapshots(self) -> list[int]:
        """The batches of which there is a snapshot."""

    async def read_snapshot(self, number: int) -> bytes: ...

    async def write_snapshot(self, number: int, data: bytes) -> None:
        """It appears whole or not at all. Only the newest `SNAPSHOTS_KEPT` stay."""

    async def close(self) -> None: ...
