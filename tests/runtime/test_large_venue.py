"""A venue that is too large to open, close or pull in one command."""

import asyncio

import pytest

from primebook import MemberClient, Origin, Side, TimeInForce
from primebook.engine.commands import Halt
from primebook.journal import batches
from primebook.runtime.backlog import SLICE_STEPS
from primebook.wire import feeds, mei, orders
from primebook.wire.reference import wire_legs
from support.harness import eventually, next_of, reports, until
from support.processes import primebook
from support.raw import packet
from support.venues import config_of, venue_table

OPTIONS = 7 * SLICE_STEPS + 100


@pytest.fixture
async def large(harness, tmp_path):
    await harness.start(config_of(venue_table(OPTIONS, logins=50), tmp_path))
    return harness


async def quote_everything(maker):
    entries = [
        mei.QuoteEntry(product, price, 5, side)
        for product in maker.series
        for price, side in ((100, Side.BUY), (110, Side.SELL))
    ]
    await asyncio.gather(*(maker.bulk_quote(entries[start : start + 50]) for start in range(0, len(entries), 50)))


async def stream_of(harness, username):
    """A login's numbered packets, replayed from the first."""
    client = await harness.raw(username, sequence=1)
    packets = [each for each in await client.until(b"C") if each[:1] == b"S"]
    client.close()
    await eventually(lambda: username not in harness.venue.gateway.connected)
    return packets


async def test_the_open_stores_each_listing_once_for_all_logins_in_bounded_batches(large):
    commits = []
    large.venue.committer.observers.append(commits.append)
    await large.roll()
    chunks = [chunk for each in commits for chunk in batches.decode_chunks(each.number, each.data)]
    assert sum(len(chunk.frames) for chunk in chunks if chunk.stream.startswith("login:")) == 0
    assert sum(len(each.data) for each in commits) < 500 * OPTIONS
    assert max(len(each.data) for each in commits) < 300_000
    assert len((await large.member("B49")).series) == OPTIONS


async def test_a_login_reads_live_what_it_replays_later_and_after_a_restart(large):
    live, other = await large.raw("BRK01"), await large.member("BRK02")
    for id in range(1, 40):
        if id % 3:
            await other.define_strategy({id: 1, id + 1: -1})
        clock, legs = orders.AdvanceClock(id, "", 0), wire_legs([(id, 1), (id + 2, -1)])
        requests = [clock, orders.CancelOrder(id, "", 0), orders.DefineStrategy(id, "", legs), clock]
        live.send(*(each.encode() for each in requests))
    heard = []
    while sum(body[:3] == b"UTK" for body in heard) < 2 * 39:
        heard.append(await live.packet())
    await large.operate(Halt("XYZ"))
    while heard[-1][9:11] != b"UN":
        heard.append(await live.packet())
    heard = [body for body in heard if body[:1] == b"S"]
    live.close()
    await eventually(lambda: "BRK01" not in large.venue.gateway.connected)
    replayed = await stream_of(large, "BRK01")
    assert [int.from_bytes(body[1:9], "little") for body in replayed] == list(range(1, len(replayed) + 1))
    assert replayed[OPTIONS + 2 :] == heard
    assert sum(body[9:11] == b"SC" for body in heard) == 39 + 26
    await large.stop()
    await large.start(large.config)
    assert await stream_of(large, "BRK01") == replayed


async def test_a_member_that_comes_during_the_open_knows_every_option_and_finds_the_day_open(large):
    venue, slices_may_go_on, work = large.venue, asyncio.Event(), large.venue.backlog._work
    venue.scheduler.close()
    await venue.backlog.finished()

    async def held_back():
        await slices_may_go_on.wait()
        await work()

    venue.backlog._work = held_back
    venue.scheduler.open()
    early = await large.raw("BRK02")
    early.send(
        orders.NewOrder(
            1, "", OPTIONS, Side.BUY, 1, 100, Origin.CUSTOMER, TimeInForce.DAY, False, False, False, ""
        ).encode()
    )
    joining = asyncio.create_task(large.member("BRK01"))
    await early.until(b"0", heartbeats=True)  # in the middle of the opening
    early.write(packet(b"1"))
    assert venue.exchange.chores.is_opening
    assert not joining.done()
    slices_may_go_on.set()
    assert len((await joining).series) == OPTIONS
    while (answer := (await early.packet())[9:11]) not in (b"OA", b"OJ"):
        pass
    assert answer == b"OA"


async def test_a_lost_makers_quotes_cannot_trade_and_leave_the_feed(large):
    broker, tom = await large.member("BRK01"), await large.feed("tom")
    async with MemberClient(large.address(), "MM001", "DEMO") as maker:
        await quote_everything(maker)
    await broker.order(OPTIONS, Side.BUY, 5, 110, time_in_force="ioc")
    assert [type(each) for each in await reports(broker)] == [orders.Cancelled]
    tops = [update.message for update in await tom.refresh("Q") if isinstance(update.message, feeds.BothSides)]
    assert (len(tops), {top.bid_size + top.offer_size for top in tops}) == (OPTIONS, {0})


async def test_a_large_halt_restates_every_top(large):
    tom = await large.feed("tom")
    await large.operate(Halt("XYZ"))
    tops = [await next_of(tom, feeds.BothSides) for _ in range(OPTIONS)]
    assert [(top.product, top.bid_condition) for top in tops] == [(id, "T") for id in range(1, OPTIONS + 1)]


async def test_the_clock_is_answered_only_after_the_close_that_it_caused(harness, tmp_path):
    table = venue_table(OPTIONS)
    table["venue"]["hours"] = "00:00-23:00"
    await harness.start(config_of(table, tmp_path))
    broker = await harness.member("BRK01")
    await broker.order(1, Side.BUY, 1, 100)
    closing = harness.config.schedule.close_after(harness.venue.clock.now())
    await broker.advance_clock((closing - harness.venue.clock.now()) // 10**6)
    assert [type(each) for each in broker.reports_so_far()] == [orders.Cancelled, mei.SystemState]


@pytest.mark.parametrize("bytes_written", [0, 150_000, 400_000])
async def test_a_crash_between_slices_is_carried_on_from(large, bytes_written):
    maker, broker = await large.member("MM001", reconnect_seconds=0), await large.member("BRK01", reconnect_seconds=0)
    await quote_everything(maker)
    kept = await broker.order(OPTIONS, Side.BUY, 1, 50, time_in_force="gtc")
    venue, append, sizes = large.venue, large.venue.journal.append, []

    async def dying(number, data):
        if sum(sizes) > bytes_written:
            raise OSError("the power is off")
        sizes.append(len(data))
        await append(number, data)

    venue.journal.append = dying
    venue.scheduler.close()
    venue.scheduler.open()
    with pytest.raises(OSError, match="power"):
        await venue.while_committing(asyncio.Event().wait())
    await large.stop()
    venue = await large.start(large.config)
    if not venue.is_open:
        await large.roll()
    broker = await large.member("BRK01", replay=True)
    assert (len(broker.series), (await until(broker, orders.CarriedOver)).id, venue.exchange.day) == (OPTIONS, kept, 2)
    assert sum(len(each.bids.orders() + each.offers.orders()) for each in venue.exchange.options.values()) == 1
    assert "all events agree" in (await asyncio.to_thread(primebook, "replay", large.data)).stdout
