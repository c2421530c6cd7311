"""The local journal's files, as operators copy, lose and lock them."""

import json
import os
import shutil
import sqlite3
import subprocess
import threading
from contextlib import closing
from pathlib import Path

import pytest

from primebook import Side
from primebook.journal import batches, sqlite
from primebook.journal.location import Location
from primebook.journal.recovery import recover
from primebook.process.errors import VenueError
from primebook.transport.history import Chunk
from support.processes import PROGRAM, Server, primebook

JOURNAL, LOG = "journal.sqlite3", "journal.sqlite3-wal"


@pytest.fixture(autouse=True)
def frequent_checkpoints(monkeypatch):
    monkeypatch.setattr(sqlite, "CHECKPOINT_BYTES", 100_000)


def contents(directory):
    return {path.name: path.read_bytes() for path in directory.iterdir()}


def back_up(venue, target, how="backup"):
    with closing(sqlite3.connect(venue.data / JOURNAL)) as journal:
        if how == "vacuum":
            journal.execute("VACUUM INTO ?", [str(target)])
            return target
        with closing(sqlite3.connect(target)) as copy:
            journal.backup(copy)
    return target


async def trade(broker, orders):
    for _ in range(orders):
        await broker.order(1, Side.BUY, 1, 100)


async def crash(venue):
    """Leaves the directory as it is at this moment, as `kill -9` would."""
    files = contents(venue.data)
    await venue.stop()
    shutil.rmtree(venue.data)
    venue.data.mkdir()
    for name, data in files.items():
        (venue.data / name).write_bytes(data)
    assert files[LOG]


async def refused(venue, message):
    before = contents(venue.data)
    with pytest.raises(VenueError, match=message):
        await venue.start()
    assert contents(venue.data) == before


@pytest.mark.parametrize("left", [b"", b"\n", b"\r\n", None])
async def test_a_lost_journal_beside_its_log_is_no_new_venue(venue, left):
    await crash(venue)
    (venue.data / JOURNAL).unlink() if left is None else (venue.data / JOURNAL).write_bytes(left)
    fate = "missing" if left is None else "empty"
    await refused(venue, f"is {fate} beside its {LOG}")
    assert f"is {fate} beside" in primebook("report", venue.data).stderr
    assert (venue.data / LOG).exists()


async def test_nor_is_one_beside_its_snapshots_or_an_empty_one_alone(venue):
    await venue.stop()
    (venue.data / JOURNAL).unlink()
    await refused(venue, "is missing beside its snapshots")
    next(venue.data.glob("snapshot.*")).unlink()
    (venue.data / JOURNAL).touch()
    await refused(venue, "is empty, so a journal has been lost")


@pytest.mark.parametrize("how", ["backup", "vacuum"])
async def test_an_older_backup_beside_a_log_is_refused_unless_the_log_has_all_that_it_lacks(venue, tmp_path, how):
    broker, refusals = await venue.member("BRK01"), 0
    await trade(broker, 30)
    backup = back_up(venue, tmp_path / "backup", how)
    for _ in range(120):
        await trade(broker, 1)
        copy = shutil.copytree(venue.data, tmp_path / "copy", dirs_exist_ok=True)
        shutil.copy(backup, copy / JOURNAL)
        before = contents(copy)
        try:
            async with Location(str(copy)).open(writable=True) as journal:
                assert (await recover(journal)).batch == venue.venue.committer.state.batch
        except VenueError as error:
            assert f"{LOG} does not belong" in str(error)
            assert contents(copy) == before
            refusals += 1
    assert refusals > 60


async def test_so_is_a_newer_one_beside_an_old_log(venue, tmp_path):
    broker = await venue.member("BRK01")
    await trade(broker, 30)
    old_log = (venue.data / LOG).read_bytes()
    await trade(broker, 100)
    backup = back_up(venue, tmp_path / "backup")
    await crash(venue)
    shutil.copy(backup, venue.data / JOURNAL)
    (venue.data / LOG).write_bytes(old_log)
    await refused(venue, f"{LOG} does not belong")


async def test_a_journals_own_log_is_taken_wherever_it_was_in_a_checkpoint(venue):
    for orders in range(1, 30, 3):
        await trade(await venue.member("BRK01", reconnect_seconds=0), orders)
        resting = len(venue.venue.exchange.members["BR01"].orders)
        await crash(venue)
        assert len((await venue.start()).exchange.members["BR01"].orders) == resting


async def test_the_log_stays_short_and_no_commit_runs_a_checkpoint(tmp_path):
    async with Location(str(tmp_path)).open(writable=True) as journal:
        statements = []
        journal.live._writer.set_trace_callback(lambda text: statements.append((text[:30], threading.current_thread())))
        for number in range(1, 301):
            await journal.append(number, bytes(5000))
        assert (tmp_path / LOG).stat().st_size < 300_000
        assert journal.live._writer.execute("PRAGMA wal_autocheckpoint").fetchone() == (0,)
    checkpointers = {thread for text, thread in statements if "wal_checkpoint" in text}
    assert checkpointers and threading.current_thread() not in checkpointers


async def test_a_reader_does_not_stop_a_venue_that_runs_on_a_vacuumed_copy(venue, tmp_path):
    backup = back_up(venue, tmp_path / "backup", "vacuum")
    await venue.stop()
    shutil.rmtree(venue.data)
    venue.data.mkdir()
    shutil.copy(backup, venue.data / JOURNAL)
    await venue.start()
    with closing(sqlite3.connect(venue.data / JOURNAL, isolation_level=None)) as reader:
        reader.execute("BEGIN").execute("SELECT * FROM batches").fetchone()
        assert await (await venue.member("BRK01")).order(1, Side.BUY, 1, 100) == 1


async def test_a_lock_held_from_outside_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(sqlite, "LOCK_SECONDS", 0.05)
    async with Location(str(tmp_path)).open(writable=True) as journal:
        with closing(sqlite3.connect(tmp_path / JOURNAL, isolation_level=None)) as other:
            other.execute("BEGIN IMMEDIATE")
            with pytest.raises(VenueError, match="another program has held a lock") as caught:
                await journal.append(1, b"batch")
    assert "space" not in str(caught.value)


async def test_every_commit_is_synced_whatever_sqlite_was_built_to_do(tmp_path, monkeypatch):
    connect, settings = sqlite3.connect, []

    class Lax(sqlite3.Connection):
        def execute(self, statement, *values):
            if statement.startswith("INSERT"):
                settings.append(super().execute("PRAGMA synchronous").fetchone()[0])
            return super().execute(statement, *values)

    def connect_lax(*arguments, **options):
        connection = connect(*arguments, **options, factory=Lax)
        connection.execute("PRAGMA synchronous = OFF")
        return connection

    monkeypatch.setattr(sqlite3, "connect", connect_lax)
    async with Location(str(tmp_path)).open(writable=True) as journal:
        await journal.append(1, b"small")
        await journal.append(2, bytes(sqlite.LARGE_BATCH_BYTES))
    assert settings == [2, 2]  # FULL


@pytest.mark.parametrize("ending", ["stop", "crash"])
async def test_a_read_only_copy_and_a_journal_file_can_be_read(venue, tmp_path, ending):
    broker = await venue.member("BRK01")
    await broker.prime(1, Side.BUY, 50, 100)
    await broker.advance_clock(100)
    backup = back_up(venue, tmp_path / "monday.db")
    await (crash(venue) if ending == "crash" else venue.stop())
    (venue.data / "journal.sqlite3-shm").unlink(missing_ok=True)
    as_anyone = [] if os.geteuid() else ["unshare", "--user"]  # which takes root's privileges away
    if as_anyone and (not shutil.which("unshare") or subprocess.call([*as_anyone, "true"])):
        pytest.skip("root can write anywhere, and no user namespace can be made here")
    for path in [*venue.data.iterdir(), venue.data]:
        path.chmod(0o555)
    before = contents(venue.data)
    for source in (venue.data, venue.data / JOURNAL, backup):
        output = subprocess.check_output([*as_anyone, *PROGRAM, "report", source, "--format", "json"])
        assert json.loads(output)["statistics"][0]["auctions"] == 1
    assert contents(venue.data) == before
    venue.data.chmod(0o755)
    assert "is a database such as a journal" in primebook("serve", "--config", backup).stderr


def test_serving_a_venue_file_without_its_data_draws_a_warning(tmp_path):
    event = "the journal beside the venue file is not the one in use: name it with --data"
    with Server(tmp_path / "venue") as server:
        assert not server.logged(event)
    with Server(tmp_path / "venue", data=None, cwd=tmp_path) as server:
        assert server.logged(event)[0]["beside"] == str(tmp_path / "venue/data")


def batch_of(size):
    return batches.encode(Chunk("", 0, 0, 0, 0, bytes(size)))


async def append_and_crash(directory, size, torn_bytes):
    """Return a copy of the directory whose log lacks its last `torn_bytes`."""
    journal = sqlite.SqliteJournal(directory, writable=True)
    await journal.append(await journal.last() + 1, batch_of(size))
    image = shutil.copytree(directory, f"{directory}-{size}", ignore=shutil.ignore_patterns("*-shm"))
    await journal.close()
    os.truncate(f"{image}/{LOG}", Path(image, LOG).stat().st_size - torn_bytes)
    return Path(image)


async def test_what_a_torn_write_left_in_the_log_does_not_stop_a_later_start(tmp_path):
    image = await append_and_crash(tmp_path / "new", 5, torn_bytes=0)
    image = await append_and_crash(image, 40_000, torn_bytes=100)
    journal = sqlite.SqliteJournal(await append_and_crash(image, 10, torn_bytes=0), writable=True)
    assert await journal.last() == 2
    await journal.close()


async def test_a_start_does_not_take_a_torn_log_from_under_a_reader(tmp_path):
    image = await append_and_crash(tmp_path / "new", 10, torn_bytes=100)
    reader = sqlite.SqliteJournal(image, writable=False)
    writer = sqlite.SqliteJournal(image, writable=True)
    await writer.append(1, batch_of(20))
    assert await reader.read(1) == batch_of(20)
    await reader.close()
    await writer.close()
