"""What NATS's object store has lost counts as damaged, and is not waited for."""

import asyncio
import base64

import pytest

from primebook import MemberClient, Side
from primebook.config import schema
from primebook.journal import nats_objects
from primebook.journal.location import Location
from primebook.process.errors import Damaged

pytestmark = pytest.mark.cluster

PROMPT_SECONDS = 20


@pytest.fixture
async def journal(replicated):
    async with Location("", schema.Journal(**replicated)).open(writable=True) as opened:
        yield opened.live


async def lose_chunks(journal, name, keep=None):
    info = await journal._objects.get_info(name)
    await journal._jetstream.purge_stream(f"OBJ_{info.bucket}", subject=f"$O.{info.bucket}.C.{info.nuid}", keep=keep)


async def check_damaged(reading):
    with pytest.raises(Damaged, match="object store"):
        async with asyncio.timeout(PROMPT_SECONDS):
            await reading


async def test_a_start_passes_over_a_snapshot_whose_chunks_are_gone(harness, replicated, journal, capsys):
    await harness.start(journal=replicated)
    async with MemberClient(harness.address(), "BRK01", "DEMO") as broker:
        await broker.order(1, Side.BUY, 5, 100, time_in_force="gtc")
    await harness.stop()
    while not (numbers := await journal.snapshots()):  # a replica may be a moment behind
        await asyncio.sleep(0.05)
    await lose_chunks(journal, f"snapshot-{numbers[-1]}")
    async with asyncio.timeout(PROMPT_SECONDS):
        await harness.start(journal=replicated)
    assert len(harness.venue.exchange.members["BR01"].orders) == 1
    assert "snapshot passed over" in capsys.readouterr().err


async def test_a_large_batch_that_lacks_some_chunks_or_all(journal):
    await journal.append(1, bytes(600_000))
    for keep in (2, None):
        await lose_chunks(journal, f"batch-1-{journal._writer}", keep)
        await check_damaged(journal.read(1))


async def test_chunks_that_go_once_the_reading_has_begun(journal, monkeypatch):
    await journal.write_snapshot(1, b"state")
    get = journal._objects.get

    async def lose_and_get(name, **options):
        await lose_chunks(journal, name)
        return await get(name, **options)

    monkeypatch.setattr(nats_objects, "CHECK_SECONDS", 0.1)
    monkeypatch.setattr(journal._objects, "get", lose_and_get)
    await check_damaged(journal.read_snapshot(1))


async def test_an_object_whose_description_cannot_be_read(journal, replicated):
    name = base64.urlsafe_b64encode(b"snapshot-1").decode()
    await journal._nats.retried(lambda: journal._jetstream.publish(f"$O.{replicated['stream']}.M.{name}", b"{"))
    await check_damaged(journal.read_snapshot(1))
