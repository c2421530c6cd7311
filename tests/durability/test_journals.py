"""One suite for both journals."""

import asyncio
import random

import pytest

from config import schema
from primebook import MemberClient, Side
from primebook.wire import orders
from service.errors import Damaged, Deposed, VenueError
from service.journal.location import Location
from support.harness import reports


@pytest.fixture(params=["sqlite", pytest.param("jetstream", marks=pytest.mark.cluster)])
def keys(request):
    return request.getfixturevalue("replicated") if request.param == "jetstream" else {}


@pytest.fixture
def location(keys, tmp_path):
    return Location(str(tmp_path), schema.Journal(**keys) if keys else None)


async def test_batches_of_any_size_come_back_in_order_after_reopening(location):
    stored = [
        (number, random.Random(number).randbytes(size))
        for number, size in enumerate([9] * 40 + [20_000, 3_000_000, 1], 1)
    ]
    async with location.open(writable=True) as journal:
        assert await journal.try_to_lead()
        assert await journal.last() == 0
        for number, data in stored:
            await journal.append(number, data)
    async with location.open(writable=False) as journal:
        assert await journal.last() == len(stored)
        assert [batch async for batch in journal.scan(3)] == stored[3:]
        assert await journal.read(42) == stored[41][1]
        with pytest.raises(Damaged, match="batch 99 is missing"):
            await journal.read(99)


async def test_a_batch_is_never_overwritten(location):
    async with location.open(writable=True) as journal:
        await journal.append(1, b"first")
    async with location.open(writable=True) as journal:
        with pytest.raises(Deposed):
            await journal.append(1, b"second")
        assert await journal.read(1) == b"first"


async def test_a_reader_may_add_snapshots_and_the_two_newest_stay(location):
    async with location.open(writable=True) as writer, location.open(writable=False) as reader:
        assert await writer.snapshots() == []
        for number in (5, 10, 100):
            await reader.write_snapshot(number, bytes([number]) * 700_000)
        while await writer.snapshots() != [10, 100]:  # a replica may be a moment behind
            await asyncio.sleep(0.05)
        assert await writer.read_snapshot(100) == b"d" * 700_000


async def test_reading_a_journal_that_is_not_there(location):
    with pytest.raises(VenueError, match=r"no (journal|stream)"):
        async with location.open(writable=False):
            pass


async def test_a_venue_restarts_on_it_and_replays_from_it(harness, keys):
    await harness.start(journal=keys)
    async with MemberClient(harness.address(), "BRK01", "DEMO") as broker:
        await broker.order(1, Side.BUY, 5, 100)
        await harness.venue.snapshots.take()
        await broker.prime(2, Side.BUY, 50, 100)
    await harness.stop()
    await harness.start(journal=keys)
    broker = await harness.member("BRK01", replay=True)
    await broker.order(1, Side.SELL, 5, 100)
    await broker.advance_clock(100)
    told = await reports(broker, orders.Accepted, orders.Filled)
    assert [getattr(report, "size", "accepted") for report in told] == ["accepted", "accepted", 5, 5, 50, 50]


@pytest.mark.cluster
async def test_a_publish_whose_answer_is_lost_lands_once(replicated, tmp_path):
    async with Location(str(tmp_path), schema.Journal(**replicated)).open(writable=True) as journal:
        publish, tries = journal._jetstream.publish, []

        async def lose_the_first_answer(*arguments, **options):
            tries.append(await publish(*arguments, **options))
            raise TimeoutError

        journal._jetstream.publish = lose_the_first_answer
        await journal.append(1, b"once")
        assert (len(tries), await journal.last()) == (1, 1)


@pytest.mark.cluster
async def test_a_wrong_password_is_named_but_not_shown(replicated, tmp_path, monkeypatch):
    monkeypatch.setattr("service.journal.broker.CONNECT_SECONDS", 1)
    with pytest.raises(VenueError, match="Authorization") as caught:
        async with Location(str(tmp_path), schema.Journal(**replicated | {"password": "mistake"})).open(writable=True):
            pass
    assert "mistake" not in str(caught.value)
