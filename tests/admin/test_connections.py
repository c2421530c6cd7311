"""The admin port's limits, in plain text and under TLS."""

import asyncio
import ssl
from contextlib import suppress

import pytest
import trustme

from primebook.admin import connections
from primebook.admin.activity import RecentActivity
from primebook.admin.requests import ProcessStatus
from primebook.admin.server import admin_port
from support.harness import eventually

ALIVE = b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n"
WITH_TOKEN = b"Host: localhost\r\nAuthorization: Bearer DEMO\r\n"
SNAPSHOT = b"POST /api/snapshot HTTP/1.1\r\n" + WITH_TOKEN + b"\r\n"


class Client:
    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    async def status(self):
        """Read one answer."""
        head = (await self.reader.readuntil(b"\r\n\r\n")).lower()
        await self.reader.readexactly(int(head.partition(b"content-length:")[2].split()[0]))
        return int(head.split()[1])

    async def ask(self, request):
        self.writer.write(request)
        return await self.status()

    def abort(self):
        self.writer.transport.abort()

    async def dropped(self):
        with suppress(ConnectionError):
            async with asyncio.timeout(8):
                assert await self.reader.read() == b""


@pytest.fixture(params=["plain", "tls"])
async def connect(request, harness, tmp_path):
    """Without `handshake`, the client does not begin TLS."""
    context, sections = None, {}
    if request.param == "tls":
        authority, context = trustme.CA(), ssl.create_default_context()
        authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "server.pem")
        authority.configure_trust(context)
        sections = {"tls": {"certificate": str(tmp_path / "server.pem")}}
    status = ProcessStatus(RecentActivity(await harness.start(**sections)), "leader")
    port = await harness.stack.enter_async_context(admin_port(harness.config, status))

    async def connect(handshake=True):
        client = Client(*await asyncio.open_connection("127.0.0.1", port, ssl=context if handshake else None))
        harness.stack.callback(client.abort)
        return client

    return connect


@pytest.fixture
def held(connect, harness, monkeypatch):
    """Each request for a snapshot adds an event, and is answered once that is set."""
    events = []

    async def take():
        events.append(asyncio.Event())
        await events[-1].wait()
        return 1

    monkeypatch.setattr(harness.venue.snapshots, "take", take)
    return events


async def test_a_full_port_drops_the_connection_that_has_been_idle_longest(connect, held, monkeypatch):
    monkeypatch.setattr(connections, "CONNECTIONS_MAX", 4)
    working, polling = await connect(), await connect()
    working.writer.write(SNAPSHOT)
    await eventually(lambda: held)
    silent, idle = await connect(handshake=False), await connect()
    assert (await idle.ask(ALIVE), await polling.ask(ALIVE)) == (200, 200)
    for oldest in (silent, idle):
        assert await (await connect()).ask(ALIVE) == 200
        await oldest.dropped()
    held[0].set()
    assert (await working.status(), await polling.ask(ALIVE)) == (200, 200)


async def test_an_operator_gets_in_even_when_every_connection_is_at_work(connect, held, monkeypatch):
    monkeypatch.setattr(connections, "CONNECTIONS_MAX", 1)
    working = await connect()
    working.writer.write(SNAPSHOT)
    await eventually(lambda: held)
    assert await (await connect()).ask(ALIVE) == 200
    await working.dropped()
    held[0].set()


async def test_a_request_must_arrive_whole_in_time(connect, monkeypatch, caplog):
    later = await connect()
    assert await later.ask(ALIVE) == 200
    monkeypatch.setattr(connections, "REQUEST_SECONDS", 0.3)
    silent, no_body = await connect(handshake=False), await connect()
    no_body.writer.write(b"POST /api/clock HTTP/1.1\r\n" + WITH_TOKEN + b"Content-Length: 20\r\n\r\n{")

    async def trickle():
        later.writer.write(b"GET /healthz HTTP/1.1\r\nSlow: ")
        while not later.writer.is_closing():
            later.writer.write(b"x")
            await asyncio.sleep(0.02)

    trickling = asyncio.create_task(trickle())
    await asyncio.gather(silent.dropped(), no_body.dropped(), later.dropped())
    trickling.cancel()
    assert not caplog.records


async def test_a_body_that_cannot_be_decoded_is_refused(connect):
    head = b"POST /api/clock HTTP/1.1\r\n" + WITH_TOKEN + b"Content-Encoding: gzip\r\nContent-Length: 8\r\n\r\n"
    assert await (await connect()).ask(head + b"not gzip") == 400


async def test_an_idle_connection_is_dropped_but_not_one_that_waits_for_its_answer(connect, held, monkeypatch):
    monkeypatch.setattr(connections, "IDLE_SECONDS", 0.2)
    working = await connect()
    working.writer.write(ALIVE + SNAPSHOT)
    assert await working.status() == 200
    await eventually(lambda: held)
    idle = await connect()
    assert await idle.ask(ALIVE) == 200
    await idle.dropped()
    held[0].set()
    assert await working.status() == 200
    await working.dropped()
