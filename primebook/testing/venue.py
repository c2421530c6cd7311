"""The real venue and the real clients, inside a test's own process."""

import asyncio
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from contextlib import AsyncExitStack
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, Self

from primebook import FeedSubscriber, MemberClient, PrimebookError, RequestRejected
from primebook._client.datagrams import DatagramSource
from primebook.audit.replay import Query, check_journal
from primebook.audit.wording import MPID_HINT
from primebook.client import Option, PriceAndSize
from primebook.config.demo import demo_config
from primebook.config.hours import date_of, moment_of
from primebook.config.sections import unknown
from primebook.config.text import InputError
from primebook.engine import commands
from primebook.engine.events import Rejected
from primebook.engine.terms import MILLISECOND
from primebook.gateway.command_stream import CLOCK_STEP_MS_MAX
from primebook.gateway.rejects import explain_reject
from primebook.runtime.clock import Clock
from primebook.runtime.venue import PRIVATE_PORTS, local_venue
from primebook.scenario.translation import START_DATE
from primebook.simulation.books import away_quote
from primebook.simulation.listing import check_unexpired
from primebook.subscriber import Feed
from primebook.symbols import symbol_of, unpadded
from primebook.testing.lockstep import Lockstep
from primebook.transport.outbox import Delivery
from primebook.wire import mach
from primebook.wire.reference import session_of

SECRET = "DEMO"
RECONNECT_SECONDS = 10**9  # so that no breakpoint outlasts it
RECONNECT_POLLS = 100


class PrivateVenue:
    """An empty demo venue on a manual clock. Use it with `async with`, or as the pytest fixture `primebook_venue`.

    `options` are OCC symbols, in place of the demo's. `settings` are every class's, as in a venue file. `start` is a
    date, or a date and a time in US Eastern.
    """

    def __init__(
        self, options: Iterable[str] = (), settings: Mapping[str, Any] | None = None, start: str | date = START_DATE
    ) -> None:
        self._start, symbols = moment_of(start), [options] if isinstance(options, str) else list(options)
        check_unexpired(symbols, date_of(self._start))
        sections: dict[str, Any] = {"venue": {"options": symbols}, "classes": {}} if symbols else {}
        try:
            self._config = demo_config(PRIVATE_PORTS | sections | {"settings": dict(settings or {})})
        except InputError as error:
            raise ValueError(str(error)) from None
        self._stack = AsyncExitStack()
        self._receivers: dict[str, list[DatagramSource]] = {}
        self._to_drop: Counter[str] = Counter()
        self._links_cut: dict[str, int] = {}

    async def __aenter__(self) -> Self:
        async with AsyncExitStack() as stack:
            self.data = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="primebook-")))
            self._venue = await stack.enter_async_context(
                local_venue(self._config, self.data, Clock(True, self._start))
            )
            self._lockstep = Lockstep(self._venue)
            stack.push_async_callback(self._lockstep.close)
            self._stack = stack.pop_all()
        return self

    async def __aexit__(self, *exception: object) -> None:
        await self._stack.aclose()

    @property
    def now(self) -> int:
        """In nanoseconds since the Unix epoch."""
        return self._venue.clock.now()

    def address(self, port: str = "gateway") -> str:
        """Of `gateway`, `ais`, `tom`, `ctom` or `fix`, for code that makes its own clients. Every secret is DEMO."""
        if port not in self._venue.listeners:
            raise ValueError(unknown("port", port, self._venue.listeners))
        return self._venue.address(port)

    async def member(self, username: str, **options: Any) -> MemberClient:
        """A connected client of a demo login, such as BRK01 or MM001. It is closed with the venue."""
        options.setdefault("reconnect_seconds", RECONNECT_SECONDS)
        client = MemberClient(self.address(), self._username(username), SECRET, **options)
        return await self._stack.enter_async_context(client)

    async def subscriber(self, feed: Feed, *, udp: bool = False, **options: Any) -> FeedSubscriber:
        """A connected subscriber. With `udp` it reads datagrams, which `drop_packets` can lose."""
        options.setdefault("reconnect_seconds", RECONNECT_SECONDS)
        groups = ["127.0.0.1:0"] if udp else []
        subscriber = FeedSubscriber(feed, self.address(feed), "FEED1", SECRET, udp=groups, **options)
        await self._stack.enter_async_context(subscriber)
        if isinstance(source := subscriber._source, DatagramSource):
            source.reorder_seconds = 0
            if feed not in self._receivers:
                self._venue.committer.outbox.streams[feed].subscribers.append(partial(self._send_datagrams, feed))
            self._receivers.setdefault(feed, []).append(source)
        await self._lockstep.settle()
        return subscriber

    async def advance(self, milliseconds: int = 0) -> None:
        """Move the clock. Before it moves, at each timer, and before this returns, all that is on its way arrives."""
        if milliseconds < 0:
            raise ValueError("the clock cannot go back")
        await self._lockstep.settle()
        sequencer, until = self._venue.sequencer, self.now + milliseconds * MILLISECOND
        while self.now < until:
            due = min(until, sequencer.engine.deadline, sequencer.closes_at, sequencer.opens_at)
            sequencer.advance_clock(min(CLOCK_STEP_MS_MAX, max(0, -((self.now - due) // MILLISECOND))))
            sequencer.keep_schedule()
            await self._lockstep.settle()

    async def away(
        self, option: Option, bid: PriceAndSize | None, offer: PriceAndSize | None, exchange: str = "CBOE"
    ) -> None:
        """Replace another exchange's quote. A side is `(price, size)`, or None."""
        await self._operate(away_quote(exchange, self._product(option), bid, offer))

    async def halt(self, underlying: str) -> None:
        await self._operate(commands.Halt(self._class(underlying)))

    async def resume(self, underlying: str) -> None:
        await self._operate(commands.Resume(self._class(underlying)))

    async def cut(self, username: str) -> None:
        """Break every link of a login, and refuse it until `mend`. A market maker loses its quotes."""
        await self._lockstep.settle()
        login = self._username(username)
        self._links_cut.setdefault(login, self._lockstep.links_of(login))
        self._lockstep.cut(login)
        await self._lockstep.settle()

    async def mend(self, username: str) -> None:
        """Returns once its clients have reconnected by themselves, and have read what they missed."""
        login = self._username(username)
        self._lockstep.cut_off.discard(login)
        links = self._links_cut.pop(login, 0)
        for _ in range(RECONNECT_POLLS):  # counted and not timed, for the sake of breakpoints
            if self._lockstep.links_of(login) >= links:
                break
            await asyncio.sleep(0.01)
        await self._lockstep.settle()

    def drop_packets(self, feed: Feed, count: int) -> None:
        """Lose the feed's next datagrams, each of which holds one message."""
        if feed not in self._receivers:
            raise PrimebookError(f'TCP loses nothing: first get a subscriber with subscriber("{feed}", udp=True)')
        self._to_drop[feed] = count

    async def explain(self, mpid: str, id: int | str) -> str:
        """An order's or a response's history, with why it got each fill, and why no more. `id` may be a ClOrdID."""
        await self._lockstep.settle()
        lines: list[str] = []
        await check_journal(self._venue.journal, Query((mpid.upper(), id)), lines.append, lambda: None)
        if not lines:
            raise ValueError(f"MPID {mpid} has had no order {id}: {MPID_HINT}")
        return "\n".join(lines)

    async def _operate(self, command: commands.Command) -> None:
        await self._lockstep.settle()
        for event in self._venue.sequencer.submit(command):
            if isinstance(event, Rejected):
                raise RequestRejected(event.reason, explain_reject(event))
        await self._lockstep.settle()

    def _send_datagrams(self, feed: str, delivery: Delivery) -> None:
        """A heartbeat comes last, so that a subscriber notices a loss at once."""
        chunk, session = delivery.chunk, session_of(delivery.chunk.day)
        packets = [packet for each in mach.bundle(chunk.frames, chunk.first, session) for packet in mach.decode(each)]
        dropped = min(self._to_drop[feed], len(packets))
        self._to_drop[feed] -= dropped
        datagrams = [mach.encode(*packet) for packet in packets[dropped:]]
        datagrams += [mach.encode(packets[-1][0], mach.HEARTBEAT, session)] if packets else []
        sends: list[Callable[[], None]] = [
            partial(each.datagram_received, datagram, None) for each in self._receivers[feed] for datagram in datagrams
        ]
        self._lockstep.datagrams += sends
        self._lockstep.wake()

    def _username(self, username: str) -> str:
        if username.upper() not in self._config.logins:
            raise ValueError(unknown("login", username, self._config.logins))
        return username.upper()

    def _class(self, underlying: str) -> str:
        if underlying.upper() not in self._venue.exchange.classes:
            raise ValueError(unknown("class", underlying, self._venue.exchange.classes))
        return underlying.upper()

    def _product(self, option: Option) -> int:
        if not isinstance(option, str):
            return option
        wanted, listed = unpadded(option), (each.series for each in self._venue.exchange.options.values())
        for each in listed:
            if symbol_of(each.root, each.expiry, each.strike, each.call) == wanted:
                return each.id
        raise RequestRejected("unknown_instrument", f"{option} is not listed")
