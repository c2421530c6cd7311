"""A journal from a backup, of either kind. No venue can start on it until it has been read back and compared."""

import asyncio
import sqlite3
from contextlib import closing
from pathlib import Path

from primebook.config import schema
from primebook.journal.archives import Archives, is_opening_after
from primebook.journal.backup import ARCHIVES, Advance
from primebook.journal.bundle import SNAPSHOT, Bundle
from primebook.journal.interface import Journal
from primebook.journal.location import Location, require_nats
from primebook.journal.sqlite import FILE_NAME, RESTORING, SqliteJournal, create_database
from primebook.journal.sqlite_pruning import prune
from primebook.process import files
from primebook.process.errors import VenueError


def restore_local(backup: Bundle, location: Location, advance: Advance) -> None:
    """The backup must have been verified, for this and for the next."""
    directory = Path(location.directory)
    _check_empty(directory)
    files.make_directory(directory)
    path = directory / RESTORING
    path.touch(exist_ok=False)
    try:
        _fill_database(backup, path, advance)
    except sqlite3.Error as error:
        raise VenueError(f"cannot write to {directory}: {error}") from None
    if number := backup.manifest.snapshot:
        _copy(backup, SNAPSHOT, directory / f"snapshot.{number}")
    _copy_archives(backup, location.archives)
    asyncio.run(_compare_local(backup, directory))
    path.replace(directory / FILE_NAME)
    files.sync_directory(directory)
    files.sync_directory(directory.absolute().parent)


async def restore_replicated(backup: Bundle, location: Location, settings: schema.Journal, advance: Advance) -> None:
    require_nats()
    from primebook.journal.jetstream import JetStreamJournal

    _check_empty(location.archives.directory, "set another journal.stream")
    journal = await JetStreamJournal.open(settings, Path(location.directory), writable=True, restoring=True)
    try:
        if backup.manifest.first > 1:
            await journal.begin_at(backup.manifest.first)
        for first, block in backup.blocks():
            for number, data in enumerate(block, first):
                await journal.append(number, data)
            advance(len(block))
        if number := backup.manifest.snapshot:
            await journal.write_snapshot(number, backup.read(SNAPSHOT))
            _compare("the snapshot", await journal.read_snapshot(number), backup.read(SNAPSHOT))
        _copy_archives(backup, location.archives)
        await _compare_batches(backup, journal)
        await journal.mark_format()
    finally:
        await journal.close()


def _check_empty(directory: Path, advice: str = "give a new one") -> None:
    """A new file system has a `lost+found`, which does not count."""
    if directory.exists() and (not directory.is_dir() or {each.name for each in directory.iterdir()} - {"lost+found"}):
        raise VenueError(f"{directory} is not an empty directory, and a restore overwrites nothing: {advice}")


def _fill_database(backup: Bundle, path: Path, advance: Advance) -> None:
    with closing(create_database(path)) as database:
        if backup.manifest.first > 1:
            prune(database, backup.manifest.first - 1)
        for first, block in backup.blocks():
            database.execute("BEGIN")
            database.executemany("INSERT INTO batches VALUES (?, ?)", enumerate(block, first))
            database.execute("COMMIT")
            advance(len(block))


def _copy_archives(backup: Bundle, archives: Archives) -> None:
    """A backup in format 2 may hold the opening of a day that it does not reach, beside which no venue would start."""
    for name in backup.names(ARCHIVES):
        if not is_opening_after(name, backup.manifest.last):
            files.make_directory(archives.directory)
            _copy(backup, ARCHIVES + name, archives.directory / name)


def _copy(backup: Bundle, name: str, path: Path) -> None:
    with files.appearing_as(path) as unfinished, unfinished.open("w+b") as file:
        file.writelines(backup.pieces(name))
        files.sync(file)
        file.seek(0)
        for piece in backup.pieces(name):
            _compare(path.name, file.read(len(piece)), piece)


async def _compare_local(backup: Bundle, directory: Path) -> None:
    journal = SqliteJournal(directory, writable=False, file_name=RESTORING)
    try:
        await _compare_batches(backup, journal)
    finally:
        await journal.close()


async def _compare_batches(backup: Bundle, journal: Journal) -> None:
    written = journal.scan(backup.manifest.first - 1)
    for first, block in backup.blocks():
        for number, data in enumerate(block, first):
            _compare(f"batch {number}", await anext(written, None), (number, data))


def _compare(what: str, written: object, wanted: object) -> None:
    if written != wanted:
        raise VenueError(f"{what} did not read back as it was written: the restore has failed")
