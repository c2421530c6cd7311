"""A leader, a standby and three NATS servers, all real processes, failing under load."""

import asyncio
import json
import signal
from contextlib import AsyncExitStack
from types import SimpleNamespace

import pytest

from primebook import FeedSubscriber, MemberClient
from primebook.config import schema
from primebook.journal.location import Location
from support.fix import QuickFixFirm
from support.harness import eventually
from support.ledger import FixTrader, Trader, check_against_journal, finish
from support.lossy import free_ports
from support.processes import VENUE_FILE, Server, primebook, with_fix
from support.raw import RawClient, login_packet

pytestmark = pytest.mark.cluster


def venue_file(replicated, gateway, tom, fix):
    text = (
        with_fix(VENUE_FILE, fix)
        .replace("[gateway]\nport = 0", f"[gateway]\nport = {gateway}")
        .replace("\ntom.port = 0", f"\ntom.port = {tom}")
    )
    keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in replicated.items())
    return text.replace("[venue]", '[venue]\nhours = "manual"') + f"[journal]\n{keys}"


@pytest.fixture
async def cluster(replicated, tmp_path):
    """Trading is under way. Afterward, what the members and a subscriber saw is checked against the stream."""
    ports = free_ports(6)
    gateways, feeds, lines = ([f"127.0.0.1:{port}" for port in ports[at : at + 2]] for at in (0, 2, 4))
    async with AsyncExitStack() as stack:
        leader = stack.enter_context(Server(tmp_path / "a", venue_file=venue_file(replicated, *ports[::2])))
        standby = stack.enter_context(
            Server(tmp_path / "b", venue_file=venue_file(replicated, *ports[1::2]), wait=False)
        )
        standby.wait_for("standing by")
        tom = await stack.enter_async_context(FeedSubscriber("tom", feeds, "FEED1", "DEMO", from_sequence=1))
        traders = [
            Trader(await stack.enter_async_context(MemberClient(gateways, name, "DEMO")), mpid, mpid)
            for name, mpid in (("BRK01", "BR01"), ("BRK02", "BR02"))
        ]
        traders.append(FixTrader(await stack.enter_async_context(QuickFixFirm(tmp_path, "FIX01", "FX01", *lines)), 1))
        trading = [asyncio.create_task(trader.trade(10)) for trader in traders]
        stack.callback(lambda: [task.cancel() for task in trading])

        def acknowledged():
            return sum(len(trader.acknowledged) for trader in traders)

        async def goes_on():
            targets = [len(trader.acknowledged) + 150 for trader in traders]
            for trader, target in zip(traders, targets):
                while len(trader.acknowledged) < target and not any(task.done() for task in trading):
                    await asyncio.sleep(0.01)

        await goes_on()
        yield SimpleNamespace(leader=leader, standby=standby, acknowledged=acknowledged, goes_on=goes_on)
        await goes_on()
        await finish(traders, trading)
        last = (await traders[0].client.advance_clock(0)).tom_sequence
        assert [(await anext(aiter(tom))).sequence for _ in range(last)] == list(range(1, last + 1))
    await check_against_journal(Location("", schema.Journal(**replicated)), traders)


async def role(server, event):
    result = await asyncio.to_thread(primebook, "admin", "--url", server.logged(event)[-1]["admin"], "ready")
    return (result.stdout + result.stderr).split()[-1]


async def test_the_leader_is_killed(cluster):
    assert (await role(cluster.leader, "ready"), await role(cluster.standby, "standing by")) == ("leader", "standby")
    cluster.leader.kill()
    await cluster.goes_on()
    assert await role(cluster.standby, "ready") == "leader"


async def test_the_leader_is_frozen_and_thawed_after_the_takeover(cluster):
    cluster.leader.process.send_signal(signal.SIGSTOP)
    await eventually(lambda: cluster.standby.logged("ready"))
    await cluster.goes_on()
    latecomer = await RawClient.connect(cluster.leader.ready["gateway"])
    latecomer.write(login_packet("MM001"))
    cluster.leader.process.send_signal(signal.SIGCONT)
    assert not [body for body in await latecomer.until() if body[:1] == b"R"]
    latecomer.close()
    await eventually(lambda: cluster.leader.logged("standing by"))
    assert len(cluster.leader.logged("ready")) == 1


async def test_one_nats_server_is_killed(cluster, nats, replicated):
    async with Location("", schema.Journal(**replicated)).open(writable=False) as journal:
        leading = (await journal.live._jetstream.stream_info(replicated["stream"])).cluster.leader
    nats.kill(int(leading[-1]) - 1)
    await cluster.goes_on()


async def test_two_nats_servers_are_killed_and_return(cluster, nats):
    def complaints():
        return len(cluster.leader.logged("waiting for the journal"))

    before = complaints()
    nats.kill(0)
    nats.kill(1)
    await eventually(lambda: complaints() > before)
    stalled = cluster.acknowledged()
    assert await role(cluster.leader, "ready") == "leader"
    assert cluster.acknowledged() == stalled
    nats.start(0)
    nats.start(1)


async def test_a_clean_stop_hands_over_and_the_tools_read_the_stream(cluster):
    assert await asyncio.to_thread(cluster.leader.stop) == 0
    await cluster.goes_on()
    checked = await asyncio.to_thread(primebook, "replay", cluster.standby.config)
    assert "all events agree" in checked.stdout, checked.stderr
    report = await asyncio.to_thread(primebook, "report", cluster.standby.config, "--format", "json")
    assert json.loads(report.stdout)["statistics"][-1]["auctions"] > 0
