"""`primebook member`: trading by hand, in the scenario syntax."""

import asyncio
import sys
import threading
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from itertools import chain

from primebook import Disconnected, FeedSubscriber, MemberClient, NotDelivered, PrimebookError, RequestRejected, dollars
from primebook.cli.message_text import feed_line, field_by_field, series_name
from primebook.config.sections import unknown
from primebook.scenario import translation
from primebook.scenario.requests import request_for
from primebook.scenario.symbols import QUOTE, Aliases, Instrument, SymbolTable
from primebook.scenario.syntax import COMMAND_FORMS, Step, parse_step, words_of
from primebook.symbols import is_symbol
from primebook.wire import ctom, feeds, mei, orders
from primebook.wire.answers import id_of
from primebook.wire.layout import Message

VERBS = (
    "order",
    "prime",
    "solicit",
    "cross",
    "respond",
    "quote",
    "cancel",
    "replace",
    "strategy",
    "away",
    "report",
    "wait",
)
HELP = "\n".join(
    [
        *(COMMAND_FORMS[verb] for verb in VERBS),
        "options, orders, positions, help, quit",
        "An option's NAME is its product ID or OCC symbol, by default the first. MEMBER is an MPID. ID is any name.",
        "A router gives the route's number as the ID of a report.",
    ]
)
LINES_WAITING_MAX = 1000
EXIT_POLLS = 25  # enough to see the longest auction out


class _WireSymbols(SymbolTable):
    """Names go on the wire as they are, and ids come from the session."""

    def __init__(self, client: MemberClient) -> None:
        super().__init__()
        self.members = Aliases(lambda _, name: name.strip().upper())
        self.exchanges = Aliases(lambda _, name: name)
        self._client = client

    def next_id(self) -> int:
        return self._client.next_id()

    def oldest_route(self, name: str, exchange: str) -> int:
        return int(name) if name.isdecimal() else 0

    def find(self, name: str) -> tuple[str, int]:
        """A number that names no order of this sitting is the id of an earlier one."""
        mpid, id = super().find(name)
        return mpid, id or (int(name) if name.isdecimal() else 0)


class Terminal:
    def __init__(self, client: MemberClient, say: Callable[[str], None]) -> None:
        self._client = client
        self._say = say
        self._symbols = _WireSymbols(client)
        self._running: set[int] = set()  # our own auctions and route timers
        self._unprinted: list[Message] = []
        self.malformed = 0

    async def run(self, ais: list[FeedSubscriber]) -> None:
        async with AsyncExitStack() as stack:
            work = [self._read_input(), self._read_reports()]
            try:
                for partition in ais:
                    work.append(self._read_auctions(await stack.enter_async_context(partition)))
            except PrimebookError as error:
                self._say(f"Others' auctions cannot be seen. Does this login have the feeds role? ({error})")
            tasks = [asyncio.create_task(each) for each in work]
            try:
                done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
                done.pop().result()
            finally:
                for task in tasks:
                    task.cancel()

    async def _read_input(self) -> None:
        loop, lines = asyncio.get_running_loop(), asyncio.Queue[str](LINES_WAITING_MAX)

        def read() -> None:
            with suppress(RuntimeError, asyncio.CancelledError):
                for line in chain(sys.stdin, ["quit"]):
                    asyncio.run_coroutine_threadsafe(lines.put(line), loop).result()

        threading.Thread(target=read, daemon=True).start()
        while (words := words_of(await lines.get())) != ["quit"]:
            try:
                await self._take(words)
            except ValueError as error:
                self.malformed += 1
                self._say(f"error: {error}")
            except NotDelivered as error:
                self.malformed += 1
                self._say(f"not sent: {error}")
        for _ in range(EXIT_POLLS):
            await self._read_all_reports()
            if not self._running:
                return
            await asyncio.sleep(0.05)

    async def _read_all_reports(self) -> None:
        with suppress(Disconnected):  # a takeover loses the answer, but no report
            await self._client.advance_clock(0)
        await self._print_reports()

    async def _take(self, words: list[str]) -> None:
        verb = words[0].lower() if words else ""
        if verb == "options":
            self._say(
                "\n".join(
                    f"{product:4} {series_name(series)}  {series.symbol}"
                    for product, series in self._client.series.items()
                )
            )
        elif verb in ("orders", "positions"):
            await self._list(verb)
        elif verb == "help":
            self._say(HELP)
        elif verb and verb not in VERBS:
            raise ValueError(unknown("command", verb, [*VERBS, "options", "orders", "positions", "help", "quit"]))
        elif verb == "wait":
            await self._wait(parse_step(words).size)
        elif verb:
            await self._send(parse_step(words))

    async def _list(self, what: str) -> None:
        try:
            if what == "orders":
                lines = [self._order_line(order) for order in await self._client.open_orders()]
            else:
                lines = [
                    f"option {each.product}: net {each.net:+}; today bought {each.bought} and sold {each.sold}"
                    for each in await self._client.positions()
                ]
        except (RequestRejected, Disconnected) as error:
            raise ValueError(f"no list came: {error}") from None
        self._say("\n".join(lines) or f"no {what}")

    def _order_line(self, order: orders.OpenOrder) -> str:
        name = self._symbols.names.get(order.id, f"id {order.id}")
        what = f"S{order.instrument}" if order.complex else f"option {order.instrument}"
        limit = "the market" if order.limit is None else dollars(order.limit)
        return f"{name}: {order.side} {order.size} of {what} at {limit}, {order.time_in_force}; {order.left} open"

    async def _wait(self, milliseconds: int) -> None:
        try:
            await self._client.advance_clock(milliseconds)
        except RequestRejected:  # the clock is the real one
            await asyncio.sleep(milliseconds / 1000)

    async def _send(self, step: Step) -> None:
        symbols = self._symbols
        if step.verb == "respond":
            await self._read_all_reports()  # it may be to an auction of our own that has only just begun
        symbols.instruments |= {str(product): Instrument(product) for product in self._client.series}
        symbols.instruments |= {f"S{strategy}": Instrument(strategy, True) for strategy in self._client.strategies}
        for name in [step.on, *(option for option, _ in step.legs)]:
            if is_symbol(name):
                with suppress(RequestRejected):
                    symbols.instruments[name] = Instrument(self._client.product(name))
            if name and name not in symbols.instruments:
                raise ValueError(f"unknown name {name!r}: `options` lists the product IDs and symbols")
        step.member = step.member or " "  # blank is the login's first MPID
        command = translation.command_of(symbols, step)
        request = None if command is None else request_for(command)
        accepted = False
        try:
            if request is not None:
                answer = await self._client.request(request)
                if isinstance(answer, mei.BulkQuoteResponse) and answer.invalid_count:
                    step.name += QUOTE
                    answer = await self._client.request(orders.AskWhy(answer.id, answer.mpid))
                accepted = self._print_answer(step, answer)
        finally:
            symbols.settle(accepted)

    def _print_answer(self, step: Step, answer: Message) -> bool:
        if isinstance(answer, orders.Rejected):
            self._say(f"reject {step.name or step.exchange} {answer.reason}{answer.detail and f'  # {answer.detail}'}")
            return False
        if isinstance(answer, orders.StrategyDefined):
            translation.name_strategy(self._symbols, step, answer.strategy)
        self._say(f"accepted {step.verb} {step.name or step.exchange}, id {id_of(answer)}")
        return True

    async def _read_reports(self) -> None:
        async for report in self._client.reports():
            self._unprinted.append(report)
            await self._print_reports()

    async def _print_reports(self) -> None:
        await asyncio.sleep(0)  # so that an answer is printed ahead of what it caused
        reports, self._unprinted = self._unprinted + self._client.reports_so_far(), []
        for report in reports:
            self._print_report(report)

    def _print_report(self, report: Message) -> None:
        name = self._symbols.names.get(id_of(report), f"id {id_of(report)}")
        match report:
            case orders.Filled() | mei.Execution() | orders.StrategyFilled() | orders.FilledAway():
                what = (
                    f"S{report.strategy}" if isinstance(report, orders.StrategyFilled) else f"option {report.product}"
                )
                where = f" at {report.exchange}" if isinstance(report, orders.FilledAway) else ""
                verb = "bought" if report.side == "buy" else "sold"
                self._say(f"{name} {verb} {report.size} of {what} at {dollars(report.price)}{where}")
            case orders.Cancelled():
                self._say(f"{name} cancelled {report.size}: {report.cause}")
            case orders.TradeCorrected():
                now = f"is now {report.size} at {dollars(report.price)}" if report.size else "is busted"
                self._say(f"trade {report.trade}, {report.size_before} at {dollars(report.price_before)}, {now}")
            case orders.OptionOpened():
                if report.size:
                    self._say(f"option {report.product} opened: {report.size} at {dollars(report.price)}")
            case orders.ListEnded():
                pass
            case mei.StrategyUpdate():
                self._say(
                    f"listed S{report.strategy}: "
                    + ", ".join(f"{leg.side} {leg.ratio} of {leg.product}" for leg in report.legs)
                )
            case orders.EventStarted():
                self._running.add(report.event)
                if report.type != "R" and name in self._symbols.entered_on:
                    self._symbols.auctions[self._symbols.entered_on[name][:2]] = report.event
                self._say(f"{name} started {'route timer' if report.type == 'R' else 'auction'} {report.event}")
            case orders.EventEnded():
                self._running.discard(report.event)
                self._say(f"{name} event {report.event} ended: {report.ending}")
            case _:
                self._say(field_by_field(report))

    async def _read_auctions(self, ais: FeedSubscriber) -> None:
        async for _, _, event in ais:
            if isinstance(event, feeds.LiquidityEvent | ctom.ComplexLiquidityEvent):
                key = (event.product, False) if isinstance(event, feeds.LiquidityEvent) else (event.strategy, True)
                if event.type == "R":  # no feed tells of an end, so `respond` answers whatever began last
                    self._symbols.auctions.pop(key, None)
                    self._symbols.route_timers[key[0], event.side] = event.event
                else:
                    self._symbols.auctions[key] = event.event
                self._say(feed_line(event, {key[0]: f"option {key[0]}"}))
