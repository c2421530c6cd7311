"""A member's session with one gateway: requests matched to their answers, and reference data kept up to date."""

import asyncio
from collections.abc import Awaitable, Callable

from primebook._client.ids import FreeIds
from primebook._client.link import Link, LinkObserver, Login
from primebook.errors import Disconnected, NotDelivered, PrimebookError, RequestRejected
from primebook.wire import codec, mei, mei_protection, orders
from primebook.wire.answers import Answer, Identified
from primebook.wire.layout import Message

REQUESTS_IN_FLIGHT_MAX = 100_000

_REPORTS = mei.REPORTS + mei_protection.REPORTS + orders.REPORTS
_IDENTIFIED = frozenset(kind for kind in _REPORTS if issubclass(kind, Identified))
_ANSWERS = frozenset(kind for kind in _REPORTS if issubclass(kind, Answer))
_NOTED = frozenset([orders.EventStarted, mei.SeriesUpdate, mei.StrategyUpdate])
_OF_LISTS = frozenset([orders.OpenOrder, orders.Position, orders.ListEnded])
# Their answers are unsequenced, so one that is lost with a connection leaves the outcome unknown.
_NOT_REPLAYED: tuple[type[Message], ...] = (
    mei.BulkQuote,
    orders.AwayQuote,
    orders.AdvanceClock,
    orders.ListOrders,
    orders.ListPositions,
    orders.AskWhy,
    *mei_protection.REQUESTS,
)


class GatewaySession(LinkObserver):
    """Always reads the day from its first message, to learn the series and the ids already used."""

    def __init__(
        self,
        login: Login,
        ids: FreeIds,
        reconnect_seconds: float,
        replay: bool,
        on_report: Callable[[Message], None],
        on_failed: Callable[[PrimebookError], None],
    ) -> None:
        self.link = Link(login, self, 1, reconnect_seconds)
        self.series: dict[int, mei.SeriesUpdate] = {}
        self.strategies: dict[int, mei.StrategyUpdate] = {}
        self._ids = ids
        self._reporting = replay
        self._on_report = on_report
        self._on_failed = on_failed
        self._waiting: dict[int, tuple[Message, asyncio.Future[Message]]] = {}
        self._lists: dict[int, list[Message]] = {}  # by request, as far as each has come
        self._error: PrimebookError | None = None
        self._settled = asyncio.Event()  # the link has come up, or has failed for good

    async def open(self) -> None:
        self._loop = asyncio.get_running_loop()
        await self.link.open()

    def request(self, id: int, request: Message) -> Awaitable[Message]:
        """Send a request, once the link is up, and return its answer."""
        data = codec.encode(request)
        if self._error is None and self.link.is_up:
            return self._send(id, request, data)
        return self._send_later(id, request, data)

    async def list_of(self, id: int, request: Message) -> list[Message]:
        """The entries that come ahead of a request's answer."""
        entries = self._lists[id] = []
        try:
            answer = await self.request(id, request)
        finally:
            del self._lists[id]
        if isinstance(answer, orders.Rejected):
            raise RequestRejected(answer.reason, answer.detail)
        return entries

    async def _send_later(self, id: int, request: Message, data: bytes) -> Message:
        while self._error is None and not self.link.is_up:
            self._settled.clear()
            await self._settled.wait()
        if self._error is not None:
            raise self._error
        return await self._send(id, request, data)

    def _send(self, id: int, request: Message, data: bytes) -> asyncio.Future[Message]:
        if id in self._waiting:
            raise ValueError(f"request {id} is still waiting for its answer")
        if len(self._waiting) >= REQUESTS_IN_FLIGHT_MAX:
            raise PrimebookError(f"{REQUESTS_IN_FLIGHT_MAX:,} requests are waiting for their answers")
        answer: asyncio.Future[Message] = self._loop.create_future()
        self._waiting[id] = (request, answer)
        self.link.send(data)
        return answer

    async def close(self) -> None:
        self._fail(Disconnected("the client was closed"))
        await self.link.close()

    def abort(self) -> None:
        self.link.abort()

    def on_message(self, sequence: int, message: bytes) -> None:
        report = codec.decode_report(message)
        if report is None:
            return
        kind = type(report)
        if kind in _OF_LISTS and self._take_for_list(report):
            return
        id: int = report.id if kind in _IDENTIFIED else 0  # type: ignore[attr-defined]
        if kind is not orders.Rejected:
            self._ids.note_used(id)
        if kind in _ANSWERS and id in self._waiting:
            answer = self._waiting.pop(id)[1]
            if not answer.done():
                answer.set_result(report)
                return
        if kind in _NOTED:
            self._note(report)
        if self._reporting:
            self._on_report(report)

    def _take_for_list(self, report: Message) -> bool:
        """A list's end is also a report, which marks the place where the list was true."""
        if isinstance(report, orders.OpenOrder | orders.Position) and report.request in self._lists:
            self._lists[report.request].append(report)
            return True
        if isinstance(report, orders.ListEnded) and report.id in self._lists:
            self._on_report(report)
        return False

    def _note(self, report: Message) -> None:
        if isinstance(report, orders.EventStarted):
            self._ids.note_used(report.id + 1)  # a contra, numbered next, is not named until its auction is over
        if isinstance(report, mei.SeriesUpdate) and report.active == "A":
            self.series[report.product] = report
        elif isinstance(report, mei.SeriesUpdate):
            self.series.pop(report.product, None)
        elif isinstance(report, mei.StrategyUpdate):
            self.strategies[report.strategy] = report

    def on_new_session(self) -> None:
        self._ids.begin_day()
        self.series.clear()
        self.strategies.clear()
        self._give_up_waiting(_unanswered("the trading day ended"))

    def on_synchronized(self) -> None:
        self._reporting = True
        self._settled.set()
        self._give_up_waiting(_unanswered("the connection broke"))

    def on_failed(self, error: PrimebookError) -> None:
        self._fail(error)
        self._on_failed(error)

    def _fail(self, error: PrimebookError) -> None:
        self._error = self._error or error
        self._settled.set()
        self._give_up_waiting(lambda _: error)

    def _give_up_waiting(self, error_for: Callable[[Message], PrimebookError]) -> None:
        waiting, self._waiting = self._waiting, {}
        for request, answer in waiting.values():
            if not answer.done():
                answer.set_exception(error_for(request))


def _unanswered(cause: str) -> Callable[[Message], PrimebookError]:
    """The error for a request that has no answer, though every numbered message has been read."""
    return lambda request: (
        Disconnected(f"{cause} before the answer came")
        if isinstance(request, _NOT_REPLAYED)
        else NotDelivered(f"{cause} before the request reached the venue")
    )
