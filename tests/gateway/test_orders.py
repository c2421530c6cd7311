"""Orders, through the library."""

import time

import pytest

from primebook import MemberClient, Origin, RequestRejected, Side, TimeInForce
from primebook.wire import orders
from support.harness import reports


async def test_an_order_is_filled_replaced_and_cancelled(venue):
    buyer, seller = await venue.member("BRK01"), await venue.member("BRK02")
    order = await buyer.order(1, Side.BUY, 10, 100)
    await seller.order(1, Side.SELL, 4, None)
    await buyer.replace(order, 7, 101)
    await buyer.cancel(order)
    fill, cancel = await reports(buyer)
    assert fill == orders.Filled(fill.time, order, "BR01", 1, 0, 1, Side.BUY, 100, 4, 6)
    assert cancel == orders.Cancelled(fill.time, order, "BR01", 3, 0, "requested")


async def test_a_member_can_touch_only_its_own_orders_and_mpids(venue):
    owner, other, impostor = (
        await venue.member("BRK01"),
        await venue.member("BRK02"),
        await venue.member("MM001", mpid="BR01"),
    )
    order = await owner.order(1, Side.BUY, 10, 100)
    for attempt, reason in [
        (other.cancel(order), "unknown_order"),
        (other.replace(order, 1, 100), "unknown_order"),
        (impostor.cancel(order), "unknown_mpid"),
    ]:
        with pytest.raises(RequestRejected, match=reason):
            await attempt
    assert await reports(owner) == []


async def test_roles_limit_what_a_login_sends(venue):
    maker, broker = await venue.member("MM001"), await venue.member("BRK01")
    for attempt in (
        maker.order(1, Side.BUY, 1, 100, origin=Origin.CUSTOMER),
        maker.prime(1, Side.BUY, 50, 100),
        broker.order(1, Side.BUY, 1, 100, origin=Origin.MM),
        broker.away_quote("CBOE", 1, (100, 1), None),
    ):
        with pytest.raises(RequestRejected, match="not_permitted"):
            await attempt


async def test_a_field_with_no_such_code_is_rejected_by_name(venue):
    client = await venue.raw("BRK01")
    good = orders.NewOrder(
        1, "BR01", 1, Side.BUY, 1, 100, Origin.FIRM, TimeInForce.DAY, False, False, False, ""
    ).encode()
    client.send(good[:14] + b"\xff" + good[15:], good[:6] + b"\xff\xff\xff\xff" + good[10:], good)
    side, mpid = [orders.Rejected.decode((await client.message(b"OJ"))[1]) for _ in range(2)]
    assert (side.reason, side.detail[:5]) == ("bad_field", "side:")
    assert (mpid.reason, mpid.mpid) == ("unknown_mpid", "????")
    assert orders.Accepted.decode((await client.message(b"OA"))[1]).id == 1


async def test_a_manual_clock_holds_an_auction_until_told(venue):
    broker = await venue.member("BRK01")
    await broker.prime(1, Side.BUY, 50, 105)
    await broker.advance_clock(99)
    assert [type(report) for report in broker.reports_so_far()] == [orders.EventStarted]
    await broker.advance_clock(1)
    assert [type(report) for report in broker.reports_so_far()] == [orders.EventEnded, orders.Filled, orders.Filled]


async def test_on_the_real_clock_an_auction_ends_by_itself_and_never_early(harness):
    await harness.start(manual=False)
    broker = await harness.member("BRK01")
    with pytest.raises(RequestRejected, match="--clock manual"):
        await broker.advance_clock(100)
    for _ in range(3):
        sent = time.monotonic()
        await broker.prime(1, Side.BUY, 50, 105)
        started, ended, _, _ = [await anext(broker.reports()) for _ in range(4)]
        assert time.monotonic() - sent >= 0.1
        assert ended.ending == "timer"
        assert (ended.time - started.time) % (86_400 * 10**9) >= 100_000_000


async def test_a_new_client_carries_on_from_the_ids_of_the_day(venue):
    async with MemberClient(venue.address(), "BRK01", "DEMO") as first:
        await first.order(1, Side.BUY, 1, 100)
    async with MemberClient(venue.address(), "BRK01", "DEMO") as second:
        assert await second.order(1, Side.BUY, 1, 100) == 2
