"""A member's sessions with the partitions of one venue, used as one."""

import asyncio
from collections import ChainMap, defaultdict
from collections.abc import Mapping
from typing import cast

from msgspec.structs import replace

from primebook._client.session import GatewaySession
from primebook.wire import mei, mei_protection, orders
from primebook.wire.layout import Message

IDS_PER_PARTITION = 10_000_000
ORDERS_REMEMBERED = 500_000


class Partitions:
    def __init__(self, sessions: dict[int, GatewaySession]) -> None:
        if not sessions:
            raise ValueError("give at least one partition")
        self._sessions = sessions
        self._order_sessions: list[dict[int, GatewaySession]] = [{}, {}]  # of the latest orders, and those before
        self.series: Mapping[int, mei.SeriesUpdate] = ChainMap(*(each.series for each in sessions.values()))
        self.strategies: Mapping[int, mei.StrategyUpdate] = ChainMap(*(each.strategies for each in sessions.values()))

    async def open(self) -> None:
        try:
            for session in self._sessions.values():
                await session.open()
        except BaseException:
            self.abort()
            raise

    async def close(self) -> None:
        try:
            await asyncio.gather(*(session.close() for session in self._sessions.values()))
        finally:
            self.abort()

    def abort(self) -> None:
        for session in self._sessions.values():
            session.abort()

    async def request(self, id: int, request: Message) -> Message:
        if isinstance(request, orders.RouteReport):
            raise ValueError("route numbers are a partition's own, so a router needs one client for each partition")
        if isinstance(request, mei.BulkQuote):
            return await self._split_bulk(request)
        session = self._session_for(request)
        if session is not None:
            self._remember(id, session)
            return await session.request(id, request)
        # It names a class, or an order from before this client's time. Only its own partition will know that.
        answers = await asyncio.gather(*(each.request(id, request) for each in self._sessions.values()))
        return min(answers, key=_refusal_rank)

    async def list_of(self, id: int, request: Message) -> list[Message]:
        lists = await asyncio.gather(*(each.list_of(id, request) for each in self._sessions.values()))
        return [entry for entries in lists for entry in entries]

    def _session_for(self, request: Message) -> GatewaySession | None:
        match request:
            case (
                orders.DefineStrategy() | orders.ComplexOrder() | orders.ProtectedComplexOrder() | orders.ComplexPrime()
            ) if request.legs:
                return self._session_of(request.legs[0].product)
            case orders.ComplexOrder() | orders.ProtectedComplexOrder() | orders.ComplexPrime() | mei.ComplexEQuote():
                return self._session_of(request.strategy)
            case orders.AuctionResponse():
                return self._session_of(request.instrument)
            case orders.NewOrder() | orders.PairedOrder() | orders.CancelQuote() | orders.AwayQuote() | mei.EQuote():
                return self._session_of(request.product)
            case orders.CancelOrder() | orders.ReplaceOrder():
                return self._order_sessions[0].get(request.target) or self._order_sessions[1].get(request.target)
        return None

    def _session_of(self, instrument: int) -> GatewaySession:
        """For a partition that we were not given, any other, which will say where that one is."""
        return self._sessions.get((instrument - 1) // IDS_PER_PARTITION + 1) or next(iter(self._sessions.values()))

    def _remember(self, id: int, session: GatewaySession) -> None:
        if len(self._order_sessions[0]) >= ORDERS_REMEMBERED:
            self._order_sessions = [{}, self._order_sessions[0]]
        self._order_sessions[0][id] = session

    async def _split_bulk(self, request: mei.BulkQuote) -> mei.BulkQuoteResponse:
        """Each partition numbers its own part from 0 in later reports."""
        sessions_used = [self._session_of(entry.product) for entry in request.entries]
        parts: dict[GatewaySession, list[mei.QuoteEntry]] = defaultdict(list)
        for home, entry in zip(sessions_used, request.entries):
            parts[home].append(entry)
        sending = (
            home.request(request.id, replace(request, count=len(part), entries=part)) for home, part in parts.items()
        )
        answers = cast(list[mei.BulkQuoteResponse], await asyncio.gather(*sending))
        results = {home: iter(answer.results) for home, answer in zip(parts, answers)}
        invalid = sum(answer.invalid_count for answer in answers)
        return replace(
            answers[0],
            count=len(sessions_used),
            invalid_count=invalid,
            results=[next(results[home]) for home in sessions_used],
        )


def _refusal_rank(answer: Message) -> int:
    """0 for an acceptance, 2 for "never heard of it", and 1 for any other refusal."""
    word = mei.OK
    if isinstance(answer, orders.Rejected):
        word = answer.reason
    elif isinstance(answer, mei_protection.OneStatus | mei_protection.ArmResponse):
        word = answer.status
    return 0 if word == mei.OK else 2 if word in ("unknown_order", "U") else 1
