import struct

import pytest

from primebook import MemberClient, Origin, RequestRejected, Side
from primebook.wire import feeds, mei, orders
from support.harness import eventually, next_of, reports


async def routed_order(venue):
    """A customer's order for 10, all of it away at 1.10."""
    broker, router = await venue.member("BRK01"), await venue.member("AWAY1")
    await router.away_quote("CBOE", 1, None, (110, 10))
    await broker.order(1, Side.BUY, 10, 115)
    await broker.advance_clock(200)
    (iso,) = await reports(router, orders.RouteOrder)
    broker.reports_so_far()
    return broker, router, iso


async def test_the_expected_price_can_differ_from_the_price_routed(venue):
    broker, router = await venue.member("BRK01"), await venue.member("AWAY1")
    ais, tom = await venue.raw("FEED1", "ais"), await venue.feed("tom")
    await router.away_quote("CBOE", 1, None, (110, 10))
    await broker.order(1, Side.BUY, 10, 115)
    fields = (b"L", 0, 1, b"R", 1, 11000, b"B", 0, 10, 0, 0, b"    ", b"5")
    assert (await ais.message(b"L"))[1] == struct.pack("<cIIcIIcIIII4sc7x", *fields)
    assert (await anext(aiter(tom))).message == feeds.CustomerBid(0, 1, 109, 10, 10, "B")
    await router.away_quote("CBOE", 1, None, (112, 50))
    await broker.advance_clock(200)
    (iso,) = await reports(router, orders.RouteOrder)
    assert (iso.exchange, iso.side, iso.size, iso.price) == ("CBOE", Side.BUY, 10, 112)
    await router.report_route(iso.route, 10)
    (fill,) = await reports(broker, orders.FilledAway)
    assert (fill.price, fill.size, fill.left) == (112, 10, 0)


async def test_with_no_router_the_owner_is_told_and_the_order_is_managed(venue):
    broker = await venue.member("BRK01")
    async with MemberClient(venue.address(), "AWAY1", "DEMO") as router:
        await router.away_quote("CBOE", 1, None, (110, 10))
        on_timer = await broker.order(1, Side.BUY, 10, 115)
    market = await broker.order(1, Side.BUY, 5, None)
    await broker.advance_clock(200)
    told = await reports(broker, orders.RouteStatus, orders.Cancelled)
    assert [(report.id, getattr(report, "status", "cancelled")) for report in told] == [
        (market, "N"),
        (market, "cancelled"),
        (on_timer, "N"),
    ]
    await broker.order(1, Side.SELL, 10, 100, origin=Origin.FIRM)
    assert {fill.price for fill in await reports(broker, orders.Filled)} == {110}


async def test_an_unanswered_route_is_flagged_stays_away_and_can_fill_only_once(venue):
    broker, router, iso = await routed_order(venue)
    await broker.advance_clock(1000)
    assert [(report.status, report.size) for report in await reports(broker)] == [("O", 10)]
    await broker.order(1, Side.SELL, 10, 100, origin=Origin.FIRM)
    assert await reports(broker) == []
    await router.report_route(iso.route, 6)
    assert [(type(report), report.size) for report in await reports(broker)][:3] == [
        (orders.FilledAway, 6),
        (orders.RouteStatus, 4),
        (orders.Filled, 4),
    ]
    with pytest.raises(RequestRejected, match="unknown_order"):
        await router.report_route(iso.route, 6)


async def test_only_a_router_may_report(venue):
    broker, _, iso = await routed_order(venue)
    with pytest.raises(RequestRejected, match="not_permitted"):
        await broker.report_route(iso.route, 10)


async def test_a_router_that_drops_its_line_still_answers_what_it_was_sent(venue):
    broker, router, iso = await routed_order(venue)
    first = venue.venue.gateway.connected["AWAY1"]
    first.goodbye("A", "test")
    await eventually(lambda: venue.venue.ports.order_entry.routers)
    await router.report_route(iso.route, 10)
    assert len(await reports(broker, orders.FilledAway)) == 1


async def test_iso_prime_and_solicitation_print_their_conditions(venue):
    broker, tom = await venue.member("BRK01"), await venue.feed("tom")
    await broker.order(1, Side.SELL, 5, 104, origin=Origin.FIRM)
    await broker.prime(1, Side.BUY, 50, 105, iso=True)
    await broker.solicit(2, Side.SELL, 500, 105)
    await broker.advance_clock(100)
    sales = [await next_of(tom, feeds.LastSale) for _ in range(3)]
    assert [(sale.size, sale.condition) for sale in sales] == [(5, "S"), (45, "b"), (500, "a")]


@pytest.mark.parametrize(
    ("size", "limit", "quantities"),
    [
        (4, 110, (0, 4, 0, 0)),
        (30, 110, (0, 10, 20, 0)),
        (30, 111, (0, 10, 20, 20)),
        (30, 112, (7, 10, 13, 13)),
        (12, None, (2, 10, 0, 0)),
    ],
)
async def test_the_route_notification_splits_the_remaining_size(venue, size, limit, quantities):
    ais, maker, router, broker = await venue.feed("ais"), *[await venue.member(n) for n in ("MM001", "AWAY1", "BRK01")]
    await maker.quote(1, (100, 5), (112, 7))
    await router.away_quote("CBOE", 1, None, (110, 6))
    await router.away_quote("PHLX", 1, None, (110, 4))
    await broker.order(1, Side.BUY, size, limit)
    notice = await next_of(ais, feeds.LiquidityEvent)
    assert (notice.matched_size, notice.route_size, notice.imbalance_size, notice.must_fill_size) == quantities
    assert notice.size == size


async def test_an_equote_that_names_a_route_timer_trades_at_once(venue):
    ais, maker, router, broker = await venue.feed("ais"), *[await venue.member(n) for n in ("MM001", "AWAY1", "BRK01")]
    await router.away_quote("CBOE", 1, None, (110, 6))
    await broker.order(1, Side.BUY, 5, 110)
    await maker.equote(1, Side.SELL, 9, 109, type="A", event=(await next_of(ais, feeds.LiquidityEvent)).event)
    assert [(fill.size, fill.price) for fill in await reports(broker, orders.Filled)] == [(5, 110)]
    assert [notice.size for notice in await reports(maker, mei.CancelNotice)] == [4]
