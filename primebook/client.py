"""The member client."""

import ssl
import time
from collections.abc import AsyncIterator, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple, Self, cast

from primebook._client.ids import FreeIds
from primebook._client.inbox import Inbox
from primebook._client.link import Login
from primebook._client.partitions import Partitions
from primebook._client.products import Products
from primebook._client.session import GatewaySession
from primebook._client.usage import Usage
from primebook.errors import Disconnected, RequestRejected
from primebook.terms import Origin, Side, TimeInForce
from primebook.wire import mei, mei_protection, orders
from primebook.wire.ctom import ComplexLiquidityEvent
from primebook.wire.feeds import LiquidityEvent
from primebook.wire.layout import Message
from primebook.wire.reference import Leg, wire_legs

PriceAndSize = tuple[int, int]
Option = int | str  # a product ID, or an OCC symbol
Legs = Mapping[int, int] | Mapping[str, int]


class Pair(NamedTuple):
    """The ids of a paired order's two halves."""

    agency: int
    contra: int


class MemberClient:
    """A member's connection to the gateway. Use it with `async with`, once.

    Each request returns once the venue has made it durable, or raises RequestRejected. Orders are known by the id
    that their request returns, and what becomes of them arrives on `reports()`. Prices are whole cents.

    `mpid` defaults to the login's first. With `replay`, `reports()` begins with everything since the day opened. A
    broken connection is retried for `reconnect_seconds`, at each address in turn, and no report is missed or repeated.

    For a partitioned venue, `address` maps each partition's number to its addresses, and each request goes to the
    partition that it concerns.
    """

    def __init__(
        self,
        address: str | Sequence[str] | Mapping[int, str | Sequence[str]],
        username: str,
        computer_id: str,
        *,
        mpid: str = "",
        replay: bool = False,
        reconnect_seconds: float = 30,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        self._mpid = mpid
        self._ids = FreeIds()
        self._products = Products()
        self._usage = Usage("MemberClient")
        self._inbox: Inbox[Message] = Inbox(self._usage)
        inbox = self._inbox
        sessions = [
            GatewaySession(
                Login.of(each, username, computer_id, mei.PROTOCOL, tls),
                self._ids,
                reconnect_seconds,
                replay,
                inbox.put,
                inbox.close,
            )
            for each in (address.values() if isinstance(address, Mapping) else [address])
        ]
        self._session = Partitions(dict(zip(address, sessions))) if isinstance(address, Mapping) else sessions[0]

    async def __aenter__(self) -> Self:
        with self._usage.entering():
            await self._session.open()
        return self

    async def __aexit__(self, *exception: object) -> None:
        self._inbox.close()
        await self._session.close()

    @property
    def series(self) -> Mapping[int, mei.SeriesUpdate]:
        """The listed options, by product ID."""
        return self._session.series

    @property
    def strategies(self) -> Mapping[int, mei.StrategyUpdate]:
        """The day's strategies, by ID, in their canonical form."""
        return self._session.strategies

    def product(self, option: Option) -> int:
        """The product ID of an OCC symbol. Every method that takes an option takes either."""
        return self._products.find(self.series, option) if isinstance(option, str) else option

    def reports(self) -> AsyncIterator[Message]:
        """Fills, cancels and notices, in the order in which they happened."""
        return self._inbox

    def reports_so_far(self) -> list[Message]:
        """Take the reports that have already arrived, without waiting."""
        return self._inbox.take_all()

    def next_id(self) -> int:
        """An id that this login has not used today."""
        return self._ids.take()

    async def request(self, message: Message) -> Message:
        """Send any request from `primebook.wire`, and return its answer, whether that accepts or rejects it."""
        self._usage.check_entered()
        return await self._session.request(cast(mei.Request, message).id, message)

    async def order(
        self,
        product: Option,
        side: Side,
        size: int,
        limit: int | None,
        *,
        origin: Origin = Origin.CUSTOMER,
        time_in_force: TimeInForce = TimeInForce.DAY,
        iso: bool = False,
        do_not_route: bool = False,
        account: str = "",
        protection_ticks: int | None = None,
    ) -> int:
        """Enter an order. A `limit` of None is a market order. Its price protection is the class's, unless given."""
        id, product = self._ids.take(), self.product(product) if isinstance(product, str) else product
        terms = (origin, time_in_force, iso, do_not_route, False, account)
        if protection_ticks is None:
            await self._ask(orders.NewOrder(id, self._mpid, product, side, size, limit, *terms))
        else:
            await self._ask(orders.ProtectedOrder(id, self._mpid, product, side, size, limit, *terms, protection_ticks))
        return id

    async def cancel(self, order: int) -> None:
        await self._ask(orders.CancelOrder(self.next_id(), self._mpid, order))

    async def replace(self, order: int, size: int, limit: int) -> None:
        """`size` is the new total, filled contracts included."""
        await self._ask(orders.ReplaceOrder(self.next_id(), self._mpid, order, size, limit))

    async def prime(
        self,
        product: Option,
        side: Side,
        size: int,
        price: int,
        *,
        limit: int | None = None,
        last_priority: bool = False,
        auto_match: bool = False,
        auto_match_limit: int | None = None,
        solicited: bool = False,
        iso: bool = False,
        origin: Origin = Origin.CUSTOMER,
        contra_origin: Origin = Origin.FIRM,
        account: str = "",
    ) -> Pair:
        """Start a PRIME: an agency order on `side`, guaranteed at `price` by a contra order.

        With `iso` it is an ISO PRIME: you have cleared the away markets, and it sweeps our book first.
        """
        pair = Pair(self.next_id(), self.next_id())
        agency = (self.product(product), "I" if iso else "P", side, size, price, limit, origin)
        contra = (contra_origin, solicited, last_priority, auto_match or auto_match_limit is not None, auto_match_limit)
        await self._ask(orders.PairedOrder(pair.agency, self._mpid, pair.contra, *agency, *contra, account))
        return pair

    async def solicit(
        self,
        product: Option,
        side: Side,
        size: int,
        price: int,
        *,
        limit: int | None = None,
        origin: Origin = Origin.CUSTOMER,
        contra_origin: Origin = Origin.BROKER,
        account: str = "",
    ) -> Pair:
        """Start a solicitation: an all-or-none agency order on `side`, against a solicited order at `price`."""
        return await self._plain_pair(product, "S", side, size, price, limit, origin, contra_origin, account)

    async def cross(
        self,
        product: Option,
        size: int,
        price: int,
        *,
        qcc: bool = False,
        origin: Origin | None = None,
        contra_origin: Origin | None = None,
        account: str = "",
    ) -> Pair:
        """Trade a buyer with a seller at once. They are customers, or in a `qcc` brokers, unless given."""
        type, usual = ("Q", Origin.BROKER) if qcc else ("C", Origin.CUSTOMER)
        buyer, seller = origin or usual, contra_origin or usual
        return await self._plain_pair(product, type, Side.BUY, size, price, None, buyer, seller, account)

    async def complex_prime(
        self,
        strategy: int | Legs,
        side: Side,
        size: int,
        price: int,
        *,
        limit: int | None = None,
        last_priority: bool = False,
        auto_match: bool = False,
        auto_match_limit: int | None = None,
        solicited: bool = False,
        origin: Origin = Origin.CUSTOMER,
        contra_origin: Origin = Origin.FIRM,
        account: str = "",
    ) -> Pair:
        """Start a PRIME at a net price, on a strategy's ID or on its legs."""
        pair = Pair(self.next_id(), self.next_id())
        known, legs = (strategy, []) if isinstance(strategy, int) else (0, self._legs(strategy))
        agency = (known, side, size, price, limit, origin)
        contra = (contra_origin, solicited, last_priority, auto_match or auto_match_limit is not None, auto_match_limit)
        await self._ask(orders.ComplexPrime(pair.agency, self._mpid, pair.contra, *agency, *contra, account, legs))
        return pair

    async def define_strategy(self, legs: Legs) -> orders.StrategyDefined:
        """`legs` maps product IDs to ratios, negative for those sold. The answer says if the venue reversed them."""
        request = orders.DefineStrategy(self.next_id(), self._mpid, self._legs(legs))
        return cast(orders.StrategyDefined, await self._ask(request))

    async def complex_order(
        self,
        strategy: int | Legs,
        side: Side,
        size: int,
        limit: int,
        *,
        origin: Origin = Origin.CUSTOMER,
        time_in_force: TimeInForce = TimeInForce.DAY,
        auction: bool = False,
        protection_ticks: int | None = None,
        account: str = "",
    ) -> int:
        """Enter an order at a net price, on a strategy's ID or on its legs. Reports keep to the terms given here."""
        id = self.next_id()
        known, legs = (strategy, []) if isinstance(strategy, int) else (0, self._legs(strategy))
        terms = (side, size, limit, origin, time_in_force, False, auction, account)
        if protection_ticks is None:
            await self._ask(orders.ComplexOrder(id, self._mpid, known, *terms, legs))
        else:
            await self._ask(orders.ProtectedComplexOrder(id, self._mpid, known, *terms, protection_ticks, legs))
        return id

    async def respond(
        self,
        rfr: LiquidityEvent | ComplexLiquidityEvent,
        size: int,
        price: int,
        *,
        origin: Origin = Origin.MM,
        account: str = "",
    ) -> int:
        """Respond to an event seen on AIS. For a Route Notification it is an IOC order, and for an imbalance OPG."""
        id = self.next_id()
        instrument, complex = (rfr.product, False) if isinstance(rfr, LiquidityEvent) else (rfr.strategy, True)
        terms = (rfr.event, rfr.side.opposite, size, price, origin, account)
        await self._ask(orders.AuctionResponse(id, self._mpid, instrument, complex, *terms))
        return id

    async def quote(self, product: Option, bid: PriceAndSize | None, offer: PriceAndSize | None) -> int:
        """Replace both sides of a standing quote. None withdraws a side."""
        sides, product = ((Side.BUY, bid or (0, 0)), (Side.SELL, offer or (0, 0))), self.product(product)
        response = await self.bulk_quote(mei.QuoteEntry(product, price, size, side) for side, (price, size) in sides)
        for result in response.results:
            if result.status != mei.OK:
                raise await self._refusal(response.id, result.status, mei.QUOTE_STATUSES)
        return response.id

    async def bulk_quote(self, entries: Iterable[mei.QuoteEntry]) -> mei.BulkQuoteResponse:
        """Send up to 50 quote sides. The response has a status for each."""
        sides = list(entries)
        if not 0 < len(sides) <= mei.QUOTES_PER_BULK_MAX:
            raise ValueError(f"a bulk quote has 1 to {mei.QUOTES_PER_BULK_MAX} sides, not {len(sides)}")
        request = mei.BulkQuote(self.next_id(), self._mpid, time.time_ns(), len(sides), sides)
        return cast(mei.BulkQuoteResponse, await self._ask(request))

    async def equote(
        self,
        product: Option,
        side: Side,
        size: int,
        price: int,
        *,
        type: Literal["A", "I", "O", "S"] = "I",
        event: int = 0,
    ) -> int:
        """Send an MEI eQuote: `A` responds to auction `event`, `I` is IOC, `O` is opening only, `S` sweeps."""
        id = self.next_id()
        terms = ("N", type, event, 0, price, size, side)
        return await self._send_equote(mei.EQuote(id, self._mpid, time.time_ns(), self.product(product), *terms))

    async def complex_equote(self, strategy: int, side: Side, size: int, price: int, *, event: int = 0) -> int:
        """Send an MEI complex eQuote: a response to auction `event`, or without one, immediate or cancel."""
        id = self.next_id()
        terms = ("A" if event else "I", event, 0, price, size, side, " ")
        return await self._send_equote(mei.ComplexEQuote(id, self._mpid, time.time_ns(), strategy, "N", *terms))

    async def mass_cancel(self, underlying: str = "") -> None:
        """Pull quotes and eQuotes in a class, or in all. No more are taken there until `reset_protection`."""
        request = mei_protection.MassCancel(self.next_id(), self._mpid, time.time_ns(), underlying, "Y", "Y")
        status = cast(mei_protection.OneStatus, await self._ask(request)).status
        _raise_unless_ok(mei.OK if status == "N" else status, mei_protection.STATUSES)

    async def reset_protection(self, underlying: str = "") -> None:
        """Quote again after a mass cancel, or after the Aggregate Risk Manager has pulled your quotes."""
        request = mei_protection.Reset(self.next_id(), self._mpid, underlying, "Y", "Y")
        _raise_unless_ok(cast(mei_protection.OneStatus, await self._ask(request)).status, mei_protection.STATUSES)

    async def set_arm(self, percent: int | None, period_ms: int = 1000, underlying: str = "") -> None:
        """Set the Aggregate Risk Manager for a class, or the default for all. A `percent` of None deletes it."""
        if period_ms not in range(100, 15_001, 100):
            raise ValueError(f"period_ms must be from 100 to 15000 in steps of 100, not {period_ms}")
        setting = ("D" if percent is None else "S", underlying, percent or 0, period_ms)
        answer = await self._ask(mei_protection.ArmRequest(self.next_id(), self._mpid, *setting))
        _raise_unless_ok(cast(mei_protection.ArmResponse, answer).status, mei_protection.ARM_STATUSES)

    async def away_quote(
        self, exchange: str, product: Option, bid: PriceAndSize | None, offer: PriceAndSize | None
    ) -> None:
        """Replace another exchange's quote."""
        await self._ask(
            orders.AwayQuote(
                self.next_id(), self._mpid, exchange, self.product(product), *bid or (0, 0), *offer or (0, 0)
            )
        )

    async def report_route(self, route: int, filled: int) -> None:
        """As a router, answer a RouteOrder."""
        await self._ask(orders.RouteReport(self.next_id(), self._mpid, route, filled))

    async def open_orders(self) -> list[orders.OpenOrder]:
        """This login's open orders and responses. A `ListEnded` among the reports marks when the list was true."""
        return cast(list[orders.OpenOrder], await self._list_of(orders.ListOrders(self.next_id(), self._mpid)))

    async def positions(self) -> list[orders.Position]:
        """What the MPID has traded in each option. It is marked among the reports in the same way."""
        return cast(list[orders.Position], await self._list_of(orders.ListPositions(self.next_id(), self._mpid)))

    async def advance_clock(self, milliseconds: int = 0) -> orders.ClockTime:
        """Move a manual clock. When this returns, this member's reports up to then have all arrived."""
        return cast(orders.ClockTime, await self._ask(orders.AdvanceClock(self.next_id(), self._mpid, milliseconds)))

    async def _plain_pair(
        self,
        product: Option,
        type: str,
        side: Side,
        size: int,
        price: int,
        limit: int | None,
        origin: Origin,
        contra_origin: Origin,
        account: str,
    ) -> Pair:
        """A solicitation or a cross, which has neither last priority nor auto-match."""
        pair = Pair(self.next_id(), self.next_id())
        agency = (self.product(product), type, side, size, price, limit, origin)
        contra = (contra_origin, type == "S", False, False, None)
        await self._ask(orders.PairedOrder(pair.agency, self._mpid, pair.contra, *agency, *contra, account))
        return pair

    def _legs(self, legs: Legs) -> list[Leg]:
        return wire_legs((self.product(option), ratio) for option, ratio in legs.items())

    async def _send_equote(self, request: mei.EQuote | mei.ComplexEQuote) -> int:
        status = cast(mei.EQuoteResponse, await self._ask(request)).status
        if status != mei.OK:
            raise await self._refusal(request.id, status, mei.EQUOTE_STATUSES)
        return request.id

    async def _refusal(self, id: int, status: str, statuses: Mapping[str, str]) -> RequestRejected:
        """MEI gives only a letter, so the venue is asked for the rest."""
        error = _error_for(status, statuses)
        with suppress(Disconnected):
            answer = await self.request(orders.AskWhy(id, self._mpid))
            if isinstance(answer, orders.Rejected) and answer.detail:
                reason = answer.reason if error.reason == "other" else error.reason
                return RequestRejected(reason, f"{answer.detail} (MEI status {status})")
        return error

    async def _list_of(self, request: orders.ListOrders | orders.ListPositions) -> list[Message]:
        self._usage.check_entered()
        return await self._session.list_of(request.id, request)

    async def _ask(self, request: mei.Request) -> Message:
        self._usage.check_entered()
        answer = await self._session.request(request.id, request)
        if isinstance(answer, orders.Rejected):
            raise RequestRejected(answer.reason, answer.detail)
        return answer


def _raise_unless_ok(status: str, statuses: Mapping[str, str]) -> None:
    if status != mei.OK:
        raise _error_for(status, statuses)


def _error_for(status: str, statuses: Mapping[str, str]) -> RequestRejected:
    reasons = [reason for reason, code in statuses.items() if code == status] or ["other"]
    return RequestRejected(reasons[0], f"MEI status {status}" + "".join(f", or {other}" for other in reasons[1:]))
