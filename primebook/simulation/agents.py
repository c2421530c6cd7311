"""The simulated members."""

import asyncio
import random
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Awaitable, Callable, Coroutine
from contextlib import suppress
from typing import Any

from primebook import Disconnected, FeedSubscriber, MemberClient, Origin, RequestRejected, Side, TimeInForce
from primebook.simulation.prices import Prices
from primebook.wire import ctom, feeds, mei, orders
from primebook.wire.layout import Message

MAKERS = {"SIM01": "SMM1", "SIM02": "SMM2", "SIM03": "SMM3"}
BROKERS = {"SIM04": "SBR1", "SIM05": "SBR2"}
AWAY = {"SIM06": "SAWY"}
EXCHANGES = ("CBOE", "PHLX")
RESTING_ORDERS_MAX = 15

Routine = list[tuple[float, Callable[[], Coroutine[Any, Any, None]]]]  # what it does, about every so many seconds


class Agent(ABC):
    def __init__(self, client: MemberClient, prices: Prices, seed: str) -> None:
        self.client = client
        self.prices = prices
        self.random = random.Random(seed)

    @abstractmethod
    def routine(self) -> Routine: ...

    def pause(self, seconds: float) -> float:
        return seconds * self.random.uniform(0.5, 1.5)

    async def every(self, seconds: float, act: Callable[[], Awaitable[None]]) -> None:
        while True:
            # Rejects are part of trading: a halt, an auction already running, a day that has just ended.
            with suppress(RequestRejected, Disconnected):
                if self.prices.options:
                    await act()
            await asyncio.sleep(self.pause(seconds))

    async def read_reports(self) -> None:
        async for report in self.client.reports():
            with suppress(RequestRejected, Disconnected):
                await self.on_report(report)

    async def on_report(self, report: Message) -> None:  # noqa: B027
        """Most agents let their fills go by."""

    def pick(self) -> mei.SeriesUpdate:
        return self.random.choice(list(self.prices.options.values()))

    def price(self, series: mei.SeriesUpdate, side: Side, edge: int) -> int:
        """A valid price that leaves someone on `side` at least `edge` cents."""
        return self.prices.bid(series, edge) if side is Side.BUY else self.prices.offer(series, edge)


class MarketMaker(Agent):
    def routine(self) -> Routine:
        return [(1.5, self.quote)]

    def reaction_seconds(self) -> float:
        return self.random.uniform(0.002, 0.07)

    async def quote(self) -> None:
        entries = [
            mei.QuoteEntry(series.product, self.price(series, side, self.random.randint(5, 7)), self._size(), side)
            for series in self.prices.options.values()
            for side in Side
        ]
        for start in range(0, len(entries), mei.QUOTES_PER_BULK_MAX):
            await self.client.bulk_quote(entries[start : start + mei.QUOTES_PER_BULK_MAX])

    async def answer_auctions(self, ais: FeedSubscriber) -> None:
        async for update in ais:
            rfr = update.message
            if self.wants(rfr):
                await asyncio.sleep(self.reaction_seconds())
                with suppress(RequestRejected, Disconnected):
                    await self.respond(rfr)

    def wants(self, message: Message) -> bool:
        if isinstance(message, feeds.LiquidityEvent):
            return message.type in "PO" and message.product in self.prices.options and self.random.random() < 0.75
        return isinstance(message, ctom.ComplexLiquidityEvent) and self.random.random() < 0.75

    async def respond(self, rfr: Message) -> None:
        if isinstance(rfr, feeds.LiquidityEvent):
            improvement = self.random.choice((0, 0, 0, 1, 1, 2))
            price = rfr.price - improvement if rfr.side is Side.BUY else rfr.price + improvement
            size = max(1, (rfr.imbalance_size or rfr.size) * self.random.choice((1, 2, 3, 5, 10)) // 10)
            await self.client.equote(rfr.product, rfr.side.opposite, size, price, type="A", event=rfr.event)
        elif isinstance(rfr, ctom.ComplexLiquidityEvent):
            price = rfr.price + self.random.randint(0, 2) * (-1 if rfr.side is Side.BUY else 1)
            size = self.random.randint(1, rfr.size)
            await self.client.complex_equote(rfr.strategy, rfr.side.opposite, size, price, event=rfr.event)

    def _size(self) -> int:
        return 10 * self.random.randint(1, 8)


class Broker(Agent):
    def __init__(self, client: MemberClient, prices: Prices, seed: str) -> None:
        super().__init__(client, prices, seed)
        self._resting: deque[int] = deque()

    def routine(self) -> Routine:
        return [(1.2, self.start_auction), (0.5, self.send_order), (3.0, self.send_spread)]

    async def start_auction(self) -> None:
        series, side = self.pick(), self.random.choice(list(Side))
        edge = self.random.randint(2, 4)
        stop = self.prices.value(series) + (edge if side is Side.BUY else -edge)
        style, size = self.random.random(), self.random.choice((5, 10, 20, 25, 50, 75, 100, 200))
        if style > 0.96:
            price, is_qcc = self.price(series, side, 0), style > 0.99
            await self.client.cross(series.product, 1000 + size if is_qcc else size, price, qcc=is_qcc)
            return
        if style < 0.08:
            await self.client.solicit(series.product, side, 500 + 2 * size, stop, account=self._account())
            return
        await self.client.prime(
            series.product,
            side,
            size,
            stop,
            auto_match=style < 0.35,
            iso=0.7 < style < 0.85,
            last_priority=style > 0.9,
            account=self._account(),
        )

    async def send_order(self) -> None:
        series, side, size = self.pick(), self.random.choice(list(Side)), self.random.randint(1, 30)
        origin = self.random.choice((Origin.CUSTOMER, Origin.CUSTOMER, Origin.BROKER, Origin.FIRM))
        takes = self.random.random() < 0.4
        limit = self.price(series, side.opposite, 6) if takes else self.price(series, side, self.random.randint(4, 12))
        time_in_force = TimeInForce.IOC if takes and origin is not Origin.CUSTOMER else TimeInForce.DAY
        await self._keep(
            await self.client.order(
                series.product, side, size, limit, origin=origin, time_in_force=time_in_force, account=self._account()
            )
        )

    async def send_spread(self) -> None:
        bought, side, size = self.pick(), self.random.choice(list(Side)), self.random.randint(1, 20)
        alike = (bought.underlying, bought.expiry, bought.call_or_put)
        others = [
            series
            for series in self.prices.options.values()
            if (series.underlying, series.expiry, series.call_or_put) == alike and series is not bought
        ]
        if others:
            sold, edge = self.random.choice(others), self.random.randint(-2, 12)
            limit = self.prices.value(bought) - self.prices.value(sold) + (edge if side is Side.BUY else -edge)
            legs, style = {bought.product: 1, sold.product: -1}, self.random.random()
            if style > 0.8:  # a class without cPRIME refuses it
                await self.client.complex_prime(legs, side, size, limit, account=self._account())
                return
            auction = style < 0.4
            await self._keep(
                await self.client.complex_order(legs, side, size, limit, auction=auction, account=self._account())
            )

    async def _keep(self, order: int) -> None:
        self._resting.append(order)
        if len(self._resting) > RESTING_ORDERS_MAX:
            await self.client.cancel(self._resting.popleft())

    def _account(self) -> str:
        return f"SIM{self.random.randint(1, 5000)}"


class AwayMarkets(Agent):
    def routine(self) -> Routine:
        return [(1.0, self.quote)]

    async def quote(self) -> None:
        self.prices.step(self.client.series.values())
        for series in self.prices.options.values():
            bid, offer = (
                (self.price(series, side, self.random.randint(4, 8)), self.random.randint(5, 40)) for side in Side
            )
            await self.client.away_quote(self.random.choice(EXCHANGES), series.product, bid, offer)

    async def on_report(self, report: Message) -> None:
        if isinstance(report, orders.RouteOrder):
            await self.client.report_route(
                report.route, self.random.choice((report.size, report.size, report.size // 2, 0))
            )
