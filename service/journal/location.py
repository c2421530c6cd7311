"""Where a journal is."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

import msgspec

from service.journal.interface import Journal
from service.journal.sqlite import SqliteJournal


class Location(msgspec.Struct, frozen=True):
    directory: str

    @asynccontextmanager
    async def open(self, writable: bool) -> AsyncIterator[Journal]:
        """Any number of readers may be at work beside the one writer. A reader may still add a snapshot."""
        journal = SqliteJournal(Path(self.directory), writable)
        try:
            yield journal
        finally:
            await journal.close()
