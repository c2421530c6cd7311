"""One PRIME auction through real sockets, told as it happens."""

import asyncio
import time
from collections.abc import Callable
from contextlib import AsyncExitStack
from typing import Any

from primebook import FeedSubscriber, MemberClient, Origin, Side, dollars
from primebook.audit.explanations import explain
from primebook.cli.message_text import feed_line, series_name
from primebook.cli.pcap import Address, Datagram
from primebook.config.demo import demo_config
from primebook.engine.events import Trade
from primebook.runtime.clock import Clock
from primebook.runtime.venue import PRIVATE_PORTS, Venue, private_venue
from primebook.wire import feeds, mei, orders

Say = Callable[[str], None]


class _Recorder(asyncio.DatagramProtocol):
    def __init__(self, datagrams: list[Datagram]) -> None:
        self._datagrams = datagrams

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.address: Address = transport.get_extra_info("sockname")

    def datagram_received(self, data: bytes, source: Address) -> None:
        self._datagrams.append(Datagram(time.time_ns(), source, self.address, data))


async def play(say: Say) -> list[Datagram]:
    """Returns the feeds' datagrams. The clock is manual, so that a slow machine cannot miss the auction."""
    datagrams: list[Datagram] = []
    async with AsyncExitStack() as stack:
        sections: dict[str, Any] = {}
        for feed in feeds.PROTOCOLS:
            transport, recorder = await asyncio.get_running_loop().create_datagram_endpoint(
                lambda: _Recorder(datagrams), ("127.0.0.1", 0)
            )
            stack.callback(transport.close)
            sections[feed] = {"port": 0, "udp": [f"127.0.0.1:{recorder.address[1]}"]}
        config = demo_config(PRIVATE_PORTS | {"feeds": sections})
        venue = await stack.enter_async_context(private_venue(config, Clock(manual=True)))
        await _auction(venue, stack, say)
    return datagrams


async def _auction(venue: Venue, stack: AsyncExitStack, say: Say) -> None:
    gateway = venue.address("gateway")
    first, second, broker, other = [
        await stack.enter_async_context(MemberClient(gateway, name, "DEMO"))
        for name in ("MM001", "MM002", "BRK01", "BRK02")
    ]
    ais = await stack.enter_async_context(FeedSubscriber("ais", venue.address("ais"), "FEED1", "DEMO"))
    trades: dict[int, Trade] = {}
    venue.committer.observers.append(
        lambda commit: trades.update({event.id: event for event in commit.events() if isinstance(event, Trade)})
    )
    series = next(each for each in broker.series.values() if each.strike == 2000)
    product, name = series.product, series_name(series)

    say(f"A private venue is listening on {gateway}. The option is {name}.\n")
    await first.quote(product, (100, 100), (110, 100))
    say("MM01 quotes 1.00x100 / 1.10x100.")
    pair = await broker.prime(product, Side.BUY, 50, 108)
    say("BR01 starts a PRIME: its customer buys 50, guaranteed at 1.08.\n")
    rfr = await anext(update.message async for update in ais if isinstance(update.message, feeds.LiquidityEvent))
    say(f"AIS feed:  {feed_line(rfr, {product: name})}\n")
    await second.equote(product, Side.SELL, 10, 106, type="A", event=rfr.event)
    await first.equote(product, Side.SELL, 40, 108, type="A", event=rfr.event)
    await other.respond(rfr, 5, 108, origin=Origin.CUSTOMER)
    say("Responses: MM02 sells 10 at 1.06, MM01 40 at 1.08, and a customer of BR02 5 at 1.08.\n")
    await broker.advance_clock(100)
    say("100 ms later the customer has bought:")
    for fill in broker.reports_so_far():
        if isinstance(fill, orders.Filled) and fill.id == pair.agency:
            trade = trades[fill.trade]
            say(f"  {fill.size:3} at {dollars(fill.price)} from {trade.seller.member}  {explain(trade)}")
    await first.advance_clock(0)
    unfilled = sum(notice.size for notice in first.reports_so_far() if isinstance(notice, mei.CancelNotice))
    say(f"\nThe other {unfilled} of MM01's response are cancelled.")
