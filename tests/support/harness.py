"""A venue inside the test's own process, and clients of it over real sockets."""

import asyncio
from contextlib import AsyncExitStack
from datetime import datetime

from primebook import FeedSubscriber, MemberClient
from primebook.config.demo import demo_config
from primebook.config.hours import EASTERN
from primebook.runtime.clock import Clock
from primebook.runtime.venue import PRIVATE_PORTS, local_venue
from primebook.scenario.translation import START
from support.proxy import Proxy
from support.raw import RawClient

PROTOCOLS = {"gateway": "MEI2.10", "ais": "AIS2.6", "tom": "TOM2.5", "ctom": "CTOM1.3"}


class Harness:
    def __init__(self, stack, directory):
        self.stack = stack
        self.data = directory / "data"

    async def start(self, config=None, manual=True, start=START, clock=None, **sections):
        self._running = await self.stack.enter_async_context(AsyncExitStack())
        self.config = config or demo_config(PRIVATE_PORTS | sections)
        clock = clock or (Clock(manual=True, start=start) if manual else Clock())
        self.venue = await self._running.enter_async_context(local_venue(self.config, self.data, clock))
        return self.venue

    async def stop(self):
        await self._running.aclose()

    async def crash(self):
        """It stops with no last word and no snapshot."""
        await self.venue._shut("")
        await self.stop()

    def address(self, port="gateway"):
        return self.venue.address(port)

    async def proxy(self, port="gateway"):
        return await Proxy.open(self.stack, lambda: self.address(port))

    async def roll(self):
        """Close the day, and open the next."""
        self.venue.scheduler.close()
        self.venue.scheduler.open()
        await self.venue.backlog.finished()
        await self.venue.committer.flush()

    async def member(self, username, via=None, **options):
        address = self.address() if via is None else via.address
        return await self.stack.enter_async_context(MemberClient(address, username, "DEMO", **options))

    async def feed(self, name, via=None, **options):
        address = self.address(name) if via is None else via.address
        return await self.stack.enter_async_context(FeedSubscriber(name, address, "FEED1", "DEMO", **options))

    async def connect(self, port="gateway"):
        client = await RawClient.connect(self.address(port))
        self.stack.callback(client.close)
        return client

    async def raw(self, username, port="gateway", sequence=0):
        client = await self.connect(port)
        assert (await client.login(username, protocol=PROTOCOLS[port], sequence=sequence))[0] == b" "
        return client

    async def firm(self, username="FIX01", mpid="FX01", logon="", **options):
        """A FIX line that has logged on; or with a `logon` of None, has only connected."""
        from support.fix import RawFirm  # QuickFIX is slow to load

        firm = await RawFirm(username, mpid).connect(self.address("fix"), **options)
        self.stack.callback(firm.close)
        assert logon is None or (await firm.log_on(logon))[35] == "A"
        return firm

    def series(self, product):
        return self.venue.exchange.options[product].series

    async def operate(self, *commands):
        await self.venue.submit_all(commands)


async def reports(client, *types):
    """Everything that a member has been told so far, or those of some types."""
    await client.advance_clock(0)
    return [report for report in client.reports_so_far() if not types or isinstance(report, types)]


async def until(client, type):
    """A member's next report of a type."""
    async with asyncio.timeout(20):
        return await anext(report async for report in client.reports() if isinstance(report, type))


def at(text):
    return int(datetime.fromisoformat(text).replace(tzinfo=EASTERN).timestamp()) * 10**9


async def next_of(subscriber, type):
    async with asyncio.timeout(10):
        async for update in subscriber:
            if isinstance(update.message, type):
                return update.message


async def eventually(condition, seconds=60):
    async with asyncio.timeout(seconds):
        while not condition():
            await asyncio.sleep(0.01)
