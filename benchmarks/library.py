"""The members' library, in one process on uvloop, against the bare echo."""

import asyncio
import time
from collections.abc import Iterator

import uvloop

import servers
from flows import standard_flow
from measuring import Figure, interleaved, ratio
from primebook import FeedSubscriber, MemberClient, Side
from throughput import IN_FLIGHT, echo_rate, order_rate


async def client_rate(address: str) -> float:
    """The standard flow's orders without its cancels, from as many tasks as are in flight. Every report is read."""
    orders = [(Side.BUY if buys else Side.SELL, size, price) for _, buys, price, size in standard_flow() if size]
    unsent = iter(orders)

    async def send() -> None:
        for side, size, price in unsent:
            await client.order(1, side, size, price)

    async def read() -> None:
        async for _ in client.reports():
            pass

    async with MemberClient(address, "BRK1", "DEMO") as client:
        reading, began = asyncio.create_task(read()), time.perf_counter()
        await asyncio.gather(*(send() for _ in range(IN_FLIGHT)))
        seconds = time.perf_counter() - began
    await reading
    return len(orders) / seconds


async def subscriber_rate(venue: servers.VenueProcess) -> float:
    """The day's ToM, replayed from its first message as fast as the subscriber takes it."""
    async with MemberClient(venue.address(), "BRK2", "DEMO") as client:
        last = (await client.advance_clock(0)).tom_sequence
    began = time.perf_counter()
    async with FeedSubscriber("tom", venue.address("tom"), "FEED", "DEMO", from_sequence=1) as tom:
        async for update in tom:
            if update.sequence == last:
                break
        return last / (time.perf_counter() - began)


def client_and_subscriber() -> Iterator[Figure]:
    def on_a_new_venue() -> float:
        with servers.venue() as venue:
            return uvloop.run(client_rate(venue.address()))

    with servers.venue() as traded:
        order_rate(traded)
        sent, read, echoed = interleaved(
            on_a_new_venue, lambda: uvloop.run(subscriber_rate(traded)), echo_rate, rounds=3
        )
    yield ratio("client_vs_echo", sent, echoed)
    yield ratio("subscriber_vs_echo", read, echoed)
