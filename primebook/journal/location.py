"""Where a journal is."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.util import find_spec
from pathlib import Path

import msgspec

from primebook.config import schema
from primebook.config.loader import Config
from primebook.journal.interface import Journal
from primebook.journal.sqlite import FILE_NAME, SqliteJournal
from primebook.process.errors import VenueError


class Location(msgspec.Struct, frozen=True):
    """A data directory; or, with `replicated`, a stream whose credentials are files in `directory`."""

    directory: str
    replicated: schema.Journal | None = None
    file_name: str = FILE_NAME

    @staticmethod
    def of(config: Config, data: Path) -> "Location":
        journal, partition = config.file.journal, config.partition
        if not journal.nats:
            return Location(str(data / f"partition-{partition}" if partition else data))
        stream = f"{journal.stream}-{partition}" if partition else journal.stream
        return Location(str(config.directory), msgspec.structs.replace(journal, stream=stream))

    @asynccontextmanager
    async def open(self, writable: bool) -> AsyncIterator[Journal]:
        """Any number of readers may be at work beside the one writer. A reader may still add a snapshot."""
        journal: Journal
        if self.replicated is None:
            journal = SqliteJournal(Path(self.directory), writable, self.file_name)
        elif find_spec("nats") is None:
            raise VenueError('journal.nats needs primebook\'s nats extra: in its checkout, run pip install ".[nats]"')
        else:
            from primebook.journal.jetstream import JetStreamJournal

            journal = await JetStreamJournal.open(self.replicated, Path(self.directory), writable)
        try:
            yield journal
        finally:
            await journal.close()
