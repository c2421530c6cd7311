"""The library at its edges."""

import asyncio
from decimal import Decimal

import pytest

from primebook import Disconnected, FeedSubscriber, MemberClient, Origin, PrimebookError, Side, TimeInForce, cents
from primebook.runtime.venue import PRIVATE_PORTS
from primebook.scenario.translation import START
from primebook.wire import ctom, feeds, mei, orders
from primebook.wire.reference import wire_legs
from support.harness import eventually, next_of
from support.lossy import LossyLink


@pytest.mark.parametrize("partitioned", [False, True])
@pytest.mark.parametrize("turns", range(4))
async def test_a_task_cancelled_as_it_leaves_loses_its_login_and_its_quotes(venue, partitioned, turns):
    leaving = asyncio.Event()

    async def make_a_market():
        async with MemberClient({1: venue.address()} if partitioned else venue.address(), "MM001", "DEMO") as maker:
            await maker.quote(1, (100, 10), None)
            leaving.set()

    task = asyncio.create_task(make_a_market())
    await leaving.wait()
    for _ in range(turns):
        await asyncio.sleep(0)
    task.cancel()
    await eventually(lambda: not venue.venue.gateway.connected)
    assert not venue.venue.exchange.options[1].bids.levels


async def test_a_udp_subscriber_can_leave_at_the_day_roll(harness):
    link = await LossyLink.open(harness.stack, 1, 0)
    await harness.start(feeds=PRIVATE_PORTS["feeds"] | {"tom": {"port": 0, "udp": [link.entry]}})
    link.delays = (0,)
    for session in range(1, 6):
        async with (
            asyncio.timeout(20),
            FeedSubscriber("tom", harness.address("tom"), "FEED1", "DEMO", udp=[link.exit]) as tom,
        ):
            await harness.roll()
            assert (await next_of(tom, feeds.SystemState)).session == session


async def test_a_client_is_entered_once_and_used_inside(venue):
    member = MemberClient(venue.address(), "BRK01", "DEMO")
    subscriber = FeedSubscriber("ais", venue.address("ais"), "FEED1", "DEMO")
    for attempt in (member.order(1, Side.BUY, 1, 100), anext(member.reports()), anext(aiter(subscriber))):
        with pytest.raises(PrimebookError, match="inside `async with`"):
            await attempt
    for client in (member, subscriber):
        async with client:
            with pytest.raises(PrimebookError, match="entered once already"):
                await client.__aenter__()
        with pytest.raises(PrimebookError, match="entered once already"):
            await client.__aenter__()
    assert not venue.venue.gateway.connected


@pytest.mark.parametrize("partitioned", [False, True])
async def test_an_entry_that_failed_can_be_tried_again(venue, partitioned):
    link = await venue.proxy()
    client = MemberClient({1: link.address} if partitioned else link.address, "BRK01", "DEMO")
    link.cut()
    with pytest.raises(Disconnected):
        await client.__aenter__()
    link.mend()
    async with client:
        assert await client.order(1, Side.BUY, 1, 100) == 1


@pytest.mark.parametrize("taken", [[2**32 - 1], [2**32 - 2, 1, 2**31], [2, 2**32 - 1, 3]])
async def test_ids_near_the_top_leave_the_others_free(venue, taken):
    async with MemberClient(venue.address(), "BRK01", "DEMO") as first:
        for id in taken:
            terms = (Origin.FIRM, TimeInForce.GTC, False, False, False, "")
            assert isinstance(await first.request(orders.NewOrder(id, "", 1, Side.BUY, 1, 1, *terms)), orders.Accepted)
        await first.prime(2, Side.BUY, 50, 100)
    await venue.roll()
    again = await venue.member("BRK01")
    assert not {await again.order(1, Side.BUY, 1, 1) for _ in range(5)} & set(taken)


@pytest.mark.parametrize("extra", [1, 15, 31])
def test_bytes_after_a_strategys_legs_are_skipped(extra):
    legs = wire_legs([(1, 1), (3, -2)])
    for message in (ctom.Strategy(0, 1, "XYZ", "A", "N", 2, legs), mei.StrategyUpdate(0, 1, "XYZ", "A", "N", 2, legs)):
        assert type(message).decode(message.encode() + b"\1" * extra) == message


@pytest.mark.parametrize("udp", [False, True])
async def test_an_update_has_its_time_wherever_the_subscriber_began(harness, udp):
    link = await LossyLink.open(harness.stack, 1, 0)
    await harness.start(feeds=PRIVATE_PORTS["feeds"] | {"tom": {"port": 0, "udp": [link.entry]}})
    broker, options = await harness.member("BRK01"), {"udp": [link.exit] if udp else []}
    await broker.advance_clock(2500)
    await asyncio.gather(*(broker.order(1, Side.BUY, 1, price) for price in range(1, 200)))
    last = (await broker.advance_clock(1000)).tom_sequence
    async with FeedSubscriber("tom", harness.address("tom"), "FEED1", "DEMO", from_sequence=last, **options) as tom:
        assert (await anext(aiter(tom)))[:2] == (last, START + 2500 * 10**6)
    await broker.order(1, Side.BUY, 1, 300)
    live = await harness.feed("tom", **options)
    await broker.order(1, Side.BUY, 1, 301)
    assert (await anext(aiter(live))).time == START + 3500 * 10**6


@pytest.mark.parametrize(
    ("price", "expected"),
    [
        (1.05, 105),
        (Decimal("1.05"), 105),
        (Decimal("1.050"), 105),
        (0.1 + 0.2, 30),
        (-1.15, -115),
        (20, 2000),
        (0.0, 0),
    ],
)
def test_cents_takes_numbers(price, expected):
    assert cents(price) == expected


@pytest.mark.parametrize("price", [1.055, Decimal("1.051"), float("nan"), float("inf"), True, None])
def test_cents_never_rounds_a_price(price):
    with pytest.raises(ValueError, match="at most two decimals"):
        cents(price)


async def test_a_wire_code_for_a_side_is_told_what_to_use(venue):
    broker = await venue.member("BRK01")
    with pytest.raises(ValueError, match=r"'B' is not valid: use Side\.BUY or Side\.SELL"):
        await broker.order(1, "B", 1, 100)
    with pytest.raises(ValueError, match=r"Origin\.CUSTOMER"):
        await broker.order(1, Side.BUY, 1, 100, origin="5")
