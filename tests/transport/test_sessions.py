"""SesM on the gateway, seen by a client that shares no code with it."""

import struct

import pytest

from primebook import Side
from support.raw import bulk_quote, equote, packet


@pytest.mark.parametrize(
    ("fields", "status"),
    [
        ({"secret": "WRONG"}, b"X"),
        ({"username": "NOONE"}, b"X"),
        ({"username": "FEED1"}, b"X"),
        ({"version": "1.0"}, b"I"),
        ({"protocol": "AIS2.6"}, b"A"),
        ({"session": 9}, b"S"),
        ({"sequence": 9999}, b"N"),
    ],
)
async def test_a_refused_login_is_told_why_and_hung_up_on(venue, fields, status):
    client = await venue.connect()
    assert (await client.login(**{"username": "MM001"} | fields))[0] == status
    assert await client.packet() is None
    await venue.raw("MM001")


async def test_a_login_is_taken_in_any_case_but_only_once(venue):
    first, second = await venue.connect(), await venue.connect()
    assert (await first.login("mm001", secret="demo"))[:2] == [b" ", 1]
    assert (await second.login("MM001"))[0] == b"L"
    first.send(equote(1, b"MM01", 1, 10000, 1, b"B"))
    assert (await first.message(b"ER"))[1][-1:] == b" "


async def test_what_was_missed_is_replayed_and_then_synchronized(venue):
    maker = await venue.raw("MM001")
    maker.send(equote(1, b"MM01", 1, 10000, 5, b"B"))
    live = [await maker.packet(), await maker.packet()]
    maker.write(packet(b"X "))
    assert await maker.packet() is None

    again = await venue.raw("MM001", sequence=1)
    replayed = await again.until(b"C")
    assert [struct.unpack_from("<Q", body, 1)[0] for body in replayed] == list(range(1, len(replayed) + 1))
    assert [body[9:11] for body in replayed] == [b"SN"] * 2 + [b"SU"] * 24 + [b"ER", b"XN"]
    assert replayed[-2:] == live


async def test_an_up_to_date_client_gets_no_synchronization_packet(venue):
    client = await venue.raw("MM001", sequence=27)
    assert await client.packet(heartbeats=True) == b"0"


async def test_a_silent_client_gets_heartbeats_and_then_a_goodbye(timely_venue):
    client = await timely_venue.raw("MM001")
    assert await client.packet(heartbeats=True) == b"0"
    assert await client.until() == [b"GAnothing received for 3 s"]


async def test_the_library_keeps_an_idle_connection_alive(timely_venue):
    broker = await timely_venue.member("BRK01", reconnect_seconds=0)
    assert await (await timely_venue.raw("MM001")).until() == [b"GAnothing received for 3 s"]  # and it came later
    assert await broker.order(1, Side.BUY, 1, 100) == 1


@pytest.mark.parametrize(
    ("data", "fault"),
    [
        (packet(b"Z"), b"unknown packet type 'Z'"),
        (b"\xff\xff", b"packet length 65535"),
        (packet(b"Uzz12345678"), b"message type 'zz'"),
        (packet(b"U" + equote(2, b"MM01", 1, 1, 1, b"B")[:-1]), b"EQuote (eq) must be 45 bytes, not 44"),
        (packet(b"U" + bulk_quote(2, b"MM01", (1, 100, 1, b"B"))[:-1]), b"15 for each entry"),
        (packet(b"A" + bytes(16)), b"no retransmission requests"),
    ],
)
async def test_a_malformed_packet_gets_a_goodbye_and_disturbs_nobody(venue, data, fault):
    broker, client = await venue.member("BRK01"), await venue.raw("MM001")
    client.write(packet(b"U" + equote(1, b"MM01", 1, 10000, 1, b"B")) + data)
    *answers, goodbye = await client.until()
    assert [body[9:11] for body in answers] == [b"ER", b"XN"]
    assert goodbye.startswith(b"GB")
    assert fault in goodbye
    assert await broker.order(1, Side.BUY, 1, 100) == 1


async def test_nothing_is_taken_before_a_login(venue):
    client = await venue.connect()
    client.send(equote(1, b"MM01", 1, 10000, 1, b"B"))
    assert await client.until() == [b"GBa client may not send packet type 'U' before login"]


async def test_a_stopping_venue_says_goodbye(venue):
    client = await venue.raw("MM001")
    await venue.stop()
    assert await client.until() == [b"GAthe venue is stopping"]
