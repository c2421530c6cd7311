"""The trading day."""

import gc
import sys

import pytest

from primebook import Origin, RequestRejected, Side, TimeInForce
from primebook.engine.terms import Phase
from primebook.wire import feeds, mei, orders
from support.harness import at, eventually, next_of, reports, until

GTC = {"time_in_force": TimeInForce.GTC}
HOUR = 3_600_000


async def test_the_close_ends_auctions_and_cancels_all_but_gtc_orders(venue):
    maker, broker, router = await venue.member("MM001"), await venue.member("BRK01"), await venue.member("AWAY1")
    await maker.quote(1, (90, 5), None)
    day, kept = await broker.order(1, Side.BUY, 1, 100), await broker.order(1, Side.BUY, 2, 100, **GTC)
    await router.away_quote("CBOE", 3, None, (110, 3))
    routed = await broker.order(3, Side.BUY, 3, 110, **GTC)
    await broker.advance_clock(200)
    await broker.prime(2, Side.BUY, 50, 100)
    broker.reports_so_far()
    venue.venue.scheduler.close()
    told = await reports(broker)
    assert [report.ending for report in told if isinstance(report, orders.EventEnded)] == ["close"]
    assert [fill.size for fill in told if isinstance(fill, orders.Filled)] == [50, 50]
    assert [(each.id, each.cause) for each in told if isinstance(each, orders.Cancelled)] == [
        (routed, "unanswered"),
        (day, "close"),
    ]
    assert told[-1].status == "C"
    assert len(await reports(maker, mei.QuoteProtection)) == 1
    with pytest.raises(RequestRejected, match="closed"):
        await broker.order(1, Side.BUY, 1, 100)
    await broker.cancel(kept)


async def test_a_new_day_has_a_new_session_fresh_ids_and_gtc_orders_in_their_old_order(venue):
    first, second, tom = await venue.member("BRK01"), await venue.member("BRK02"), await venue.feed("tom")
    earlier = await second.order(1, Side.BUY, 5, 100, **GTC)
    await first.order(1, Side.SELL, 1, 100)
    await first.order(1, Side.BUY, 5, 100, **GTC)
    spread = await first.complex_order({3: 1, 1: -1}, Side.BUY, 2, -50, **GTC)
    await next_of(tom, feeds.LastSale)
    raw = await venue.raw("MM001")
    await first.advance_clock(15 * HOUR)
    assert (await raw.until())[-1] == b"E"
    assert (await (await venue.connect()).login("MM002", session=1))[:2] == [b"S", 2]
    carried = await until(second, orders.CarriedOver)
    assert (carried.id, carried.limit, carried.left) == (earlier, 100, 4)
    _, carried = await until(first, orders.CarriedOver), await until(first, orders.CarriedOver)
    assert (carried.id, carried.side, carried.limit) == (spread, Side.BUY, -50)
    assert [(await next_of(tom, feeds.SystemState)).session for _ in range(2)] == [1, 2]
    assert (await next_of(tom, feeds.OneSide)).size == 9
    used_yesterday = orders.NewOrder(1, "", 1, Side.SELL, 1, 100, Origin.FIRM, TimeInForce.DAY, False, False, False, "")
    assert isinstance(await first.request(used_yesterday), orders.Accepted)
    assert (await until(second, orders.Filled)).trade == 1


async def test_expired_options_are_delisted_and_the_demo_lists_new_ones(harness):
    await harness.start(start=at("2027-01-15 15:00"))
    broker = await harness.member("BRK01")
    await broker.order(1, Side.BUY, 1, 100, **GTC)
    await broker.complex_order({1: 1, 7: -1}, Side.BUY, 1, -500, **GTC)
    await broker.advance_clock(10 * HOUR)
    assert [(await until(broker, orders.Cancelled)).cause for _ in range(2)] == ["expired"] * 2
    await eventually(lambda: max(broker.series, default=0) == 36)
    assert {series.expiry for series in broker.series.values()} == {"20270219", "20270319"}
    assert not broker.strategies


async def test_options_expire_at_the_close_and_not_at_the_next_open(harness):
    await harness.start(start=at("2027-01-15 15:00"), venue={"hours": "09:30-16:00"})
    broker = await harness.member("BRK01")
    await broker.order(1, Side.BUY, 1, 100, **GTC)
    await broker.advance_clock(HOUR)
    assert [each.cause for each in await reports(broker, orders.Cancelled)] == ["expired"]
    assert {series.expiry for series in broker.series.values()} == {"20270219"}


async def test_set_hours_skip_nights_and_weekends(harness):
    await harness.start(start=at("2026-12-18 08:00"), venue={"hours": "09:30-16:00"})
    exchange, states = harness.venue.exchange, []
    for hours in (0, 2, 7, 18, 24, 24):
        harness.venue.sequencer.advance_clock(hours * HOUR)
        harness.venue.sequencer.keep_schedule()
        states.append((exchange.phase is Phase.OPEN, exchange.date[-2:]))
    assert states == [(False, "18"), (True, "18"), (False, "18"), (False, "18"), (False, "18"), (True, "21")]


async def test_memory_does_not_grow_from_day_to_day(venue):
    maker, broker, counts = await venue.member("MM001"), await venue.member("BRK01"), []
    for _ in range(4):
        for product in range(1, 13):
            await maker.quote(product, (90, 5), (120, 5))
            await broker.prime(product, Side.BUY, 50, 110)
            await broker.order(product, Side.BUY, 1, 100)
            await broker.complex_order({product: 1, product % 12 + 1: -1}, Side.BUY, 1, -500)
        venue.venue.scheduler.close()
        venue.venue.scheduler.open()
        for client in (maker, broker):
            await until(client, mei.SystemState)
            await anext(r async for r in client.reports() if isinstance(r, mei.SystemState) and r.status == "P")
            await client.advance_clock(0)
        gc.collect()
        references = sys.getrefcount(venue.venue.exchange.members["BR01"])  # each order that is still alive holds one
        counts.append((references, len(venue.venue.committer.state.snapshot())))
    assert counts[-1][0] < 5
    assert counts[-1][1] < counts[1][1] * 1.05  # the drop copy keeps two days, and ids gain digits
