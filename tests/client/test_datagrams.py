"""The subscriber on UDP."""

import shutil
import subprocess
import sys

import pytest

from primebook import Side
from primebook.runtime.venue import PRIVATE_PORTS
from primebook.wire import feeds
from support.harness import next_of
from support.lossy import LossyLink
from support.processes import VENUE_FILE

IN_NAMESPACE = """
import asyncio, pathlib, subprocess, sys
from primebook.config.loader import load
from primebook import FeedSubscriber, MemberClient, Side
from primebook.process import logs
from primebook.runtime.clock import Clock
from primebook.runtime.venue import private_venue

subprocess.run("ip link set lo up multicast on".split(), check=True)

async def main():
    async with private_venue(load(pathlib.Path(sys.argv[1])), Clock()) as venue:
        async with MemberClient(venue.address("gateway"), "BRK01", "DEMO") as broker:
            for product, group in ((1, "239.1.1.1:30001"), (2, "239.1.1.2:30001")):
                async with FeedSubscriber("ais", venue.address("ais"), "FEED1", "DEMO", udp=[group]) as ais:
                    port = venue.listeners["ais"]
                    authenticator, port.authenticator = port.authenticator, None  # no gap fill
                    await broker.prime(product, Side.BUY, 50, 100)
                    print(await anext(u.message.product async for u in ais if u.message.code == b"L"))
                    port.authenticator = authenticator

logs.configure(quiet=True)
asyncio.run(main())
"""


async def lossy_venue(harness, loss):
    links = [await LossyLink.open(harness.stack, seed, loss) for seed in (1, 2)]
    await harness.start(feeds=PRIVATE_PORTS["feeds"] | {"tom": {"port": 0, "udp": [link.entry for link in links]}})
    return links


@pytest.mark.parametrize("loss", [0.3, 1.0])
async def test_each_message_comes_once_and_in_order_whatever_is_lost(harness, loss):
    links = await lossy_venue(harness, loss)
    by_udp = await harness.feed("tom", udp=[link.exit for link in links], from_sequence=1)
    by_tcp, broker = await harness.feed("tom", from_sequence=1), await harness.member("BRK01")
    for price in range(1, 301):
        await broker.order(1, Side.BUY, 1, price)
    for _ in range((await broker.advance_clock(0)).tom_sequence):
        assert await anext(aiter(by_udp)) == await anext(aiter(by_tcp))
    assert min(link.lost for link in links) > 50


async def test_the_subscriber_follows_a_new_session(harness):
    links = await lossy_venue(harness, 0)
    tom = await harness.feed("tom", udp=[link.exit for link in links])
    harness.venue.scheduler.close()
    harness.venue.scheduler.open()
    states = [await next_of(tom, feeds.SystemState) for _ in range(2)]
    assert [(state.session, state.status) for state in states] == [(1, "C"), (2, "S")]


def test_real_multicast_on_both_groups(tmp_path):
    if not shutil.which("ip") or not shutil.which("unshare") or subprocess.call(["unshare", "-rn", "true"]):
        pytest.skip("no network namespace can be made here: it takes unshare, ip, and user namespaces or root")
    groups = 'ais.port = 0\nais.udp = ["239.1.1.1:30001", "239.1.1.2:30001"]'
    (tmp_path / "venue.toml").write_text(VENUE_FILE.replace("ais.port = 0", groups))
    command = ["unshare", "-rn", sys.executable, "-P", "-c", IN_NAMESPACE, tmp_path / "venue.toml"]
    assert subprocess.check_output(command, text=True, timeout=60).split() == ["1", "2"]
