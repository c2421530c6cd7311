"""A live journal and its archives, read as one."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import closing

from primebook.journal.archives import Archive, Archives
from primebook.journal.bundle import SNAPSHOT, Bundle
from primebook.journal.interface import Journal
from primebook.process.errors import Damaged, NotKept


class ArchivedJournal:
    """The live journal is asked first, so a batch that is archived in the middle of a reading is still found."""

    def __init__(self, live: Journal, archives: Archives) -> None:
        self.live = live
        self.archives = archives
        self.name = live.name
        self.append = live.append
        self._bundle: Bundle | None = None
        self._block: tuple[int, list[bytes]] = (0, [])
        self._reading = asyncio.Lock()

    async def read(self, number: int) -> bytes:
        try:
            return await self.live.read(number)
        except Damaged:
            if number >= await self.live.first():
                raise
        first, block = await self._block_with(number)
        return block[number - first]

    async def scan(self, after: int) -> AsyncIterator[tuple[int, bytes]]:
        while True:
            try:
                async for number, data in self.live.scan(after):
                    after = number
                    yield number, data
                return
            except Damaged:
                if after + 1 >= await self.live.first():
                    raise
            first, block = await self._block_with(after + 1)
            for number in range(after + 1, first + len(block)):
                after = number
                yield number, block[number - first]

    async def last(self) -> int:
        return await self.live.last()

    async def spans(self) -> list[range]:
        """The unbroken runs of batches that are at hand. There is more than one if archives have been moved away."""
        live = range(await self.live.first(), await self.live.last() + 1)
        spans: list[range] = []
        for each in [
            *(range(each.first, each.last + 1) for each in self.archives.all() if each.first < live.start),
            live,
        ]:
            if spans and each.start <= spans[-1].stop:
                each = range(spans.pop().start, each.stop)
            spans.append(each)
        return spans

    async def snapshots(self) -> list[int]:
        """The live journal's, and the state before each day that has one."""
        before_days = [archive.first - 1 for archive in self.archives.all() if archive.first > 1]
        return sorted({*await self.live.snapshots(), *self.archives.openings(), *before_days})

    async def read_snapshot(self, number: int) -> bytes:
        if number in await self.live.snapshots():
            return await self.live.read_snapshot(number)
        if opening := self.archives.read_opening(number):
            return opening
        if self.archives.opening(number).exists():
            raise Damaged(f"{self.archives.opening(number)} does not match its checksum")
        archive = self.archives.holding(number + 1)
        if archive is None or archive.first != number + 1:
            raise Damaged(f"snapshot {number} is no longer there")
        with closing(Bundle(self.archives.path(archive))) as bundle:
            if not bundle.manifest.snapshot:
                raise Damaged(f"{archive.name} was written without the state that its day began from")
            return bundle.read(SNAPSHOT)

    async def write_snapshot(self, number: int, data: bytes) -> None:
        await self.live.write_snapshot(number, data)

    async def close(self) -> None:
        if self._bundle is not None:
            self._bundle.close()
        await self.live.close()

    async def _block_with(self, number: int) -> tuple[int, list[bytes]]:
        async with self._reading:
            if not self._block[0] <= number < self._block[0] + len(self._block[1]):
                try:
                    self._block = await asyncio.to_thread(self._read_block, number)
                except NotKept:
                    raise
                except Damaged as damage:
                    raise NotKept(f"{damage}. Put back a sound copy, or move it away to read the other days") from None
            return self._block

    def _read_block(self, number: int) -> tuple[int, list[bytes]]:
        if self._bundle is None or not self._bundle.manifest.first <= number <= self._bundle.manifest.last:
            bundle = Bundle(self.archives.path(self._archive_with(number)))
            if self._bundle is not None:
                self._bundle.close()
            self._bundle = bundle
        return self._bundle.block_with(number)

    def _archive_with(self, number: int) -> Archive:
        archive = self.archives.holding(number)
        if archive is None:
            raise NotKept(f"batch {number} has been archived, and its archive is not in {self.archives.directory}")
        return archive
