"""Members that keep their own books, to be set against the journal afterward."""

import asyncio
import random
from collections import Counter
from contextlib import suppress

from primebook import NotDelivered, Origin, RequestRejected, Side
from primebook.audit.entries import ReferenceData, read_entries
from primebook.engine import commands, events
from primebook.engine.terms import Kind
from primebook.wire import orders
from support.harness import eventually


class Trader:
    """Each order's account is its own serial number, so that the journal can be searched for it."""

    def __init__(self, client, mpid, seed, products=(1, 2)):
        self.client, self.mpid, self.chance, self.products = client, mpid, random.Random(seed), products
        self.sent, self.acknowledged, self.not_delivered, self.fills = 0, set(), set(), []
        self.auctions_running = 0
        self.stopping = False

    async def trade(self, in_flight):
        async with asyncio.TaskGroup() as tasks:
            for _ in range(in_flight):
                tasks.create_task(self._keep_sending())

    async def _keep_sending(self):
        while not self.stopping:
            self.sent += 1
            account, chance = str(self.sent), self.chance
            terms = (
                chance.choice(self.products),
                chance.choice(list(Side)),
                chance.randint(50, 59),
                chance.randint(98, 102),
            )
            try:
                with suppress(RequestRejected):
                    if chance.random() < 0.1:
                        await self.client.prime(*terms, account=account)
                    else:
                        await self.client.order(
                            *terms, origin=chance.choice((Origin.CUSTOMER, Origin.FIRM)), account=account
                        )
                    self.acknowledged.add(account)
            except NotDelivered:
                self.not_delivered.add(account)
            self.collect()

    def collect(self):
        for report in self.client.reports_so_far():
            if isinstance(report, orders.Filled):
                self.fills.append((report.trade, report.id, report.price, report.size))
            self.auctions_running += isinstance(report, orders.EventStarted) - isinstance(report, orders.EventEnded)


async def check_against_journal(location, traders):
    """Every acknowledged order is there once, no undelivered one is, fills agree, and each auction ended once."""
    accepted, fills, auctions = Counter(), {trader.mpid: [] for trader in traders}, Counter()
    async with location.open(writable=False) as journal:
        async for entry in read_entries(journal, ReferenceData(), lambda *_: None):
            command = entry.command
            is_accepted = any(isinstance(event, events.Accepted) for event in entry.events)
            if is_accepted and isinstance(command, commands.NewOrder | commands.PairedOrder):
                accepted[command.member, command.account] += 1
            for event in entry.events:
                for party in (event.buyer, event.seller) if isinstance(event, events.Trade) else ():
                    if party.kind is not Kind.QUOTE:
                        fills[party.member].append((event.id, party.id, event.price, event.size))
                if isinstance(event, events.AuctionStarted | events.AuctionEnded):
                    auctions[entry.day, event.id] += 1 if isinstance(event, events.AuctionStarted) else 10
    assert accepted == {(trader.mpid, account): 1 for trader in traders for account in trader.acknowledged}
    assert {trader.mpid: trader.fills for trader in traders} == fills
    assert set(auctions.values()) == {11}
    return len(accepted), sum(map(len, fills.values())), len(auctions)


async def more_orders(traders, count):
    target = sum(len(trader.acknowledged) for trader in traders) + count
    await eventually(lambda: sum(len(trader.acknowledged) for trader in traders) >= target, seconds=60)


async def finish(traders, trading):
    for trader in traders:
        trader.stopping = True
    await asyncio.gather(*trading)
    for trader in traders:
        await trader.client.advance_clock(0)
        await eventually(lambda trader=trader: trader.collect() or not trader.auctions_running)
    for trader in traders:
        await trader.client.advance_clock(0)
        trader.collect()
