"""A day that has ended is sent whole, or its lack is made known."""

import asyncio
import struct

import pytest

from primebook import Side
from primebook.transport.history import Chunk, History, Index
from support.fix import option, shown, terms
from support.harness import eventually
from support.raw import packet
from support.venues import config_of, venue_table


def numbers(packets):
    return [int.from_bytes(each[1:9], "little") for each in packets if each[:1] == b"S"]


async def test_a_day_that_opens_during_a_write_leaves_the_day_before_whole(venue):
    broker, journal = await venue.member("BRK01", reconnect_seconds=0), venue.venue.journal
    append, is_writing, may_finish = journal.append, asyncio.Event(), asyncio.Event()

    async def slow_append(number, data):
        is_writing.set()
        await may_finish.wait()
        await append(number, data)

    await broker.order(1, Side.BUY, 1, 100)
    journal.append = slow_append
    in_flight = asyncio.create_task(broker.order(1, Side.BUY, 2, 100))
    await is_writing.wait()
    venue.venue.scheduler.close()
    venue.venue.scheduler.open()
    may_finish.set()
    await in_flight
    await venue.stop()
    await venue.start()
    member = await venue.connect()
    status, _, highest = await member.login("BRK01", session=1, sequence=1)
    assert (status, numbers(await member.until(b"E"))) == (b" ", list(range(1, highest + 1)))


def history_of(stored):
    """`stored` has each batch's first number, count and previous batch."""
    chunks, index = {batch: [Chunk("s", 1, *terms, b"")] for batch, terms in stored.items()}, Index()
    for batch, [chunk] in chunks.items():
        index.add(chunk, batch)

    async def read_chunks(batch):
        return chunks.get(batch, [])

    return History("s", index, read_chunks, is_shared=False)


@pytest.mark.parametrize(
    "stored", [{3: (1, 2, 0), 7: (3, 60, 3), 8: (63, 1, 3)}, {7: (1, 62, 0), 8: (63, 1, 0)}], ids=["later", "first"]
)
async def test_a_last_chunk_that_format_2_chained_past_a_batch_is_read_whole(stored):
    assert [chunk.first for chunk in await history_of(stored).read(1, 1)] == [terms[0] for terms in stored.values()]


async def test_any_other_break_in_the_chain_is_an_error():
    with pytest.raises(RuntimeError, match="should end with message 62"):
        await history_of({3: (1, 2, 0), 5: (3, 60, 3), 8: (63, 1, 3)}).read(1, 1)


@pytest.mark.parametrize("fate", ["moved", "damaged"])
async def test_without_its_archive_the_day_before_is_gap_filled_or_refused(harness, tmp_path, fate):
    config = config_of(venue_table() | {"fix": {"port": 0}, "journal": {"keep_days": 1}}, tmp_path)
    await harness.start(config)
    firm = await harness.firm("BRK01", "BR01")
    await firm.ask("D", f"11=A|{option(harness.series(1))}54=1|{terms(5, 1.05)}")
    firm.close()
    await eventually(lambda: not harness.venue.ports.fix.connected)
    await harness.roll()
    while await harness.venue.journal.live.first() == 1:
        await asyncio.sleep(0.02)
    await harness.stop()
    [archive] = (harness.data / "archive").glob("day-*")
    archive.unlink() if fate == "moved" else archive.write_bytes(archive.read_bytes()[:100])
    await harness.start(config)
    await (await firm.connect(harness.address("fix"))).log_on()
    assert shown(await firm.resend(1), "35 34 36 150") == ["4 1 4 -", "8 4 - 4", "4 5 6 -"]
    assert (await (await harness.connect()).login("BRK01", session=1, sequence=1))[0] == b"S"


async def test_a_gap_fill_of_a_day_that_has_made_way_is_not_called_answered(harness):
    await harness.start()
    await harness.roll()
    subscriber = await harness.connect("tom")
    venue_side = harness.venue.listeners["tom"].connections
    await eventually(lambda: venue_side)
    next(iter(venue_side)).grace_seconds = None
    assert (await subscriber.login("FEED1", protocol="TOM2.5", session=1))[0] == b" "
    await harness.roll()
    subscriber.write(packet(b"A" + struct.pack("<QQ", 1, 2)))
    assert await subscriber.until() == [b"GAthat session is no longer available"]
