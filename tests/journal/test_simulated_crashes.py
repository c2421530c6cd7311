"""The real sequencer, journal, gateway and feeds, crashed at every step of a commit, with broken and lossy links."""

import asyncio
import random
from contextlib import AsyncExitStack, suppress

import pytest

from primebook import FeedSubscriber, MemberClient
from primebook.config.demo import demo_config
from primebook.journal import batches
from primebook.journal.location import Location
from primebook.journal.recovery import recover
from primebook.runtime.clock import Clock
from primebook.runtime.venue import PRIVATE_PORTS, Venue
from primebook.transport.sesm_stream import packets_between
from primebook.wire import feeds, sesm
from support.harness import eventually
from support.ledger import Trader, check_against_journal, finish, more_orders
from support.lossy import LossyLink, free_port

STEPS = ["before the write", "after the write", "while releasing", "after releasing"]


class Crash(Exception):
    pass


class DoomedVenue(Venue):
    """Dies at one step of some later commit. Its sockets are cut with whatever they still held."""

    def doom(self, step, commits, chance):
        self.step, self.commits_left = step, commits
        append = self.journal.append

        async def doomed_append(number, data):
            self.commits_left -= 1
            if step is not None and self.sessions() and chance.random() < 0.05:
                self.cut([chance.choice(self.sessions())])
            self.reach("before the write")
            await append(number, data)
            self.reach("after the write")

        self.journal.append = doomed_append
        for session in self.gateway.directory.sessions.values():
            session.stream.subscribers.append(lambda _: self.reach("while releasing"))
        self.committer.observers.append(lambda *_: self.reach("after releasing"))

    def sessions(self):
        return [session for port in self.listeners.values() for session in port.connections]

    def cut(self, sessions):
        for session in sessions:
            session._transport.abort()

    def reach(self, step):
        if step == self.step and self.commits_left <= 0:
            self.cut(self.sessions())
            raise Crash(step)


async def crash_again_and_again(config, location, chance, survived, done):
    for step in [*chance.sample(STEPS * 2, 2 * len(STEPS)), None]:
        with suppress(Crash):
            async with (
                location.open(writable=True) as journal,
                DoomedVenue(config, location, journal, await recover(journal), Clock()) as venue,
            ):
                if step is None:
                    survived.set()
                await eventually(lambda venue=venue: len(venue.gateway.connected) == 2)
                venue.doom(step, chance.randint(1, 30), chance)
                await venue.while_committing(done.wait())
        if chance.random() < 0.3:
            async with location.open(writable=False) as journal:
                state = await recover(journal)
                await journal.write_snapshot(state.batch, state.snapshot())


async def stored_feed(location):
    messages = []
    async with location.open(writable=False) as journal:
        async for number, data in journal.scan(0):
            for chunk in batches.decode_chunks(number, data):
                for sequence in range(chunk.first, chunk.first + chunk.count) if chunk.stream == "tom" else ():
                    messages.append(
                        (
                            sequence,
                            feeds.decode(packets_between(chunk, sequence, sequence)[sesm.SEQUENCED_HEADER_SIZE :]),
                        )
                    )
    return messages


@pytest.mark.parametrize("seed", range(3))
async def test_nothing_acknowledged_is_lost_or_doubled(seed, tmp_path):
    async with AsyncExitStack() as stack:
        links = [await LossyLink.open(stack, f"{seed} {copy}", 0.2) for copy in "AB"]
        gateway, tom, location = free_port(), free_port(), Location(str(tmp_path))
        feed_ports = PRIVATE_PORTS["feeds"] | {"tom": {"port": tom, "udp": [link.entry for link in links]}}
        config = demo_config(
            PRIVATE_PORTS | {"venue": {"hours": "manual"}, "gateway": {"port": gateway}, "feeds": feed_ports}
        )
        survived, done = asyncio.Event(), asyncio.Event()
        async with (
            location.open(writable=True) as journal,
            Venue(config, location, journal, await recover(journal), Clock()),
        ):
            clients = [
                await stack.enter_async_context(MemberClient(f"127.0.0.1:{gateway}", name, "DEMO"))
                for name in ("BRK01", "BRK02")
            ]
            subscribers = [
                await stack.enter_async_context(
                    FeedSubscriber("tom", f"127.0.0.1:{tom}", "FEED1", "DEMO", from_sequence=1, udp=udp)
                )
                for udp in ([], [link.exit for link in links])
            ]
        venue = asyncio.create_task(crash_again_and_again(config, location, random.Random(seed), survived, done))
        stack.callback(venue.cancel)
        traders = [Trader(client, mpid, f"{seed} {mpid}") for client, mpid in zip(clients, ("BR01", "BR02"))]
        trading = [asyncio.create_task(trader.trade(4)) for trader in traders]
        await survived.wait()
        await more_orders(traders, 300)
        await finish(traders, trading)
        stored = await stored_feed(location)
        for subscriber in subscribers:
            assert [(await anext(aiter(subscriber)))[::2] for _ in stored] == stored
        done.set()
        await venue
    orders, fills, _ = await check_against_journal(location, traders)
    assert min(orders, fills) > 200
    assert any(trader.not_delivered for trader in traders)
