"""Where a journal is."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.util import find_spec
from pathlib import Path

import msgspec

from primebook.config import schema
from primebook.config.loader import Config
from primebook.journal.archived import ArchivedJournal
from primebook.journal.archives import FOLDER, Archives
from primebook.journal.interface import Journal
from primebook.journal.sqlite import FILE_NAME, RESTORING, SqliteJournal
from primebook.process.errors import NoJournal, VenueError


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

    @property
    def archives(self) -> Archives:
        """Each stream has a folder of its own, since partitions share a venue file."""
        if self.replicated is None:
            return Archives(Path(self.directory, FOLDER))
        return Archives(Path(self.directory, self.replicated.archive or FOLDER, self.replicated.stream))

    async def exists(self) -> bool:
        """False if a start would make a new journal here."""
        if self.replicated is None:
            return self._has_files()
        try:
            async with self.open(writable=False):
                return True
        except NoJournal:
            return False

    def _has_files(self) -> bool:
        return any(any(Path(self.directory).glob(name)) for name in (f"{FILE_NAME}*", "snapshot.*", FOLDER, RESTORING))

    @asynccontextmanager
    async def open(self, writable: bool) -> AsyncIterator[ArchivedJournal]:
        """Any number of readers may be at work beside the one writer. A reader may still add a snapshot."""
        journal: Journal
        if self.replicated is None:
            journal = SqliteJournal(Path(self.directory), writable, self.file_name)
        else:
            require_nats()
            from primebook.journal.jetstream import JetStreamJournal

            journal = await JetStreamJournal.open(self.replicated, Path(self.directory), writable)
        whole = ArchivedJournal(journal, self.archives)
        try:
            yield whole
        finally:
            await whole.close()


def require_nats() -> None:
    if find_spec("nats") is None:
        raise VenueError('journal.nats needs primebook\'s nats extra: in its checkout, run pip install ".[nats]"')
