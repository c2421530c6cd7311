"""Mass cancels, the Aggregate Risk Manager, cancel on disconnect, the kill switch and members' limits."""

import struct

import pytest

from primebook import MemberClient, Origin, RequestRejected, Side, TimeInForce
from primebook.engine.commands import KillSwitch, SetLimits
from primebook.wire import codec, feeds, mei, mei_protection, orders
from support.harness import next_of, reports
from support.raw import bulk_quote, equote
from support.venues import config_of, venue_table

XYZ, ALL = b"XYZ".ljust(11), b" " * 11
QUOTE = (1, 10000, 10, b"B")


def broker_login(**options):
    return {"BRK01": {"secret": "DEMO", "roles": ["orders"], "mpids": ["BR01"], **options}}


async def answer(client, message, code):
    client.send(message)
    kind, reply = await client.message(code)
    assert (kind, reply[2:10]) == (b"U", message[2:10])
    return reply[10:]


async def quote_status(maker, product=1):
    return (await answer(maker, bulk_quote(1, b"MM01", (product, *QUOTE[1:])), b"QR"))[11:12]


async def bid_size(venue, product=1):
    return (await (await venue.feed("tom")).refresh("Q"))[product - 1].message.bid_size


async def rejected(request, reason):
    with pytest.raises(RequestRejected, match=reason):
        await request


async def test_a_mass_cancel_locks_one_class_until_it_is_reset(venue):
    maker = await venue.raw("MM001")
    cancel, reset = (
        struct.pack("<2sI4sQ11s4x", b"xq", 5, b"MM01", 0, XYZ),
        struct.pack("<2sI4s11s", b"PX", 6, b"MM01", XYZ),
    )
    await quote_status(maker)
    assert await answer(maker, cancel, b"XR") == b" "
    assert (await maker.message(b"QP"))[1][10:] == b"MM01" + XYZ + b"U"
    assert await bid_size(venue) == 0
    assert (await quote_status(maker), await quote_status(maker, 13)) == (b"R", b" ")
    maker.send(equote(2, b"MM01", *QUOTE))
    assert (await maker.message(b"ER"))[1][-1:] == b"5"
    assert await answer(maker, cancel, b"XR") == b"N"
    assert await answer(maker, reset, b"PR") == b" "
    assert await quote_status(maker) == b" "


async def test_each_half_of_a_mass_cancel_has_its_own_status(venue):
    maker = await venue.raw("MM001")
    for underlying, halves, statuses in [
        (XYZ, b"QN", b" Q"),
        (XYZ, b"QY", b"N "),
        (ALL, b"QN", b"UU"),
        (b"NOPE".ljust(11), b"YY", b"UU"),
        (XYZ, b"NN", b"JJ"),
    ]:
        assert (
            await answer(maker, struct.pack("<2sI4sQ11s2s8x", b"xk", 1, b"MM01", 0, underlying, halves), b"XP")
            == statuses
        )
    maker.send(equote(2, b"MM01", *QUOTE))
    assert (await maker.message(b"ER"))[1][-1:] == b" "
    assert await answer(maker, struct.pack("<2sI4s11s2s8x", b"PC", 3, b"MM01", ALL, b"YN"), b"PK") == b" Q"
    assert await quote_status(maker) == b" "


async def test_messages_that_are_not_implemented_are_refused_in_their_own_way(venue):
    maker = await venue.raw("MM001")
    assert await answer(maker, struct.pack("<2sI4scIc4x", b"SS", 1, b"MM01", b"P", 0, b"N"), b"SR") == bytes(4) + b"E"
    assert await answer(maker, struct.pack("<2sI4sc11sII", b"2S", 2, b"MM01", b"S", XYZ, 3, 1000), b"2R") == XYZ + b"E"


async def test_arm_settings_are_checked_and_announced(venue):
    maker = await venue.raw("MM001")
    for action, percent, period, status in [
        (b"D", 0, 0, b"N"),
        (b"?", 100, 100, b"A"),
        (b"S", 0, 100, b"P"),
        (b"S", 100, 150, b"D"),
        (b"S", 105, 200, b" "),
    ]:
        request = struct.pack("<2sI4sc11sIH", b"AS", 1, b"MM01", action, XYZ, percent, period)
        assert await answer(maker, request, b"AA") == XYZ + status
    kind, notice = await maker.message(b"AN")
    assert (kind, notice[10:]) == (b"S", b"MM01" + XYZ + struct.pack("<IH", 105, 200) + b"ST")


async def test_arm_sums_fills_over_the_class_within_its_period(venue):
    maker, broker = await venue.member("MM001"), await venue.member("BRK01")
    await maker.set_arm(100, 1000)
    for product in (1, 2, 3, 13):
        await maker.quote(product, (100, 3), (110, 3))
    await broker.order(1, Side.BUY, 2, None)
    await broker.advance_clock(1000)
    for product in (1, 2, 13):
        await broker.order(product, Side.SELL, 1, None)
    assert await reports(maker, mei.QuoteProtection) == []
    await broker.order(3, Side.SELL, 1, None)
    assert [(notice.underlying, notice.reason) for notice in await reports(maker, mei.QuoteProtection)] == [
        ("XYZ", "R")
    ]
    assert (await bid_size(venue, 2), await bid_size(venue, 13)) == (0, 2)
    await rejected(maker.quote(1, (100, 3), None), "quote_protection")
    await maker.reset_protection("XYZ")
    await maker.quote(1, (100, 3), None)
    await maker.set_arm(None)
    await broker.order(1, Side.SELL, 3, None)
    assert [type(report) for report in await reports(maker)] == [mei_protection.ArmNotice, mei.Execution]


async def test_arm_acts_between_the_entries_of_one_bulk(venue):
    maker, other = await venue.member("MM001"), await venue.member("MM002")
    await maker.set_arm(100)
    for product in (1, 2):
        await maker.quote(product, (100, 5), None)
    await other.bulk_quote(mei.QuoteEntry(product, 100, 5, Side.SELL) for product in (1, 2))
    assert len(await reports(maker, mei.Execution)) == 1


async def test_a_disconnect_pulls_quotes_and_the_owner_hears_on_its_return(venue):
    async with MemberClient(venue.address(), "MM001", "DEMO") as maker:
        await maker.quote(1, (100, 10), None)
        await maker.order(1, Side.BUY, 1, 99, origin=Origin.MM)
    assert await bid_size(venue) == 1
    again = await venue.member("MM001", replay=True)
    assert [notice.reason for notice in await reports(again, mei.QuoteProtection)] == ["E"]


async def test_cancel_on_disconnect_spares_paired_and_gtc_orders(harness):
    await harness.start(logins=broker_login(cancel_orders_on_disconnect=True))
    async with MemberClient(harness.address(), "BRK01", "DEMO") as broker:
        day = await broker.order(1, Side.BUY, 10, 100)
        await broker.order(1, Side.BUY, 10, 100, time_in_force=TimeInForce.GTC)
        pair = await broker.prime(2, Side.BUY, 50, 100)
    again = await harness.member("BRK01", replay=True)
    await again.advance_clock(100)
    told = await reports(again, orders.Cancelled, orders.Filled)
    assert [(type(report), report.id) for report in told] == [
        (orders.Cancelled, day),
        (orders.Filled, pair.agency),
        (orders.Filled, pair.contra),
    ]


async def test_the_kill_switch_clears_a_member_out_until_it_is_released(venue):
    maker, broker, ais = await venue.member("MM001"), await venue.member("BRK01"), await venue.feed("ais")
    await maker.quote(1, (100, 10), None)
    await maker.order(1, Side.BUY, 1, 99, origin=Origin.MM, time_in_force=TimeInForce.GTC)
    await broker.prime(2, Side.BUY, 50, 100)
    await maker.respond(await next_of(ais, feeds.LiquidityEvent), 5, 99)
    await venue.operate(KillSwitch("MM01", True), KillSwitch("BR01", True))
    pulled, *cancelled = await reports(maker)
    assert (pulled.reason, [each.cause for each in cancelled]) == ("K", ["kill_switch"] * 2)
    await rejected(broker.order(1, Side.BUY, 1, 100), "kill_switch")
    await rejected(maker.reset_protection(), "kill_switch")
    await broker.advance_clock(100)
    assert [fill.size for fill in await reports(broker, orders.Filled)] == [50, 50]
    await venue.operate(KillSwitch("MM01", False))
    await maker.quote(1, (100, 10), None)


async def test_size_notional_and_open_order_limits(harness):
    await harness.start(logins=broker_login(max_size=100, max_notional=10_000), limits={"open_orders": 2})
    broker = await harness.member("BRK01")
    await rejected(broker.order(1, Side.BUY, 101, 1), "size_limit")
    await rejected(broker.prime(1, Side.BUY, 100, 101), "notional_limit")
    offer = await broker.order(1, Side.SELL, 20, 500)
    await rejected(broker.replace(offer, 21, 500), "notional_limit")
    await rejected(broker.order(1, Side.BUY, 21, None), "notional_limit")
    await broker.order(1, Side.BUY, 100, 100)
    await rejected(broker.order(1, Side.BUY, 1, 100), "too_many_orders")


async def test_the_price_collar(harness):
    await harness.start(settings={"price_collar": "0.50"})
    maker, broker = await harness.member("MM001"), await harness.member("BRK01")
    await maker.quote(1, (100, 5), (110, 5))
    await broker.order(1, Side.SELL, 5, 900)
    await rejected(broker.order(1, Side.BUY, 1, 161), "price_collar")
    await rejected(broker.order(1, Side.SELL, 1, 49), "price_collar")
    await rejected(broker.order(1, Side.BUY, 6, None), "price_collar")
    await broker.order(1, Side.BUY, 1, 160)
    await broker.order(1, Side.BUY, 4, None)


async def test_a_login_is_held_to_its_origins_in_every_kind_of_request(harness):
    logins = {"BRK01": {"secret": "DEMO", "roles": ["orders", "feeds"], "mpids": ["BR01"], "origins": ["firm"]}}
    await harness.start(logins=logins | {"FEED1": {"secret": "DEMO", "roles": ["feeds"]}})
    broker, ais = await harness.member("BRK01"), await harness.feed("ais")
    await broker.prime(1, Side.BUY, 50, 100, origin=Origin.FIRM)
    rfr = await next_of(ais, feeds.LiquidityEvent)
    await broker.define_strategy({1: 1, 3: -1})
    for origin in (Origin.CUSTOMER, Origin.MM):
        await rejected(broker.order(2, Side.BUY, 1, 100, origin=origin), "not_permitted")
        await rejected(broker.respond(rfr, 5, 99, origin=origin), "not_permitted")
        await rejected(broker.complex_order(1, Side.BUY, 1, 5, origin=origin), "not_permitted")
        await rejected(broker.complex_order({2: 1, 4: -1}, Side.BUY, 1, 5, origin=origin), "not_permitted")
        await rejected(broker.prime(2, Side.BUY, 50, 100, origin=origin), "not_permitted")
        await rejected(broker.prime(2, Side.BUY, 50, 100, origin=Origin.FIRM, contra_origin=origin), "not_permitted")
    await rejected(broker.solicit(2, Side.BUY, 500, 100, origin=Origin.FIRM), "not_permitted")


async def test_responses_and_complex_orders_are_held_to_the_limits_and_the_kill_switch(venue):
    maker, broker, ais = await venue.member("MM001"), await venue.member("BRK01"), await venue.feed("ais")
    await broker.prime(1, Side.BUY, 50, 100)
    rfr = await next_of(ais, feeds.LiquidityEvent)
    for change, size, reason in (
        (SetLimits("MM01", 10, 0, 0), 11, "size_limit"),
        (SetLimits("MM01", 0, 100_000, 0), 11, "notional_limit"),
        (KillSwitch("MM01", True), 1, "kill_switch"),
    ):
        await venue.operate(change)
        await rejected(maker.respond(rfr, size, 100), reason)
        await rejected(maker.complex_order({2: 1, 4: -1}, Side.BUY, size, 100, origin=Origin.MM), reason)


async def test_a_login_with_many_large_pulls_waiting_waits_for_them(harness, tmp_path):
    await harness.start(config_of(venue_table(options=400), tmp_path))
    maker, most_waiting = await harness.raw("MM001"), []
    pulls, committer = harness.venue.exchange.chores.pulls, harness.venue.committer
    for first in range(1, 401, 50):
        maker.send(bulk_quote(first, b"MM01", *((product, 10_000, 1, b"B") for product in range(first, first + 50))))
        await maker.message(b"QR")
    committer.observers.append(lambda _: most_waiting.append(len(pulls)))
    cancel, reset = mei_protection.MassQuoteCancel(1, "MM01", 0, ""), mei_protection.QuoteReset(2, "MM01", "")
    maker.send(*[codec.encode(cancel), codec.encode(reset)] * 600)
    for _ in range(600):
        await maker.message(b"PR")
    assert 0 < max(most_waiting) < 60
