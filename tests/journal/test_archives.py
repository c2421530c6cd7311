"""Old days leave the live journal, and nothing is lost on the way: archives, backups and restores."""

import asyncio
import json
import shutil
import zipfile

import pytest

from primebook import MemberClient, Side
from primebook.config import schema
from primebook.journal import archiving, sqlite_pruning
from primebook.journal.backup import back_up
from primebook.journal.location import Location
from primebook.journal.recovery import recover
from primebook.process.errors import VenueError
from primebook.runtime import jobs
from primebook.wire import orders
from support.harness import eventually, until
from support.processes import VENUE_FILE, primebook
from support.venues import config_of, venue_table


async def run(*arguments):
    return await asyncio.to_thread(primebook, *arguments)


async def start(harness, tmp_path, **journal):
    """Returns what the commands take as DIR."""
    await harness.start(config_of(venue_table() | {"journal": journal}, tmp_path))
    return venue_file(tmp_path, journal) if journal.get("nats") else harness.data


def venue_file(directory, journal):
    directory.mkdir(exist_ok=True)
    keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in journal.items())
    (directory / "venue.toml").write_text(f"{VENUE_FILE}[journal]\n{keys}")
    return directory / "venue.toml"


async def trade_days(harness, days, orders=5):
    """Each has an auction, and leaves a GTC order."""
    for _ in range(days):
        async with MemberClient(harness.address(), "BRK01", "DEMO") as member:
            await member.order(2, Side.BUY, 1, 100, time_in_force="gtc")
            await member.prime(1, Side.BUY, 50, 105)
            await asyncio.gather(*(member.order(3, Side.BUY, 1, 100) for _ in range(orders)))
            await member.advance_clock(100)
        await harness.roll()


async def everything(location):
    async with location.open(writable=False) as journal:
        return [batch async for batch in journal.scan(0)]


async def keep(harness, days):
    """Until the archiver has caught up."""
    venue = harness.venue
    venue.archiver.keep(days)
    async with asyncio.timeout(60):
        while True:
            found = venue.journal.archives.all()
            if (
                found
                and found[-1].day == venue.exchange.day - days
                and await venue.journal.live.first() > found[-1].last
            ):
                return found
            await asyncio.sleep(0.02)


async def test_old_days_move_to_archives_which_every_reader_reads(harness, tmp_path, keys):
    directory = await start(harness, tmp_path, **keys)
    await trade_days(harness, 3, orders=1500)
    venue = harness.venue
    before, size = await everything(venue.location), await venue.journal.live.size()
    assert [archive.day for archive in await keep(harness, 1)] == [1, 2, 3]
    assert await everything(venue.location) == before
    yesterday = await harness.connect()
    assert (await yesterday.login("BRK01", session=3, sequence=1))[0] == b" "
    assert sum(packet[9:11] == b"OA" for packet in await yesterday.until()) == 1502
    trail, report, export = await asyncio.gather(
        run("replay", directory, "--order", "BR01:1"),
        run("report", directory, "--format", "json"),
        run("replay", directory, "--auction", 1, "--day", 2, "--export"),
    )
    assert "customer order, gtc" in trail.stdout and "over 4 trading days: all events agree" in trail.stdout
    assert json.loads(report.stdout)["statistics"][-1]["auctions"] == 3
    assert "prime" in export.stdout and "NOT EXACT" not in export.stdout
    await harness.stop()
    async with venue.location.open(writable=False) as journal:
        assert await journal.live.size() < size / 4


async def test_a_start_needs_no_archive_and_a_reader_says_which_are_missing(harness, tmp_path):
    await start(harness, tmp_path)
    await trade_days(harness, 3)
    archives = await keep(harness, 1)
    await harness.stop()
    for archive in (archives[0], archives[2]):
        (harness.data / "archive" / archive.name).unlink()
    result = await run("replay", harness.data, "--auction", 1)
    assert result.stdout.count("PRIME 1 of day") == 1 and "of day 2" in result.stdout
    assert "over 2 trading days: all events agree" in result.stdout
    assert result.stderr.count("their archives are not at hand") == 2
    shutil.rmtree(harness.data / "archive")
    await start(harness, tmp_path)
    assert len(harness.venue.exchange.members["BR01"].orders) == 3


@pytest.fixture
async def stopped(harness, tmp_path):
    await start(harness, tmp_path)
    await trade_days(harness, 3)
    await harness.stop()
    return Location(str(harness.data))


async def archive(location, keep_days=1):
    async with location.open(writable=False) as journal:
        return await archiving.archive_days(journal, 4, keep_days)


async def test_it_can_be_cut_short_after_any_batch_is_pruned(stopped, monkeypatch):
    before, first = await everything(stopped), 1
    monkeypatch.setattr(sqlite_pruning, "STEP_ROWS", 3)
    while (proven := await archive(stopped)) >= first:
        (stopped.archives.directory / "unfinished.1").write_bytes(b"PK")
        async with stopped.open(writable=True) as journal:
            sqlite_pruning.delete_some(journal.live._writer, proven)
            first = await journal.live.first()
        assert await everything(stopped) == before
    assert sorted(path.name[:9] for path in stopped.archives.directory.iterdir())[:3] == [f"day-0000{n}" for n in "123"]


async def test_a_crash_with_the_pruning_still_in_the_log_is_recovered_from(harness, tmp_path, stopped):
    async with stopped.open(writable=True) as journal:
        resting = len((await recover(journal)).engine.exchange.members["BR01"].orders)
    await start(harness, tmp_path)
    await trade_days(harness, 1)
    await harness.venue.snapshots.take()
    async with stopped.open(writable=False) as journal:
        proven = await archiving.archive_days(journal, 5, 1)
    sqlite_pruning.prune(harness.venue.journal.live._writer, proven)
    crashed = shutil.copytree(harness.data, tmp_path / "crashed")
    async with Location(str(crashed)).open(writable=True) as journal:
        assert len((await recover(journal)).engine.exchange.members["BR01"].orders) == resting + 1


def flip_a_byte(path, member):
    with zipfile.ZipFile(path) as zipped:
        found = next(each for each in zipped.infolist() if each.filename.startswith(member))
    data = bytearray(path.read_bytes())
    data[found.header_offset + 60 + len(found.filename) + found.compress_size // 2] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize("member", ["batches/", "snapshot"])
async def test_nothing_is_pruned_behind_a_damaged_archive(harness, tmp_path, stopped, member):
    await archive(stopped)
    flip_a_byte(stopped.archives.path(stopped.archives.all()[1]), member)
    await start(harness, tmp_path, keep_days=1)
    await eventually(lambda: harness.venue.archiver.failures)
    assert await harness.venue.journal.live.first() == 1


async def test_nothing_is_pruned_behind_another_journals_archive(harness, tmp_path, stopped):
    await archive(stopped)
    harness.data = tmp_path / "other"
    await start(harness, tmp_path)
    await trade_days(harness, 3, orders=6)
    shutil.copytree(stopped.archives.directory, harness.data / "archive")
    with pytest.raises(VenueError, match="is not the journal's"):
        await archive(harness.venue.location)


@pytest.mark.cluster
async def test_a_stream_that_refuses_purges_refuses_keep_days(harness, tmp_path, replicated):
    async with Location("", schema.Journal(**replicated)).open(writable=True) as journal:
        config = (await journal.live._jetstream.stream_info(replicated["stream"])).config
        await journal.live._jetstream.update_stream(config.evolve(deny_purge=True))
    with pytest.raises(VenueError, match="move the venue to a new"):
        await start(harness, tmp_path, keep_days=2, **replicated)


@pytest.mark.cluster
async def test_a_venue_moves_to_a_stream_and_back_while_it_trades(harness, tmp_path, replicated):
    async def carry_on(expected):
        async with MemberClient(harness.address(), "BRK01", "DEMO", replay=True) as member:
            assert (await until(member, orders.CarriedOver)).id == 1
        assert (await everything(harness.venue.location))[: len(expected)] == expected
        await trade_days(harness, 1)

    async def back_up(directory, file):
        async with MemberClient(harness.address(), "BRK02", "DEMO") as busy:
            expected, backing_up = (
                await everything(harness.venue.location),
                asyncio.create_task(run("backup", directory, file)),
            )
            while not backing_up.done():
                await busy.cancel(await busy.order(3, Side.BUY, 1, 50))
                await asyncio.wait([backing_up], timeout=0.01)
        assert "Wrote and verified" in backing_up.result().stdout, backing_up.result().stderr
        await harness.stop()
        return expected

    directory = await start(harness, tmp_path)
    await trade_days(harness, 2)
    await keep(harness, 2)
    expected = await back_up(directory, tmp_path / "first")
    stream = venue_file(tmp_path, replicated)
    assert "1 archive," in (await run("restore", tmp_path / "first", stream)).stdout
    assert (await run("restore", tmp_path / "first", venue_file(tmp_path / "b", replicated))).stderr.count(
        "already exists"
    )
    await start(harness, tmp_path, **replicated)
    await carry_on(expected)
    expected = await back_up(stream, tmp_path / "first")
    harness.data = tmp_path / "back"
    assert (await run("restore", tmp_path / "first", harness.data)).returncode == 0
    await start(harness, tmp_path)
    await carry_on(expected)


async def test_a_backup_and_a_restore_overwrite_nothing_and_pass_no_damage(stopped, tmp_path):
    data, file, journal = stopped.directory, tmp_path / "backup", tmp_path / "data/journal.sqlite3"
    made, onto_journal = await asyncio.gather(run("backup", data, file), run("backup", data, journal))
    assert (made.returncode, "is not a backup, so it is left alone" in onto_journal.stderr) == (0, True)
    damaged = shutil.copy(file, tmp_path / "damaged")
    flip_a_byte(damaged, "batches/")
    over, from_damaged = await asyncio.gather(run("restore", file, data), run("restore", damaged, tmp_path / "new"))
    assert (over.returncode, "is not an empty directory" in over.stderr) == (1, True)
    assert ("is damaged" in from_damaged.stderr, (tmp_path / "new").exists()) == (True, False)


async def test_no_venue_starts_on_a_restore_that_was_cut_short(harness, tmp_path):
    harness.data.mkdir()
    (harness.data / "restoring").touch()
    with pytest.raises(VenueError, match="has not finished"):
        await start(harness, tmp_path)


async def test_a_backup_passes_no_archive_whose_first_state_is_damaged(harness, tmp_path):
    await start(harness, tmp_path)
    await trade_days(harness, 2)
    path = harness.venue.journal.archives.path((await keep(harness, 1))[1])
    with zipfile.ZipFile(path) as archive:
        at = archive.getinfo("snapshot").header_offset + 200
    data = bytearray(path.read_bytes())
    data[at] ^= 1
    path.write_bytes(data)
    result = await run("backup", harness.data, tmp_path / "backup")
    assert (result.returncode, path.name in result.stderr) == (1, True)


async def test_replay_says_what_it_has_not_checked(harness, tmp_path):
    await start(harness, tmp_path)
    await trade_days(harness, 3)
    assert "over 1 trading day: all events agree" in (await run("replay", harness.data, "--day", 2)).stdout
    await keep(harness, 2)
    await harness.stop()
    shutil.rmtree(harness.data / "archive")
    assert "could only be read" in (await run("replay", harness.data)).stdout
    for day in (1, 99):
        result = await run("replay", harness.data, "--day", day)
        assert (result.returncode, f"has no day {day}" in result.stderr) == (1, True)


async def start_a_restore_of(harness, tmp_path, file):
    await harness.stop()
    harness.data = tmp_path / "restored"
    assert (await run("restore", file, harness.data)).returncode == 0
    await start(harness, tmp_path)


async def test_a_backup_during_which_a_day_opens_can_be_started(harness, tmp_path):
    await start(harness, tmp_path, keep_days=5)
    async with harness.venue.location.open(writable=False) as journal:
        last = await journal.last()
        await trade_days(harness, 1)
        await eventually(journal.archives.openings)
        journal.last = lambda: asyncio.sleep(0, last)
        await back_up(journal, tmp_path / "backup", lambda _: None)
    assert not [name for name in zipfile.ZipFile(tmp_path / "backup").namelist() if "opening" in name]
    await start_a_restore_of(harness, tmp_path, tmp_path / "backup")
    assert harness.venue.exchange.day == 1


async def test_an_earlier_backup_with_an_opening_beyond_its_end_can_be_started(harness, tmp_path):
    await start(harness, tmp_path, keep_days=5)
    assert (await run("backup", harness.data, tmp_path / "backup")).returncode == 0
    await trade_days(harness, 1)
    await eventually(harness.venue.journal.archives.openings)
    with zipfile.ZipFile(tmp_path / "backup", "a") as backup:
        [opening] = (harness.data / "archive").glob("opening.*")
        backup.write(opening, f"archive/{opening.name}")
    await start_a_restore_of(harness, tmp_path, tmp_path / "backup")
    assert harness.venue.exchange.day == 1


async def test_a_backup_outlasts_the_snapshots_that_there_were_when_it_began(harness, tmp_path):
    await start(harness, tmp_path)
    await trade_days(harness, 1)
    await keep(harness, 1)
    async with harness.venue.location.open(writable=False) as journal:
        listings, snapshots = [[2**40]], journal.live.snapshots
        journal.live.snapshots = lambda: asyncio.sleep(0, listings.pop()) if listings else snapshots()
        assert (await back_up(journal, tmp_path / "backup", lambda _: None)).first > 1


@pytest.mark.parametrize("can_be_made_again", [True, False])
async def test_a_damaged_opening_does_not_hold_up_archiving(harness, tmp_path, can_be_made_again):
    await start(harness, tmp_path)
    await trade_days(harness, 1)
    [first_day], archives = await keep(harness, 1), harness.venue.journal.archives
    harness.venue.archiver.keep(0)
    [opening] = map(archives.opening, archives.openings())
    opening.write_bytes(bytes([opening.read_bytes()[0] ^ 1]) + opening.read_bytes()[1:])
    if not can_be_made_again:
        archives.path(first_day).unlink()
    await trade_days(harness, 1)
    with zipfile.ZipFile(archives.path((await keep(harness, 1))[-1])) as second_day:
        assert ("snapshot" in second_day.namelist()) == can_be_made_again
    assert harness.venue.archiver.failures == 0


async def test_trading_goes_on_whatever_a_background_job_meets(harness, tmp_path, monkeypatch):
    jobs_tried = set()

    async def out_of_memory(job):
        jobs_tried.add(type(job).__name__)
        raise MemoryError

    monkeypatch.setattr(jobs, "in_background", out_of_memory)
    await start(harness, tmp_path, keep_days=1, snapshot_commands=100)
    await trade_days(harness, 1, orders=100)
    await harness.venue.while_committing(eventually(lambda: jobs_tried == {"TakeSnapshot", "ArchiveDays"}))
    await harness.venue.while_committing(trade_days(harness, 1))
    assert harness.venue.archiver.failures > 0
