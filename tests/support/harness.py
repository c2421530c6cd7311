"""A venue inside the test's own process, and clients of it over real sockets."""

import asyncio
from contextlib import AsyncExitStack

from config.demo import demo_config
from primebook import FeedSubscriber, MemberClient
from service.clock import Clock
from service.scenario.translation import START
from service.venue import PRIVATE_PORTS, local_venue
from support.raw import RawClient

PROTOCOLS = {"gateway": "MEI2.10", "ais": "AIS2.6", "tom": "TOM2.5", "ctom": "CTOM1.3"}


class Harness:
    def __init__(self, stack, directory):
        self.stack = stack
        self.data = directory / "data"

    async def start(self, config=None, manual=True, start=START, **sections):
        self._running = await self.stack.enter_async_context(AsyncExitStack())
        self.config = config or demo_config(PRIVATE_PORTS | sections)
        clock = Clock(manual=True, start=start) if manual else Clock()
        self.venue = await self._running.enter_async_context(local_venue(self.config, self.data, clock))
        return self.venue

    async def stop(self):
        await self._running.aclose()

    def address(self, port="gateway"):
        return self.venue.address(port)

    async def member(self, username, **options):
        return await self.stack.enter_async_context(MemberClient(self.address(), username, "DEMO", **options))

    async def feed(self, name, **options):
        return await self.stack.enter_async_context(
            FeedSubscriber(name, self.address(name), "FEED1", "DEMO", **options)
        )

    async def connect(self, port="gateway"):
        client = await RawClient.connect(self.address(port))
        self.stack.callback(client.close)
        return client

    async def raw(self, username, port="gateway", sequence=0):
        client = await self.connect(port)
        assert (await client.login(username, protocol=PROTOCOLS[port], sequence=sequence))[0] == b" "
        return client

    async def operate(self, *commands):
        await self.venue.submit_all(commands)


async def reports(client, *types):
    """Everything that a member has been told so far, or those of some types."""
    await client.advance_clock(0)
    return [report for report in client.reports_so_far() if not types or isinstance(report, types)]


async def next_of(subscriber, type):
    async with asyncio.timeout(10):
        async for update in subscriber:
            if isinstance(update.message, type):
                return update.message


async def eventually(condition, seconds=20):
    async with asyncio.timeout(seconds):
        while not condition():
            await asyncio.sleep(0.01)
