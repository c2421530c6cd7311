"""Logins, TLS, and what keeps one connection from hurting another."""

import asyncio
import socket
import ssl
import time

import pytest
import trustme

from primebook import Disconnected, LoginRefused, MemberClient, Origin, Side, TimeInForce
from primebook.wire import orders
from support.harness import eventually, reports
from support.raw import RawClient, equote, login_packet, packet


def login(**options):
    return {"BRK01": {"secret": "S3CRET", "roles": ["orders"], "mpids": ["BR01"], **options}}


def bad_orders(count):
    """Each draws a reject of 134 bytes."""
    order = orders.NewOrder(1, "", 999, Side.BUY, 1, 1, Origin.FIRM, TimeInForce.DAY, False, False, False, "")
    return packet(b"U" + order.encode()) * count


async def small_window(harness, username, sequence=0):
    """A client whose socket holds little, and which reads only when told to."""
    tight = socket.socket()
    tight.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    tight.connect(harness.venue.listeners["gateway"].address)
    client = RawClient(*await asyncio.open_connection(sock=tight))
    harness.stack.callback(client.close)
    await client.login(username, sequence=sequence)
    return client


@pytest.mark.parametrize(("addresses", "status"), [(["10.0.0.0/8"], b"X"), (["10.0.0.0/8", "127.0.0.1"], b" ")])
async def test_the_address_allow_list(harness, addresses, status):
    await harness.start(logins=login(addresses=addresses))
    assert (await (await harness.connect()).login("BRK01", secret="S3CRET"))[0] == status


async def test_demo_logins_work_from_loopback_alone(venue):
    authenticator = venue.venue.gateway.listener.authenticator
    hosts = ("127.0.0.1", "::1", "::ffff:127.0.0.1", "192.0.2.1")
    assert [authenticator.refusal("MM001", "DEMO", host, "") for host in hosts] == [None] * 3 + [
        "not allowed from this address"
    ]


async def test_guesses_are_slowed_even_in_parallel_and_no_secret_is_logged(harness, capsys):
    await harness.start(logins=login())
    clients, began = [await harness.connect() for _ in range(3)], time.monotonic()
    answers = await asyncio.gather(*(client.login("BRK01", secret="GUESS123") for client in clients))
    assert [answer[0] for answer in answers] == [b"X"] * 3
    assert time.monotonic() - began > 0.65  # 0.1 + 0.2 + 0.4
    await (await harness.connect()).login("BRK01", secret="S3CRET")
    logged = capsys.readouterr().err
    assert "wrong computer ID" in logged
    assert "GUESS123" not in logged
    assert "S3CRET" not in logged


async def test_tls_with_client_certificates(harness, tmp_path):
    authority = trustme.CA()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "server.pem")
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    tls = {"certificate": str(tmp_path / "server.pem"), "client_ca": str(tmp_path / "ca.pem")}
    await harness.start(tls=tls, logins=login(certificate_name="broker"))

    async def trade(name):
        context = ssl.create_default_context()
        authority.configure_trust(context)
        if name:
            authority.issue_cert("member.invalid", common_name=name).configure_cert(context)
        async with MemberClient(harness.address(), "BRK01", "S3CRET", tls=context) as broker:
            return await broker.order(1, Side.BUY, 1, 100)

    assert await trade("broker") == 1
    with pytest.raises(LoginRefused):
        await trade("somebody else")
    with pytest.raises(Disconnected):
        await trade(None)


async def test_a_connection_must_log_in_soon(harness):
    await harness.start(limits={"login_seconds": 0.2})
    client = await harness.connect()
    client.write(login_packet("MM001")[:-1])
    assert await client.until() == [b"GLno login within 0.2 s"]


async def test_connections_are_limited(harness):
    await harness.start(limits={"connections": 2})
    first, _ = await harness.raw("MM001"), await harness.raw("MM002")
    assert await (await harness.connect()).until() == [b"GAthis port takes at most 2 connections"]
    first.close()
    await eventually(lambda: len(harness.venue.listeners["gateway"].connections) == 1)
    await harness.raw("BRK01")


async def test_the_message_rate_is_limited_and_what_was_taken_is_answered(harness):
    await harness.start(limits={"messages_per_second": 10})
    maker = await harness.raw("MM001")
    maker.send(*(equote(id, b"MM01", 999, 100, 1, b"B") for id in range(1000)))
    *answers, goodbye = await maker.until()
    assert goodbye == b"GAmore than 10 messages a second"
    assert 9 <= len(answers) < 30


async def test_a_client_that_stops_reading_is_cut_off_and_can_replay_it_all(harness, capsys):
    await harness.start(limits={"send_buffer_bytes": 65536, "messages_per_second": 10**8})
    other, deaf = await harness.member("BRK02"), await small_window(harness, "BRK01")
    deaf.writer.transport.pause_reading()
    while "BRK01" in harness.venue.gateway.connected:
        deaf.write(bad_orders(2000))
        await other.order(1, Side.BUY, 1, 100)
    assert "does not read" in capsys.readouterr().err
    replayed = await (await small_window(harness, "BRK01", sequence=1)).until(b"C")
    assert sum(map(len, replayed)) > 10 * 65536
    assert [int.from_bytes(body[1:9], "little") for body in replayed] == list(range(1, len(replayed) + 1))


async def test_a_flood_holds_up_neither_another_member_nor_an_auction(harness):
    await harness.start(manual=False, limits={"messages_per_second": 10**8, "send_buffer_bytes": 2**30})
    broker, flooder = await harness.member("BRK02"), await harness.raw("BRK01")
    flooder.write(bad_orders(1_000_000))
    await flooder.message(b"OJ")
    await broker.prime(1, Side.BUY, 50, 100)
    started, ended = await anext(broker.reports()), await anext(broker.reports())
    assert (started.event, ended.ending) == (1, "timer")
    assert len(await reports(broker, orders.Filled)) == 2
    assert harness.venue.gateway.directory.sessions["BRK01"].stream.last < 1_000_000, (
        "the flood was over too soon to show anything"
    )
    flooder.close()


async def test_a_steady_reader_is_not_cut_off_by_a_long_replay_among_live_fills(harness):
    await harness.start(limits={"send_buffer_bytes": 65536, "messages_per_second": 10**8})
    other = await harness.member("BRK02")
    async with MemberClient(harness.address(), "BRK01", "DEMO") as broker:
        await broker.order(1, Side.BUY, 999_999, 100)
    for _ in range(60_000):  # more than the system's own buffers hold
        harness.venue.gateway.directory.sessions["BRK01"].stream.packet().write(b"ZZ" + bytes(130))
    reader, numbers = await small_window(harness, "BRK01", sequence=1), []
    while (body := await reader.packet()) not in (b"C", None):
        numbers.append(int.from_bytes(body[1:9], "little"))
        if len(numbers) % 500 == 0:
            await other.order(1, Side.SELL, 1, 100)
            reader.write(packet(b"1"))
    assert body == b"C"
    assert numbers == list(range(1, len(numbers) + 1))


async def long_gap_fill(venue):
    for _ in range(60_000):
        venue.venue.ports.publisher.tom.stream.packet().write(b"Z" + bytes(130))
    client = await venue.raw("FEED1", "tom")
    client.write(packet(b"A" + (1).to_bytes(8, "little") + (10**6).to_bytes(8, "little")))
    return client


async def test_a_gap_fill_that_is_not_read_is_given_up(timely_venue, monkeypatch):
    monkeypatch.setattr("primebook.transport.sesm_connection.STALL_SECONDS", 0.5)
    await long_gap_fill(timely_venue)
    await eventually(lambda: not timely_venue.venue.listeners["tom"].connections)


async def test_a_slow_gap_fill_needs_no_heartbeats(timely_venue):
    client = await long_gap_fill(timely_venue)
    idler, received = await timely_venue.raw("MM001"), 0
    cut_off = asyncio.create_task(idler.until())
    while not cut_off.done():  # so for longer than a silent client is borne
        received += len([await client.packet() for _ in range(100)])
        await asyncio.sleep(0.05)  # which makes 280 KB a second
    *rest, goodbye = await client.until()
    assert (received + len(rest), goodbye) == (60_026, b"GAthe request is answered")
