"""One suite for both journals."""

import asyncio
import gc
import random
import weakref
from contextlib import suppress
from functools import partial

import pytest

from primebook import MemberClient, Side
from primebook.cli.local_cluster import NatsServers
from primebook.config import schema
from primebook.engine.commands import CloseDay
from primebook.journal.batches import FORMAT
from primebook.journal.location import Location
from primebook.journal.recovery import stand_by
from primebook.process.errors import Damaged, Deposed, VenueError
from primebook.process.garbage import stop_full_passes
from primebook.wire import orders
from support.harness import eventually, reports
from support.lossy import free_ports


@pytest.fixture
def location(keys, tmp_path):
    return Location(str(tmp_path), schema.Journal(**keys) if keys else None)


async def test_batches_of_any_size_come_back_in_order_after_reopening(location):
    stored = [
        (number, random.Random(number).randbytes(size))
        for number, size in enumerate([9] * 40 + [20_000, 3_000_000, 1], 1)
    ]
    async with location.open(writable=True) as journal:
        assert await journal.live.try_to_lead()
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
        publish, tries = journal.live._jetstream.publish, []

        async def lose_the_first_answer(*arguments, **options):
            tries.append(await publish(*arguments, **options))
            raise TimeoutError

        journal.live._jetstream.publish = lose_the_first_answer
        await journal.append(1, b"once")
        assert (len(tries), await journal.last()) == (1, 1)


@pytest.mark.cluster
async def test_a_wrong_password_is_named_but_not_shown(replicated, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "primebook.journal.nats_connection.CONNECT_SECONDS", 3600
    )  # so it is the refusal that ends the wait
    with pytest.raises(VenueError, match="Authorization") as caught:
        async with on_nats(replicated | {"password": "mistake"}):
            pass
    assert "mistake" not in str(caught.value)


def on_nats(keys):
    return Location("", schema.Journal(**keys)).open(writable=True)


@pytest.mark.cluster
async def test_buckets_that_were_made_with_other_defaults_are_opened(replicated):
    async with on_nats(replicated) as journal:
        for bucket in ("KV", "OBJ"):
            config = (await journal.live._jetstream.stream_info(f"{bucket}_{replicated['stream']}")).config
            await journal.live._nats.retried(
                partial(journal.live._jetstream.update_stream, config.evolve(max_bytes=10**9))
            )
    async with on_nats(replicated) as journal:
        assert await journal.live.try_to_lead()


@pytest.mark.cluster
async def test_a_stream_of_an_earlier_format_is_marked_by_its_first_new_batch(replicated):
    async def stored_format():
        return (await journal.live._jetstream.stream_info(replicated["stream"])).config.metadata["primebook_format"]

    async with on_nats(replicated) as journal:
        config = (await journal.live._jetstream.stream_info(replicated["stream"])).config
        await journal.live._jetstream.update_stream(config.evolve(metadata={"primebook_format": "1"}))
    async with on_nats(replicated) as journal:
        assert await stored_format() == "1"
        await journal.append(1, b"batch")
        assert await stored_format() == str(FORMAT)


@pytest.mark.cluster
async def test_a_small_max_payload_is_kept_to(tmp_path):
    data = random.Random(1).randbytes(300_000)
    with NatsServers(tmp_path, free_ports(6), "max_payload: 16384") as servers:
        async with on_nats({"nats": servers.urls}) as journal:
            for number, size in enumerate((16_000, 16_384, len(data)), 1):
                await journal.append(number, data[:size])
                assert await journal.read(number) == data[:size]
            await journal.write_snapshot(3, data)
            assert await journal.read_snapshot(3) == data


@pytest.mark.cluster
async def test_a_snapshot_is_read_without_being_copied_again_for_each_chunk(replicated):
    async with on_nats(replicated) as journal:
        get, results = journal.live._objects.get, []

        async def watched(*arguments, **options):
            results.append(await get(*arguments, **options))
            return results[-1]

        journal.live._objects.get = watched
        await journal.write_snapshot(1, bytes(500_000))
        assert await journal.read_snapshot(1) == bytes(500_000)
    assert not results[-1].data  # where nats-py would have gathered it


@pytest.mark.cluster
@pytest.mark.parametrize("replicas", [1, 3])
async def test_too_few_replicas_draw_a_warning(replicated, capsys, replicas):
    async with on_nats(replicated | {"replicas": replicas}):
        assert ("will not survive" in capsys.readouterr().err) == (replicas == 1)


@pytest.mark.cluster
async def test_the_lease_is_released_though_a_renewal_swallows_its_cancellation(replicated):
    async with on_nats(replicated | {"lease_seconds": 600}) as standby:
        async with on_nats(replicated | {"lease_seconds": 0.5}) as leader:
            assert await leader.live.try_to_lead()
            update, renewing = leader.live._lease._store.update, asyncio.Event()

            async def deaf_once(*arguments, **options):
                if not renewing.is_set():
                    renewing.set()
                    with suppress(asyncio.CancelledError):
                        await asyncio.Event().wait()
                return await update(*arguments, **options)

            leader.live._lease._store.update = deaf_once
            await renewing.wait()
        while not await standby.live.try_to_lead():  # a replica may be a moment behind
            pass


@pytest.mark.cluster
async def test_a_leader_whose_lease_was_taken_cannot_confirm_its_lead(replicated):
    async with on_nats(replicated | {"lease_seconds": 0.5}) as leader:
        assert await leader.live.try_to_lead()
        await leader.live.confirm_lead()
        await leader.live._lease._store.put("leader", b"another")
        with pytest.raises(Deposed):
            await leader.live.keep_lead()
        with pytest.raises(Deposed):
            await leader.live.confirm_lead()


async def test_a_standby_collects_its_garbage_at_each_close(venue):
    class Garbage:
        def __init__(self):
            self.itself = self

    async def never_lead():
        return False

    thresholds, waiting = gc.get_threshold(), asyncio.Event()
    venue.stack.callback(lambda: (gc.set_threshold(*thresholds), gc.unfreeze()))
    async with Location(str(venue.data)).open(writable=False) as journal:
        journal.live.try_to_lead = never_lead
        following = asyncio.create_task(stand_by(journal, lambda _: waiting.set()))
        venue.stack.callback(following.cancel)
        await waiting.wait()
        stop_full_passes()
        garbage = Garbage()
        gc.collect()  # which makes it old
        alive = weakref.ref(garbage)
        del garbage
        await venue.operate(CloseDay())
        await eventually(lambda: alive() is None)
        following.cancel()
