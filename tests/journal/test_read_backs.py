"""An archive and a restore are read back, so storage that keeps something other than it was given is found out."""

import asyncio
import os
import sqlite3
from contextlib import closing

import pytest

from primebook.config import schema
from primebook.journal import restore
from primebook.journal.archiving import archive_days
from primebook.journal.backup import back_up
from primebook.journal.bundle import Bundle
from primebook.journal.jetstream import JetStreamJournal
from primebook.journal.location import Location
from primebook.process import files
from primebook.process.errors import VenueError


def ignore(count):
    pass


@pytest.fixture
async def two_days(venue):
    await venue.roll()
    await venue.stop()
    return Location(str(venue.data))


@pytest.fixture
async def backup(two_days, tmp_path):
    async with two_days.open(writable=False) as journal:
        await back_up(journal, tmp_path / "backup", ignore)
    with closing(Bundle(tmp_path / "backup")) as bundle:
        yield bundle


@pytest.fixture
def spoil_files(monkeypatch):
    """Once it is called, the disk zeroes a few bytes in the middle of whatever file is synced."""
    sync = files.sync

    def spoil(file):
        sync(file)
        os.pwrite(file.fileno(), bytes(16), os.fstat(file.fileno()).st_size // 2)

    return lambda: monkeypatch.setattr(files, "sync", spoil)


async def check_no_venue_starts(location):
    with pytest.raises(VenueError, match="has not finished"):
        async with location.open(writable=True):
            pass


async def test_an_archive_that_the_disk_spoiled_never_takes_its_name(two_days, spoil_files):
    spoil_files()
    async with two_days.open(writable=False) as journal:
        with pytest.raises(VenueError, match="failed its check"):
            await archive_days(journal, today=2, keep_days=1)
    assert two_days.archives.all() == []


async def test_a_restore_fails_if_a_file_is_spoiled(backup, spoil_files, tmp_path):
    location = Location(str(tmp_path / "restored"))
    spoil_files()
    with pytest.raises(VenueError, match=r"snapshot.\d+ did not read back"):
        await asyncio.to_thread(restore.restore_local, backup, location, ignore)
    await check_no_venue_starts(location)


@pytest.mark.parametrize("fault", ["UPDATE batches SET data = x'00'", "DELETE FROM batches"])
async def test_a_restore_fails_if_a_batch_is_changed_or_lost(backup, tmp_path, fault):
    def spoil(count):
        with closing(sqlite3.connect(tmp_path / "restored/restoring", isolation_level=None)) as database:
            database.execute(f"{fault} WHERE number = ?", [backup.manifest.last])

    location = Location(str(tmp_path / "restored"))
    with pytest.raises(VenueError, match=f"batch {backup.manifest.last} did not read back"):
        await asyncio.to_thread(restore.restore_local, backup, location, spoil)
    await check_no_venue_starts(location)


@pytest.mark.cluster
@pytest.mark.parametrize(("method", "named"), [("append", "batch 1"), ("write_snapshot", "the snapshot")])
async def test_a_restore_fails_if_a_stream_keeps_other_bytes(backup, replicated, tmp_path, monkeypatch, method, named):
    write = getattr(JetStreamJournal, method)
    monkeypatch.setattr(JetStreamJournal, method, lambda journal, number, data: write(journal, number, data[:-1]))
    location = Location(str(tmp_path), schema.Journal(**replicated))
    with pytest.raises(VenueError, match=f"{named} did not read back"):
        await restore.restore_replicated(backup, location, location.replicated, ignore)
    await check_no_venue_starts(location)
