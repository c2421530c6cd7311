"""Across the end of a day, nobody misses a fill or a trade unawares."""

import asyncio

import pytest

from primebook import Disconnected, MemberClient, NotDelivered, Side, TimeInForce
from primebook.runtime.venue import PRIVATE_PORTS
from primebook.scenario.translation import START
from primebook.wire import feeds, mei, orders
from support.harness import eventually, next_of, until
from support.lossy import LossyLink


async def cross(venue, size):
    async with MemberClient(venue.address(), "BRK02", "DEMO") as other:
        await other.order(1, Side.SELL, size, 100)


async def bidder_that_is_cut_off(venue):
    link = await venue.proxy()
    broker = await venue.member("BRK01", via=link)
    await broker.order(1, Side.BUY, 9, 100, time_in_force=TimeInForce.GTC)
    link.cut()
    return link, broker


@pytest.mark.parametrize("restart", [False, True])
async def test_a_fill_from_before_the_roll_is_delivered_before_the_new_day(venue, restart):
    link, broker = await bidder_that_is_cut_off(venue)
    await cross(venue, 2)
    await venue.roll()
    await cross(venue, 3)
    if restart:
        await venue.stop()
        await venue.start()
    link.mend()
    told = [await until(broker, orders.Filled | orders.CarriedOver) for _ in range(3)]
    assert [(type(each), each.left) for each in told] == [
        (orders.Filled, 7),
        (orders.CarriedOver, 7),
        (orders.Filled, 4),
    ]
    await broker.order(1, Side.BUY, 1, 100)


async def test_a_member_that_had_missed_nothing_goes_on_and_repeats_nothing(venue):
    link, broker = await bidder_that_is_cut_off(venue)
    link.mend()
    venue.venue.scheduler.close()
    await until(broker, mei.SystemState)
    link.cut()
    venue.venue.scheduler.open()
    link.mend()
    assert (await until(broker, mei.SystemState)).status == "S"


async def test_a_request_that_waited_for_the_link_goes_to_the_new_day(venue):
    link, broker = await bidder_that_is_cut_off(venue)
    await cross(venue, 2)
    await venue.roll()
    order = asyncio.create_task(broker.order(2, Side.BUY, 1, 100))
    await cross(venue, 3)
    link.mend()
    assert await order in venue.venue.exchange.members["BR01"].orders


async def test_a_request_that_crosses_the_end_of_its_session_is_known_not_to_have_been_taken(venue):
    broker = await venue.member("BRK01")
    venue.venue.scheduler.close()
    venue.venue.scheduler.open()
    with pytest.raises(NotDelivered, match="the trading day ended"):
        await broker.order(1, Side.BUY, 1, 100)
    assert [await broker.order(1, Side.BUY, 1, 100)] == list(venue.venue.exchange.members["BR01"].orders)


async def test_a_member_whose_session_is_gone_is_told(venue):
    link, broker = await bidder_that_is_cut_off(venue)
    await cross(venue, 2)
    await venue.roll()
    await venue.roll()
    link.mend()
    with pytest.raises(Disconnected, match="session 1 has ended, and the venue no longer has it"):
        await until(broker, orders.Filled)


async def test_an_auction_that_ends_at_the_next_days_start_can_be_fetched(venue):
    link = await venue.proxy()
    broker = await venue.member("BRK01", via=link)
    await broker.prime(1, Side.BUY, 50, 105)
    link.cut()
    await venue.stop()
    await venue.start(start=START + 86_400 * 10**9)
    link.mend()
    assert (await until(broker, orders.Filled)).size == 50
    assert [(await until(broker, mei.SystemState)).status for _ in range(2)] == ["C", "S"]


async def test_a_login_that_names_the_previous_session_gets_what_is_left_of_it_and_nothing_else(venue):
    await venue.roll()
    client = await venue.connect()
    status, session, highest = await client.login("BRK01", session=1, sequence=26)
    assert (status, session, highest) == (b" ", 1, 27)
    assert [body[:1] + body[9:11] for body in await client.until()] == [b"SSU", b"SSN", b"C", b"E"]
    for sequence, expected in ((28, b"S"), (0, b"S"), (29, b"N")):  # `S` is what makes an older library move on
        assert (await (await venue.connect()).login("BRK02", session=1, sequence=sequence))[0] == expected


async def test_a_replay_that_the_roll_overtakes_is_finished_first(venue):
    slow = asyncio.Event()
    await venue.stop()
    await venue.start()
    read = venue.venue.journal.read

    async def read_slowly(number):
        await slow.wait()
        return await read(number)

    venue.venue.journal.read = read_slowly
    client = await venue.raw("BRK01", sequence=1)
    await venue.roll()
    slow.set()
    assert [body[:1] for body in await client.until()] == [b"S"] * 27 + [b"C", b"E"]


async def subscriber_that_is_cut_off(harness, udp):
    datagrams = await LossyLink.open(harness.stack, 1, 0)
    await harness.start(feeds=PRIVATE_PORTS["feeds"] | {"tom": {"port": 0, "udp": [datagrams.entry]}})
    link = await harness.proxy("tom")
    tom = await harness.feed("tom", via=link, udp=[datagrams.exit] if udp else [])
    link.cut()
    datagrams.loss = 1
    async with MemberClient(harness.address(), "BRK01", "DEMO") as broker:
        await broker.order(1, Side.BUY, 5, 100)
    await cross(harness, 5)

    async def mend():
        lost = datagrams.lost
        await eventually(lambda: datagrams.lost > lost)  # so End of Session has gone by too
        datagrams.loss = 0
        link.mend()

    return tom, mend


@pytest.mark.parametrize("udp", [False, True])
async def test_a_subscriber_cut_off_over_the_roll_fetches_the_last_trades(harness, udp):
    tom, mend = await subscriber_that_is_cut_off(harness, udp)
    await harness.roll()
    await mend()
    assert (await next_of(tom, feeds.LastSale)).size == 5
    states = [await next_of(tom, feeds.SystemState) for _ in range(2)]
    assert [(state.session, state.status) for state in states] == [(1, "C"), (2, "S")]


@pytest.mark.parametrize("udp", [False, True])
async def test_a_subscriber_whose_session_is_gone_is_told(harness, udp):
    tom, mend = await subscriber_that_is_cut_off(harness, udp)
    await harness.roll()
    await harness.roll()
    await mend()
    with pytest.raises(Disconnected, match="no longer has it"):
        await next_of(tom, feeds.LastSale)
