"""A real process, killed and stopped. `--kills 200 --timeout 0` makes the first test a long run."""

import asyncio
import random
import resource
from contextlib import AsyncExitStack

import pytest

from primebook import Disconnected, MemberClient, Side
from primebook.journal.location import Location
from primebook.wire import mei, orders
from support.fix import QuickFixFirm
from support.harness import reports
from support.ledger import FixTrader, Trader, check_against_journal, finish, more_orders
from support.lossy import free_port
from support.processes import VENUE_FILE, Server, primebook, with_fix
from support.raw import RawClient


def venue_file(extra=""):
    text = VENUE_FILE.replace("[gateway]\nport = 0", f"[gateway]\nport = {free_port()}")
    return text.replace("[venue]", '[venue]\nhours = "manual"') + extra


async def replayed_bytes(server):
    client = await RawClient.connect(server.ready["gateway"])
    await client.login("BRK01", sequence=1)
    found = await client.until(b"C")
    client.close()
    return found


async def test_killed_at_random_under_load(tmp_path, pytestconfig):
    chance, text = random.Random(1), with_fix(venue_file("[journal]\nsnapshot_commands = 5000"), free_port())
    async with AsyncExitStack() as stack:
        server = stack.enter_context(Server(tmp_path, venue_file=text))
        traders = [
            Trader(await stack.enter_async_context(MemberClient(server.ready["gateway"], name, "DEMO")), mpid, mpid)
            for name, mpid in (("BRK01", "BR01"), ("BRK02", "BR02"))
        ]
        firm = await stack.enter_async_context(QuickFixFirm(tmp_path, "FIX01", "FX01", server.ready["fix"]))
        traders.append(FixTrader(firm, 1))
        trading = [asyncio.create_task(trader.trade(20)) for trader in traders]
        for _ in range(pytestconfig.getoption("kills")):
            await more_orders(traders[2:], 30)
            await more_orders(traders, chance.randint(200, 1500))
            server.kill()
            if chance.random() < 0.3:  # once more, at any moment of its start
                with Server(tmp_path, venue_file=text, wait=False):
                    await asyncio.sleep(chance.uniform(0.1, 0.6))
            server = stack.enter_context(await asyncio.to_thread(Server, tmp_path, venue_file=text))
        await finish(traders, trading)
    counts = await check_against_journal(Location(str(server.data)), traders)
    print("orders, fills and auctions, none lost or doubled:", counts)
    assert min(counts[:2]) > 1000
    assert any(trader.not_delivered for trader in traders)


async def test_after_a_kill_the_bytes_are_the_same_the_auction_ends_and_quotes_are_gone(tmp_path):
    text = venue_file()
    with Server(tmp_path, "--clock", "manual", venue_file=text) as server:
        maker = await MemberClient(server.ready["gateway"], "MM001", "DEMO").__aenter__()
        await maker.quote(1, (100, 10), (105, 50))
        async with MemberClient(server.ready["gateway"], "BRK01", "DEMO") as broker:
            pair = await broker.prime(1, Side.BUY, 50, 105)
        await maker.equote(1, Side.SELL, 10, 104, type="A", event=1)
        before = await replayed_bytes(server)
    with Server(tmp_path, venue_file=text) as server:
        told = [await anext(maker.reports()) for _ in range(2)]
        await maker.__aexit__()
        assert [type(report) for report in told] == [mei.QuoteProtection, mei.Execution]
        after = await replayed_bytes(server)
    assert after[: len(before)] == before
    fills = [orders.Filled.decode(body[9:]) for body in after[len(before) :] if body[9:11] == b"OE"]
    assert [(fill.size, fill.price) for fill in fills if fill.id == pair.agency] == [(10, 104), (40, 105)]


async def test_sigterm_lets_an_auction_finish_and_leaves_a_snapshot(tmp_path):
    with Server(tmp_path, venue_file=venue_file("[settings]\nresponse_ms = 500")) as server:
        async with MemberClient(server.ready["gateway"], "BRK01", "DEMO", reconnect_seconds=0) as broker:
            await broker.prime(1, Side.BUY, 50, 105)
            assert await asyncio.to_thread(server.stop) == 0
            assert [type(await anext(broker.reports())) for _ in range(4)][2:] == [orders.Filled] * 2
            with pytest.raises(Disconnected, match="the venue is stopping"):
                await anext(broker.reports())
    assert len(list(server.data.glob("snapshot.*"))) == 1


async def test_a_full_disk_stops_the_venue_and_loses_nothing(tmp_path):
    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    text, acknowledged = venue_file(), []
    with Server(tmp_path, venue_file=text, preexec_fn=small_disk) as server:
        async with MemberClient(server.ready["gateway"], "BRK01", "DEMO", reconnect_seconds=0) as broker:
            with pytest.raises(Disconnected):
                while True:
                    acknowledged.append(await broker.order(1, Side.BUY, 1, 100))
        assert server.process.wait(30) == 1
    assert "free space" in server.log.read_text()
    with Server(tmp_path, venue_file=text) as server:
        async with MemberClient(server.ready["gateway"], "BRK01", "DEMO", replay=True) as broker:
            assert [answer.id for answer in await reports(broker, orders.Accepted)] == acknowledged


def test_a_second_process_on_the_same_directory_is_refused(tmp_path):
    with Server(tmp_path) as server:
        result = primebook("serve", "--config", server.config, "--data", server.data)
    assert result.returncode == 1
    assert "another venue is running on" in result.stderr
