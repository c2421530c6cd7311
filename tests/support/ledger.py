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
from support import fix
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

    async def catch_up(self):
        await self.client.advance_clock(0)
        self.collect()

    def collect(self):
        for report in self.client.reports_so_far():
            if isinstance(report, orders.Filled):
                self.fills.append((report.trade, report.id, report.price, report.size))
            self.auctions_running += isinstance(report, orders.EventStarted) - isinstance(report, orders.EventEnded)


class FixTrader:
    """The same, through QuickFIX. It sends again what was lost, so every order is answered, and only once."""

    def __init__(self, firm, seed):
        self.firm, self.mpid, self.chance = firm, firm.mpid, random.Random(seed)
        self.sent, self.acknowledged, self.not_delivered, self.fills = 0, set(), set(), []
        self.stopping = False
        self._unanswered, self._agency_orders = set(), set()

    @property
    def auctions_running(self):
        return len(self._agency_orders)

    async def trade(self, in_flight):
        while self._unanswered or not self.stopping:
            while len(self._unanswered) < in_flight and not self.stopping:
                self._send()
            self._take(await self.firm.read())

    def _send(self):
        self.sent += 1
        name, chance = str(self.sent), self.chance
        option = f"55=XYZ|167=OPT|200=206907|205=16|201=1|202={chance.choice((20, 25))}|"
        side, size, price = chance.randint(1, 2), chance.randint(50, 59), fix.dollars(chance.randint(98, 102))
        self._unanswered.add(name)
        if chance.random() < 0.1:
            self.firm.send("s", fix.cross(name, option, side, size, price, agency=f"204=0|9946=FX01|1={name}|"))
        else:
            self.firm.send(
                "D", f"11={name}|1={name}|{option}54={side}|{fix.terms(size, price, origin=chance.randint(0, 1))}"
            )

    def _take(self, report):
        name = report.get(11, ".c")
        assert report[35] not in "3j"
        if report.get(150) in ("0", "8") and not name.endswith(".c"):
            self._unanswered.remove(name)
            self.acknowledged |= {name} if report[150] == "0" else set()
            self._agency_orders |= {name} if 548 in report else set()
        if 1003 in report:
            self.fills.append((int(report[1003]), int(report[37]), round(100 * float(report[31])), int(report[32])))
        if report.get(151) == "0":
            self._agency_orders.discard(name)

    async def catch_up(self):
        for report in await self.firm.news():
            self._take(report)


async def check_against_journal(location, traders):
    """Every acknowledged order is there once, no undelivered one is, fills agree, and each auction ended once."""
    accepted, fills, auctions = Counter(), {trader.mpid: [] for trader in traders}, Counter()
    async with location.open(writable=False) as journal:
        async for entry in read_entries(journal, ReferenceData(), lambda *_: None):
            command = entry.command
            is_accepted = any(
                isinstance(event, events.Accepted | events.Entered | events.Replaced) for event in entry.events
            )
            if is_accepted and isinstance(command, commands.NewOrder | commands.PairedOrder):
                accepted[command.member, command.account] += 1
            for event in entry.events:
                for party in (event.buyer, event.seller) if isinstance(event, events.Trade) else ():
                    if party.kind is not Kind.QUOTE:
                        fills[party.member].append((event.id, party.id, event.price, event.size))
                if isinstance(event, events.AuctionStarted | events.AuctionEnded):
                    auctions[entry.day, event.id] += 1 if isinstance(event, events.AuctionStarted) else 10
    assert accepted == {(trader.mpid, account): 1 for trader in traders for account in trader.acknowledged}
    for trader in traders:  # FIX tells of a trade with oneself taker first, and the journal buyer first
        in_order = sorted if isinstance(trader, FixTrader) else list
        assert in_order(trader.fills) == in_order(fills[trader.mpid])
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
        await trader.catch_up()
        while trader.auctions_running:
            await asyncio.sleep(0.01)
            await trader.catch_up()
    for trader in traders:
        await trader.catch_up()
