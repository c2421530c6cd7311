"""The simulated members in a synchronous market. They are the same agents, with clients that answer at once."""

import heapq
from collections.abc import Callable, Coroutine, Mapping
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any

from primebook import MemberClient, RequestRejected
from primebook.engine import commands, events
from primebook.engine.commands import Command, QuoteEntry
from primebook.engine.day.listing import listing
from primebook.engine.terms import Kind
from primebook.feeds.publisher import request_for_responses
from primebook.simulation.agents import AWAY, BROKERS, MAKERS, Agent, AwayMarkets, Broker, MarketMaker
from primebook.simulation.books import Books
from primebook.simulation.prices import Prices
from primebook.terms import Origin, Side
from primebook.wire import mei, orders
from primebook.wire.layout import Message
from primebook.wire.reference import Hours, Leg, series_fields

SECOND = 10**9
ALL_DAY = Hours("00:00:00", "23:59:59")

Act = Callable[[], Coroutine[Any, Any, None]]


class Crowd:
    def __init__(self, books: Books, seed: int) -> None:
        self._books = books
        self._prices = prices = Prices(seed)
        self._agenda: list[tuple[int, int, Act, Agent, float]] = []  # each with its period, or 0
        self._turns = count()
        clients = {name: _Client(books, mpid) for name, mpid in (MAKERS | BROKERS | AWAY).items()}
        books.unwatched = {*MAKERS.values(), *BROKERS.values(), *AWAY.values()}
        prices.step(next(iter(clients.values())).series.values())
        self._makers = [MarketMaker(clients[name], prices, f"{seed} {name}") for name in MAKERS]
        away = [AwayMarkets(clients[name], prices, f"{seed} {name}") for name in AWAY]
        for agent in [*away, *self._makers, *(Broker(clients[name], prices, f"{seed} {name}") for name in BROKERS)]:
            for seconds, act in agent.routine():
                self._plan(agent.pause(seconds) if isinstance(agent, Broker) else 0, act, agent, seconds)

    @property
    def due(self) -> int:
        return self._agenda[0][0]

    def act(self) -> None:
        _, _, act, agent, period = heapq.heappop(self._agenda)
        with suppress(StopIteration, RequestRejected):
            if self._prices.options:
                act().send(None)  # it never waits, so this runs it to its end
        if period:
            self._plan(agent.pause(period), act, agent, period)

    def hear(self, started: events.AuctionStarted) -> None:
        rfr = request_for_responses(0, started)
        for maker in self._makers:
            if maker.wants(rfr):
                self._plan(maker.reaction_seconds(), partial(maker.respond, rfr), maker, 0)

    def fair_value(self, product: int) -> int:
        if product not in self._prices.options:
            raise ValueError("the agents do not trade that option: they keep to the first 48 that have not expired")
        return self._prices.value(self._prices.options[product])

    def _plan(self, seconds: float, act: Act, agent: Agent, period: float) -> None:
        heapq.heappush(
            self._agenda, (self._books.time + round(seconds * SECOND), next(self._turns), act, agent, period)
        )


class _Client(MemberClient):
    def __init__(self, books: Books, mpid: str) -> None:
        super().__init__("localhost:0", "", "", mpid=mpid)
        self._books = books
        self._listed: tuple[int, dict[int, mei.SeriesUpdate]] = (0, {})  # on which day

    @property
    def series(self) -> Mapping[int, mei.SeriesUpdate]:
        exchange = self._books.engine.exchange
        if self._listed[0] != exchange.day:
            series = {}
            for listed in map(listing, exchange.options.values()):
                fields = series_fields(listed.series, listed.ticks, 0, True, ALL_DAY, exchange.date)
                series[listed.series.id] = mei.SeriesUpdate(0, listed.series.id, *fields)
            self._listed = (exchange.day, series)
        return self._listed[1]

    async def _ask(self, request: Message) -> Message:
        """The agents read nothing of an answer but an eQuote's status."""
        if (reject := self._books.apply(_command_of(request))) is not None:
            raise RequestRejected(reject.reason)
        return mei.EQuoteResponse(0, "", 0, mei.OK)


def _command_of(sent: Message) -> Command:
    """Of the messages, and the fields, that the agents use."""
    match sent:
        case mei.BulkQuote():
            entries = [QuoteEntry(each.product, each.side, each.price, each.size) for each in sent.entries]
            return commands.Quotes(sent.mpid, sent.id, entries)
        case orders.AwayQuote():
            sides = (sent.bid, sent.bid_size, sent.offer, sent.offer_size)
            return commands.AwayQuote(sent.mpid, sent.id, sent.exchange, sent.product, *sides)
        case orders.NewOrder():
            terms = (sent.side, sent.size, sent.limit, sent.origin, sent.time_in_force)
            return commands.NewOrder(sent.mpid, sent.id, sent.product, *terms)
        case orders.ComplexOrder():
            terms = (sent.side, sent.size, sent.limit, sent.origin, sent.time_in_force)
            return commands.ComplexOrder(sent.mpid, sent.id, 0, _ratios(sent.legs), *terms, auction=sent.auction)
        case orders.CancelOrder():
            return commands.Cancel(sent.mpid, sent.id, sent.target)
        case mei.EQuote() | mei.ComplexEQuote():
            instrument, complex = (sent.product, False) if isinstance(sent, mei.EQuote) else (sent.strategy, True)
            response = (sent.event, sent.side, sent.size, sent.price, Origin.MM, Kind.EQUOTE)
            return commands.Respond(sent.mpid, sent.id, instrument, *response, complex=complex)
        case orders.PairedOrder() | orders.ComplexPrime():
            return _paired_order(sent)
    raise TypeError(sent)


def _paired_order(sent: orders.PairedOrder | orders.ComplexPrime) -> Command:
    terms = (sent.side, sent.size, sent.price, None, sent.origin, sent.contra_origin)
    order = commands.PairedOrder(
        sent.mpid, sent.id, sent.contra_id, 0, *terms, sent.solicited, sent.last_priority, sent.auto_match
    )
    if isinstance(sent, orders.ComplexPrime):
        order.complex, order.legs = True, _ratios(sent.legs)
    else:
        order.option, order.iso, order.solicitation = sent.product, sent.type == "I", sent.type == "S"
        order.cross, order.qcc = sent.type in "CQ", sent.type == "Q"
    return order


def _ratios(legs: list[Leg]) -> list[tuple[int, int]]:
    return [(leg.product, leg.ratio if leg.side is Side.BUY else -leg.ratio) for leg in legs]
