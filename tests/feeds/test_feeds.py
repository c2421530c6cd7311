"""The feeds, byte for byte, over TCP and UDP."""

import asyncio
import socket
import struct

import pytest

from primebook import Origin, Side
from primebook.engine.commands import Halt
from primebook.runtime.venue import PRIVATE_PORTS
from primebook.scenario.translation import START
from primebook.wire import feeds, mach
from support.harness import next_of
from support.raw import packet


@pytest.fixture
def receiver():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as bound:
        bound.bind(("127.0.0.1", 0))
        bound.settimeout(10)
        yield bound


async def whole_day(venue, feed):
    subscriber = await venue.raw("FEED1", feed, sequence=1)
    return [body[9:] for body in await subscriber.until(b"C")]


async def test_the_rfr(venue):
    broker, ais = await venue.member("BRK01"), await venue.raw("FEED1", "ais")
    await broker.advance_clock(1250)
    await broker.prime(3, Side.SELL, 50, 105)
    assert await ais.message(b"1") == (b"S", struct.pack("<cI", b"1", START // 10**9 + 1))
    fields = (b"L", 250_000_000, 3, b"P", 1, 10500, b"A", 50, 0, 0, 0, b"    ", b"5")
    assert await ais.message(b"L") == (b"S", struct.pack("<cIIcIIcIIII4sc7x", *fields))


async def test_responses_and_names_never_reach_a_feed(venue):
    broker, maker, ais = await venue.member("BRK01"), await venue.member("MM001"), await venue.feed("ais")
    await broker.prime(1, Side.BUY, 50, 105)
    before = await broker.advance_clock(0)
    await maker.respond(await next_of(ais, feeds.LiquidityEvent), 10, 104)
    after = await broker.advance_clock(0)
    assert (after.ais_sequence, after.tom_sequence) == (before.ais_sequence, before.tom_sequence)
    await broker.advance_clock(100)
    day = [message for feed in feeds.PROTOCOLS for message in await whole_day(venue, feed)]
    assert [message[-1:] for message in day if message[:1] == b"T"] == [b"a", b"a"]
    assert not [message for message in day if b"BR01" in message or b"MM01" in message]


async def test_top_of_market_and_trades(venue):
    maker, broker = await venue.member("MM001"), await venue.member("BRK01")
    await maker.quote(1, (100, 10), (110, 20))
    await broker.order(1, Side.BUY, 3, 100)
    await broker.order(1, Side.BUY, 4, 101)
    await broker.order(1, Side.BUY, 5, 110, origin=Origin.FIRM)
    await broker.order(1, Side.BUY, 15, 110, origin=Origin.FIRM, iso=True)
    await broker.order(1, Side.SELL, 70_000, 120, origin=Origin.PRO_CUSTOMER)
    await venue.operate(Halt("XYZ"))
    assert (await whole_day(venue, "tom"))[26:36] == [
        struct.pack("<cIIHHHcHHHc", b"d", 0, 1, 100, 10, 0, b"A", 110, 20, 0, b"A"),
        struct.pack("<cIIHHHc", b"B", 0, 1, 100, 13, 3, b"B"),
        struct.pack("<cIIHHHc", b"h", 0, 1, 101, 4, 4, b"B"),
        struct.pack("<cIIIBIBIIc", b"T", 0, 1, 1, 0, 0, 0, 11000, 5, b"I"),
        struct.pack("<cIIHHHc", b"O", 0, 1, 110, 15, 0, b"A"),
        struct.pack("<cIIIBIBIIc", b"T", 0, 1, 2, 0, 0, 0, 11000, 15, b"S"),
        struct.pack("<cIIHHHc", b"O", 0, 1, 0, 0, 0, b"A"),
        struct.pack("<cIIIIIc", b"A", 0, 1, 12000, 70_000, 0, b"B"),
        struct.pack("<cI11sccII", b"H", 0, b"XYZ".ljust(11), b"H", b"M", 0, 0),
        struct.pack("<cIIIIIcIIIc", b"D", 0, 1, 10100, 4, 4, b"T", 12000, 70_000, 0, b"T"),
    ]


async def test_datagrams_carry_what_tcp_does_and_then_heartbeats(harness, receiver):
    ais = {"port": 0, "udp": [f"127.0.0.1:{receiver.getsockname()[1]}"]}
    await harness.start(feeds=PRIVATE_PORTS["feeds"] | {"ais": ais})
    datagrams = []
    while not datagrams or datagrams[-1][10] != mach.HEARTBEAT:
        datagrams.append(await asyncio.to_thread(receiver.recv, 65536))
    day = await whole_day(harness, "ais")
    assert datagrams[0] == struct.pack("<QHBB", 0, 12, 1, 1)
    assert datagrams[-1] == struct.pack("<QHBB", len(day), 12, 0, 1)
    expected = [
        struct.pack("<QHBB", number, 12 + len(message), 3, 1) + message for number, message in enumerate(day, 1)
    ]
    assert b"".join(datagrams[1:-1]) == b"".join(expected)
    assert max(map(len, datagrams)) <= 1472


async def test_gap_fill_returns_the_original_messages_and_hangs_up(venue):
    day, client = await whole_day(venue, "ais"), await venue.raw("FEED1", "ais")
    client.write(packet(struct.pack("<cQQ", b"A", 24, 9999)))
    *filled, goodbye = await client.until()
    assert filled == [b"S" + struct.pack("<Q", number) + day[number - 1] for number in (24, 25, 26)]
    assert goodbye.startswith(b"GA")


async def test_refresh_gives_last_values_under_their_live_numbers(venue):
    maker = await venue.member("MM001")
    await maker.quote(1, (100, 10), (110, 20))
    await maker.quote(2, (50, 10), None)
    client = await venue.raw("FEED1", "tom")
    client.send(b"RQ")
    second, first_top, *others, end, goodbye = await client.until()
    assert second[:2] + second[10:11] == b"UR1"
    assert first_top == b"UR" + struct.pack("<QcIIHHHcHHHc", 27, b"d", 0, 1, 100, 10, 0, b"A", 110, 20, 0, b"A")
    assert (len(others), end, goodbye[:2]) == (23, b"UEQ", b"GA")


async def test_the_library_refreshes_series_halts_and_state(venue):
    await venue.operate(Halt("ABC"))
    ais = await venue.feed("ais")
    assert [update.sequence for update in await ais.refresh("P")] == list(range(3, 27))
    assert [(update.message.underlying, update.message.status) for update in await ais.refresh("U")] == [("ABC", "H")]
    assert [(update.time, update.message.status) for update in await ais.refresh("S")] == [(START, "S")]


async def test_a_feed_refuses_a_refresh_that_it_does_not_have(venue):
    client = await venue.raw("FEED1", "ais")
    client.send(b"RQ")
    assert await client.until() == [b"GBthis feed takes only a refresh request, R and then one of P, C, U, S"]
