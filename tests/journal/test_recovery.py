"""What a start does with a data directory that is not as it was left."""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from primebook import MemberClient, Side
from primebook.config.loader import build, parse
from primebook.engine.commands import Configure, Tick
from primebook.engine.settings import Settings
from primebook.journal import batches
from primebook.journal.batch_body import BatchBody
from primebook.journal.location import Location
from primebook.journal.recovery import State, recover
from primebook.process.errors import Deposed, VenueError
from primebook.wire import orders
from support.harness import eventually, reports
from support.processes import VENUE_FILE, primebook
from support.raw import login_packet

FIXTURES = sorted((Path(__file__).parent.parent / "fixtures").glob("format-*"))


@pytest.fixture
async def stopped(venue):
    """A venue that took three bids of 1 at 1.00, and was stopped."""
    async with MemberClient(venue.address(), "BRK01", "DEMO") as broker:
        for _ in range(3):
            await broker.order(1, Side.BUY, 1, 100)
    await venue.stop()
    return venue


def sql(harness, statement, *values):
    with closing(sqlite3.connect(harness.data / "journal.sqlite3", isolation_level=None)) as database:
        return database.execute(statement, values).fetchall()


def snapshot(harness):
    (path,) = harness.data.glob("snapshot.*")
    return path


def flip_a_bit(data):
    return data[:-5] + bytes([data[-5] ^ 1]) + data[-4:]


async def check_the_bids(harness):
    seller = await harness.member("BRK02")
    await seller.order(1, Side.SELL, 9, 100)
    assert [fill.size for fill in await reports(seller, orders.Filled)] == [1, 1, 1]


async def test_a_damaged_snapshot_is_passed_over(stopped, capsys):
    snapshot(stopped).write_bytes(flip_a_bit(snapshot(stopped).read_bytes()))
    await stopped.start()
    await check_the_bids(stopped)
    assert "snapshot passed over" in capsys.readouterr().err


async def test_damage_before_the_snapshot_spares_the_book_but_fails_the_audit(stopped):
    sql(stopped, "UPDATE batches SET data = x'00' WHERE number = 2")
    await stopped.start()
    assert len(stopped.venue.exchange.members["BR01"].orders) == 3
    assert (await (await stopped.raw("BRK02", sequence=1)).until()) == [b"GAthe venue could not read its journal"]
    result = primebook("replay", stopped.data)
    assert result.returncode == 1
    assert "batch 2 does not match its checksum" in result.stderr


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        (
            "UPDATE batches SET data = data || x'00' WHERE number = (SELECT max(number) FROM batches)",
            "checksum.*backup",
        ),
        ("DELETE FROM batches WHERE number = 2", "batch 2 is missing.*backup"),
        ("PRAGMA user_version = 99", "stored format 99.*upgrade primebook"),
        ("PRAGMA application_id = 7", "not a primebook journal"),
    ],
)
async def test_a_journal_that_cannot_be_trusted_stops_the_start(stopped, statement, message):
    snapshot(stopped).unlink()
    sql(stopped, statement)
    with pytest.raises(VenueError, match=message):
        await stopped.start()


async def test_a_journal_shorter_than_its_snapshot_stops_the_start(stopped):
    sql(stopped, "DELETE FROM batches WHERE number > 3")
    with pytest.raises(VenueError, match="the journal ends before batch"):
        await stopped.start()


async def test_a_file_that_is_no_database_stops_the_start(stopped):
    (stopped.data / "journal.sqlite3").write_bytes(b"x" * 5000)
    with pytest.raises(VenueError, match=r"damaged.*backup"):
        await stopped.start()


async def test_events_that_the_engine_does_not_reproduce_stop_the_start_but_are_still_told(stopped):
    snapshot(stopped).unlink()
    ((number, data),) = sql(stopped, "SELECT * FROM batches ORDER BY number DESC LIMIT 1")
    batch = batches.decode(number, data)
    batch.events[0][0].serial += 1
    body = BatchBody()
    for entry in zip(batch.times, batch.commands, batch.events):
        body.add(*entry)
    altered = batches.encode_batch(number, batch.chunks, body, batch.profile, [])
    sql(stopped, "UPDATE batches SET data = ? WHERE number = ?", altered, number)
    with pytest.raises(VenueError, match=f"does not reproduce the events of batch {number}"):
        await stopped.start()
    result = primebook("replay", stopped.data, "--order", "br01:3")
    assert result.returncode == 1
    assert "customer order, day: buy 1 XYZ 2027-01-15 18 call at 1.00" in result.stdout


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"logins": {"NEW": {"secret": "X", "roles": ["orders"], "mpids": ["BR01"]}}}, "MPID BR01 has open orders"),
        ({"classes": {"ABC": {}}}, "class XYZ has open orders"),
    ],
)
async def test_a_venue_file_that_contradicts_the_journal_stops_the_start(stopped, sections, message):
    with pytest.raises(VenueError, match=f"contradicts the journal: {message}"):
        await stopped.start(**sections)
    await stopped.start()
    await check_the_bids(stopped)


async def test_an_operators_setting_lasts_until_the_file_changes_that_class(venue):
    await venue.operate(Configure("XYZ", Settings(response_ms=300)))
    for sections, expected in (({}, 300), ({"settings": {"response_ms": 200}}, 200)):
        await venue.stop()
        await venue.start(**sections)
        assert venue.venue.exchange.classes["XYZ"].settings.response_ms == expected


async def test_a_login_added_in_the_middle_of_a_day_learns_the_series(stopped):
    logins = {
        name: {"secret": "DEMO", "roles": ["orders"], "mpids": [mpid]}
        for name, mpid in (("BRK01", "BR01"), ("NEW", "NEW"))
    }
    await stopped.start(logins=logins)
    assert len((await stopped.member("NEW")).series) == 24


async def test_snapshots_are_taken_while_trading_and_bound_the_replay(harness):
    await harness.start(journal={"snapshot_commands": 100})
    broker = await harness.member("BRK01")
    for _ in range(90):
        await broker.order(1, Side.BUY, 1, 100)
    await eventually(lambda: list(harness.data.glob("snapshot.*")))
    async with Location(str(harness.data)).open(writable=False) as journal:
        state = await recover(journal)
    assert state.commands_replayed < 50
    assert state.snapshot() == harness.venue.committer.state.snapshot()


def test_there_is_a_fixture_of_every_stored_format():
    assert [path.name for path in FIXTURES] == [f"format-{number}" for number in range(1, batches.FORMAT + 1)]


@pytest.mark.parametrize("fixture", FIXTURES, ids=lambda path: path.name)
async def test_a_data_directory_of_each_stored_format_opens_whole(harness, fixture):
    shutil.copytree(fixture, harness.data)
    async with Location(str(harness.data)).open(writable=False) as journal:
        from_the_start = State()
        async for number, data in journal.scan(0):
            from_the_start.replay(number, data)
        from_snapshot = await recover(journal)
    assert from_snapshot.commands_replayed == 0
    if fixture.name == "format-1":  # which did not keep these
        from_the_start.engine.exchange.closed_at, from_the_start.engine.exchange.closed_date = 0, ""
        for index in from_the_start.indexes.values():
            index.earlier = None
    assert from_snapshot.snapshot() == from_the_start.snapshot()
    await harness.start()
    broker = await harness.member("BRK01", replay=True)
    await broker.advance_clock(100)
    assert [(fill.size, fill.price) for fill in await reports(broker, orders.Filled)][-3:-1] == [(10, 104), (40, 105)]


async def test_the_demo_venue_will_not_run_on_a_real_venues_journal(harness):
    await harness.start(build(parse(VENUE_FILE, "venue.toml"), "venue.toml"))
    await harness.stop()
    with pytest.raises(VenueError, match="--config must name"):
        await harness.start()


async def test_another_journals_snapshot_stops_the_start(stopped, tmp_path):
    foreign = snapshot(stopped).rename(tmp_path / snapshot(stopped).name)
    shutil.rmtree(stopped.data)
    await stopped.start()
    broker = await stopped.member("BRK01")
    for _ in range(9):
        await broker.order(1, Side.BUY, 2, 100)
    await stopped.stop()
    foreign.rename(snapshot(stopped).rename(stopped.data / foreign.name))
    with pytest.raises(VenueError, match="was not taken of this journal"):
        await stopped.start()


async def test_a_command_that_fails_half_way_is_never_journalled_and_nothing_follows_it(venue):
    broker = await venue.member("BRK01", reconnect_seconds=0)
    await broker.order(1, Side.BUY, 1, 100)
    with pytest.raises((AttributeError, TypeError)):
        venue.venue.sequencer.submit(Configure("XYZ", None))
    with pytest.raises(RuntimeError, match="half done"):
        venue.venue.sequencer.submit(Tick())
    with pytest.raises(RuntimeError, match="half done"):
        await venue.venue.while_committing(venue.venue.committer.flush())
    await venue.stop()
    assert len((await venue.start()).exchange.members["BR01"].orders) == 1


async def test_a_leader_that_cannot_confirm_its_lead_answers_no_login(venue):
    async def deposed():
        raise Deposed("another process has taken over")

    venue.venue.journal.live.confirm_lead = deposed
    client = await venue.connect()
    client.write(login_packet("BRK01"))
    with pytest.raises(Deposed):
        await venue.venue.while_committing(client.packet())
