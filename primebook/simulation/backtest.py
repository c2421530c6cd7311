"""A synchronous market, for backtests and notebooks: the venue's own engine, with no sockets, loop or journal."""

from collections import deque
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, NamedTuple

from primebook.audit.shortfalls import shortfalls
from primebook.audit.standing import why_still_open
from primebook.client import Pair, PriceAndSize
from primebook.config.hours import Schedule, date_of, moment_of
from primebook.config.series import from_symbol
from primebook.config.settings import changed
from primebook.engine import commands, events
from primebook.engine.record import Series
from primebook.engine.settings import Settings
from primebook.engine.terms import COMPLEX_AUCTIONS, LATEST_TIME, MILLISECOND, NEVER
from primebook.scenario.player import displayed
from primebook.scenario.translation import START_DATE
from primebook.simulation.books import Trading, away_quote, whole
from primebook.simulation.crowd import Crowd
from primebook.simulation.listing import check_unexpired
from primebook.symbols import unpadded
from primebook.terms import Origin, Side

Instrument = str | Mapping[str, int]  # an OCC symbol, or a strategy's legs with their ratios


class Rfr(NamedTuple):
    """An auction, as it began. `kind` is prime, iso_prime, solicitation, complex or complex_prime."""

    id: int
    kind: str
    option: Instrument
    side: Side  # of the order that is being auctioned
    size: int
    price: int
    national_bid: int | None
    national_offer: int | None


class Market(Trading):
    """`options` are OCC symbols, and `settings` are every class's, as in a venue file. Any name may be a member.

    With `agents`, the simulated members trade too, and that seed fixes all that they do. Prices are whole cents. A
    request that the rules refuse raises RequestRejected.
    """

    def __init__(
        self,
        options: Iterable[str],
        settings: Mapping[str, Any] | None = None,
        start: str | date = START_DATE,
        agents: int | None = None,
    ) -> None:
        super().__init__(moment_of(start))
        books, symbols = (
            self._books,
            list(dict.fromkeys(map(unpadded, [options] if isinstance(options, str) else options))),
        )
        check_unexpired(symbols, date_of(books.time))
        self._open_day()
        for product, symbol in enumerate(symbols, 1):
            listing = from_symbol(symbol)
            if listing.underlying not in books.engine.exchange.classes:
                books.ask(commands.Configure(listing.underlying, changed(Settings(), settings or {})))
            terms = (listing.underlying, listing.root, listing.expiry.isoformat(), listing.strike, listing.call)
            books.ask(commands.ListSeries(Series(product, *terms)))
            books.products[symbol], books.symbols[product] = product, symbol
        self._crowd = None if agents is None else Crowd(books, agents)
        self._running: deque[tuple[int, Rfr]] = deque()  # not yet given out, each with its deadline
        self.advance(0)

    @property
    def now(self) -> int:
        """In nanoseconds since the Unix epoch."""
        return self._books.time

    def replace(self, member: str, id: int, size: int, limit: int) -> None:
        """`size` is the new total, filled contracts included."""
        self._books.ask(commands.Replace(member, 0, id, whole(size), whole(limit)))

    def prime(
        self,
        member: str,
        option: Instrument,
        side: Side | str,
        size: int,
        price: int,
        *,
        last_priority: bool = False,
        auto_match: bool = False,
        auto_match_limit: int | None = None,
        iso: bool = False,
        solicitation: bool = False,
    ) -> Pair:
        """Start an auction for a customer's order, which the member guarantees at `price`."""
        books, size, price = self._books, whole(size), whole(price)
        pair, product = Pair(books.next_id(), books.next_id()), books.product(option) if isinstance(option, str) else 0
        order = commands.PairedOrder(member, *pair, product, Side(side), size, price, iso=iso, complex=not product)
        order.legs = None if isinstance(option, str) else books.legs(option)
        order.last_priority = last_priority
        order.auto_match_limit = None if auto_match_limit is None else whole(auto_match_limit)
        order.auto_match = auto_match or auto_match_limit is not None
        order.solicitation = order.solicited = solicitation
        books.ask(order)
        return pair

    def respond(self, member: str, rfr: Rfr, size: int, price: int, *, origin: Origin | str = Origin.MM) -> int:
        books, option = self._books, rfr.option
        id, is_complex = books.next_id(), not isinstance(option, str)
        instrument = books.product(option) if isinstance(option, str) else self._strategy(option)
        terms = (rfr.id, rfr.side.opposite, whole(size), whole(price), Origin(origin))
        books.ask(commands.Respond(member, id, instrument, *terms, complex=is_complex))
        return id

    def away(self, option: str, bid: PriceAndSize | None, offer: PriceAndSize | None, exchange: str = "CBOE") -> None:
        """Replace another exchange's quote. What is routed there fills in full."""
        self._books.ask(away_quote(exchange, self._books.product(option), bid, offer))

    def advance(self, milliseconds: float) -> None:
        """At each US Eastern midnight the day closes, and the next opens."""
        until = self._after(milliseconds)
        while self._step(until):
            pass

    def next_auction(self, within_milliseconds: float = 60_000) -> Rfr | None:
        """Each running auction once, oldest first. If there is none, time goes on until one begins."""
        until, has_time = self._after(within_milliseconds), True
        while True:
            self._announce()
            while self._running:
                _, rfr = self._running.popleft()
                if rfr.id in self._books.engine.exchange.timers.running:
                    return rfr
            if not has_time:
                return None
            has_time = self._step(until)

    def top(self, option: str) -> tuple[PriceAndSize | None, PriceAndSize | None]:
        """Our displayed bid and offer."""
        book = self._books.engine.exchange.options.get(self._books.product(option))
        return (None, None) if book is None else (displayed(book.bids), displayed(book.offers))

    def fair_value(self, option: str) -> int:
        """What the simulated members think that it is worth just now."""
        if self._crowd is None:
            raise ValueError("only the agents have a fair value: give Market an `agents` seed")
        return self._crowd.fair_value(self._books.product(option))

    def why(self, member: str, id: int) -> str:
        """Why an order or a response has had less than it asked for."""
        books, account = self._books, self._books.engine.exchange.member(member)
        if id in account.orders:
            return why_still_open(account.orders[id])
        happened = books.cut_short.get((member, id), [])
        if not (happened or account.used_ids.has(id) or 0 < id <= self._last_id_before_today):
            raise ValueError(f"{member} has had no order or response {id}")
        own = (why for cancel, why in shortfalls(happened) if (cancel.party.member, cancel.party.id) == (member, id))
        return next(own, "no rule cut it short: it filled, or its member cancelled it")

    def _after(self, milliseconds: float) -> int:
        until = self.now + round(milliseconds * MILLISECOND)
        if not self.now <= until <= LATEST_TIME:
            raise ValueError("time goes only forward, and no further than the start of 2096")
        return until

    def _step(self, until: int) -> bool:
        """Do the next thing that is due by then, if there is one."""
        books, crowd = self._books, self._crowd
        self._announce()
        due = min(books.engine.deadline, self._midnight, NEVER if crowd is None else crowd.due)
        books.time = max(books.time, min(due, until))
        if due > until:
            return False
        if due == books.engine.deadline:
            books.apply(commands.Tick())
        elif due == self._midnight:
            books.apply(commands.CloseDay())
            self._running.clear()
            self._open_day()
        elif crowd is not None:
            crowd.act()
        return True

    def _open_day(self) -> None:
        today = date_of(self.now)
        self._books.apply(commands.OpenDay(today.isoformat()))
        self._last_id_before_today = self._books.last_id
        self._midnight = Schedule().close_on(today)

    def _announce(self) -> None:
        books = self._books
        while self._running and self._running[0][0] <= books.time:
            self._running.popleft()
        if books.announced:
            announced, books.announced = books.announced, []
            for started in announced:
                self._running.append((started.due, self._rfr(started)))
                if self._crowd is not None:
                    self._crowd.hear(started)

    def _rfr(self, started: events.AuctionStarted) -> Rfr:
        symbols, option = self._books.symbols, started.instrument
        legs = self._books.engine.exchange.strategies[option].definition() if started.kind in COMPLEX_AUCTIONS else []
        name = {symbols[product]: ratio for product, ratio in legs} or symbols[option]
        terms = (started.side, started.size, started.price, started.national_bid, started.national_offer)
        return Rfr(started.id, started.kind.value, name, *terms)

    def _strategy(self, ratios: Mapping[str, int]) -> int:
        legs = self._books.legs(ratios)
        option = self._books.engine.exchange.options.get(legs[0][0])
        strategy = None if option is None else option.option_class.strategies.get(tuple(legs))
        return 0 if strategy is None else strategy.id
