"""The part of the synchronous market that every order passes through, and that is therefore compiled."""

from collections.abc import Mapping
from typing import Final, SupportsIndex, final

from mypy_extensions import mypyc_attr

from primebook.audit.explanations import explain
from primebook.engine import commands, events
from primebook.engine.commands import Command, QuoteEntry
from primebook.engine.core import Engine
from primebook.engine.events import Event, Party
from primebook.engine.record import Legs
from primebook.engine.terms import Cause, Reason, Role
from primebook.errors import RequestRejected
from primebook.gateway.rejects import explain_reject
from primebook.symbols import unpadded
from primebook.terms import Origin, Side, TimeInForce

Quoted = tuple[SupportsIndex, SupportsIndex]  # a price and a size

FIELDS: Final = ("time", "member", "order", "option", "side", "size", "price", "auction", "counterparty", "why")


@final
@mypyc_attr(acyclic=True)
class Fill:
    """One side of a trade. A complex order has one for each leg."""

    def __init__(self, time: int, party: Party, option: str, side: Side, size: int, price: int, other: str) -> None:
        self.time = time
        self.member = party.member
        self.order = party.id
        self.option = option
        self.side = side
        self.size = size
        self.price = price
        self.role = party.role or Role.TAKER  # as a routed order is
        self.auction = 0
        self.counterparty = other  # a member, or the exchange that it was routed to
        self._trade: events.Trade | None = None

    @property
    def why(self) -> str:
        return f"routed to {self.counterparty}, 529" if self._trade is None else explain(self._trade)

    def as_dict(self) -> dict[str, object]:
        return {name: getattr(self, name) for name in FIELDS}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fill) and other.as_dict() == self.as_dict()

    def __repr__(self) -> str:
        return f"Fill({', '.join([f'{name}={value!r}' for name, value in self.as_dict().items()])})"


@final
class Books:
    """An engine, and what is kept of its events."""

    def __init__(self, time: int) -> None:
        self.engine = Engine()
        self.time = time
        self.last_id = 0
        self.products: dict[str, int] = {}
        self.symbols: dict[int, str] = {}
        self.unwatched: set[str] = set()  # the simulated members, of whom nothing is kept
        self.fills: dict[str, list[Fill]] = {}  # that each member has not yet taken
        self.cut_short: dict[tuple[str, int], list[Event]] = {}  # the events among which a rule cancelled each order
        self.announced: list[events.AuctionStarted] = []

    def next_id(self) -> int:
        self.last_id += 1
        return self.last_id

    def product(self, option: str) -> int:
        product = self.products.get(option) or self.products.get(unpadded(option))
        if product is None:
            raise RequestRejected("unknown_instrument", f"{option} is not listed")
        return product

    def legs(self, ratios: Mapping[str, int]) -> Legs:
        return [(self.product(option), ratio) for option, ratio in ratios.items()]

    def ask(self, command: Command) -> None:
        if (reject := self.apply(command)) is not None:
            raise RequestRejected(reject.reason.value, explain_reject(reject))

    def apply(self, command: Command) -> events.Rejected | None:
        happened = self.engine.apply(self.time, command)
        reject: events.Rejected | None = None
        for event in happened:
            if isinstance(event, (events.Entered, events.Top, events.Accepted)):
                continue
            if isinstance(event, events.Trade):
                self._note_fill(event, event.buyer, Side.BUY, event.seller)
                self._note_fill(event, event.seller, Side.SELL, event.buyer)
            elif isinstance(event, events.Cancelled):
                party = event.party
                if event.cause is not Cause.REQUESTED and party.member not in self.unwatched:
                    self.cut_short[party.member, party.id] = happened
            elif isinstance(event, events.Rejected):
                reject = event
            elif isinstance(event, events.AuctionStarted):
                self.announced.append(event)
            elif isinstance(event, events.Routed):
                self._fill_away(event)
        return reject

    def _note_fill(self, trade: events.Trade, party: Party, side: Side, other: Party) -> None:
        fill = Fill(self.time, party, self.symbols[trade.option], side, trade.size, trade.price, other.member)
        fill.auction, fill._trade = trade.auction, trade
        self._keep(fill)

    def _fill_away(self, route: events.Routed) -> None:
        """An away market fills all that it showed."""
        symbol = self.symbols[route.option]
        self._keep(Fill(self.time, route.party, symbol, route.side, route.size, route.price, route.exchange))
        self.apply(commands.AwayReport("", 0, route.route, route.size))

    def _keep(self, fill: Fill) -> None:
        fills = self.fills.get(fill.member)
        if fills is not None:
            fills.append(fill)
        elif fill.member not in self.unwatched:
            self.fills[fill.member] = [fill]


@mypyc_attr(allow_interpreted_subclasses=True)
class Trading:
    """The methods of `Market` that a backtest calls most."""

    def __init__(self, time: int) -> None:
        self._books = Books(time)

    def order(
        self,
        member: str,
        option: str | Mapping[str, int],
        side: Side | str,
        size: SupportsIndex,
        limit: SupportsIndex | None,
        *,
        origin: Origin | str = Origin.CUSTOMER,
        time_in_force: TimeInForce | str = TimeInForce.DAY,
        iso: bool = False,
        do_not_route: bool = False,
        auction: bool = False,
    ) -> int:
        """Returns its id. A `limit` of None is a market order. `option` may be a strategy's legs."""
        books = self._books
        id, contracts = books.next_id(), whole(size)
        price = None if limit is None else whole(limit)
        buys_or_sells = side if isinstance(side, Side) else Side(side)
        whose = origin if isinstance(origin, Origin) else Origin(origin)
        lasting = time_in_force if isinstance(time_in_force, TimeInForce) else TimeInForce(time_in_force)
        if isinstance(option, str):
            product = books.product(option)
            books.ask(
                commands.NewOrder(
                    member, id, product, buys_or_sells, contracts, price, whose, lasting, iso, do_not_route, auction
                )
            )
        else:
            books.ask(
                commands.ComplexOrder(
                    member, id, 0, books.legs(option), buys_or_sells, contracts, price, whose, lasting, iso, auction
                )
            )
        return id

    def cancel(self, member: str, id: int) -> bool:
        """Returns False if nothing of it was open."""
        reject = self._books.apply(commands.Cancel(member, 0, id))
        if reject is not None and reject.reason is Reason.IN_AUCTION:
            raise RequestRejected(reject.reason.value, explain_reject(reject))
        return reject is None

    def quote(self, member: str, option: str, bid: Quoted | None, offer: Quoted | None) -> int:
        """Replace both sides. A side is `(price, size)`, or None. Returns the id that its fills will have."""
        books = self._books
        id, product = books.next_id(), books.product(option)
        books.ask(commands.Quotes(member, id, [_entry(product, Side.BUY, bid), _entry(product, Side.SELL, offer)]))
        return id

    def fills(self, member: str) -> list[Fill]:
        """The member's, since this was last called for it."""
        return self._books.fills.pop(member, [])


def whole(number: SupportsIndex) -> int:
    """NumPy's integers will do, and a float will not."""
    if isinstance(number, int):
        return number
    if not hasattr(number, "__index__"):
        raise TypeError(f"{number!r} is not a whole number: sizes are, and prices are in cents, so 1.05 is 105")
    return number.__index__()


def away_quote(exchange: str, product: int, bid: Quoted | None, offer: Quoted | None) -> commands.AwayQuote:
    (bid_price, bid_size), (offer_price, offer_size) = bid or (0, 0), offer or (0, 0)
    return commands.AwayQuote(
        "", 0, exchange, product, whole(bid_price), whole(bid_size), whole(offer_price), whole(offer_size)
    )


def _entry(product: int, side: Side, quoted: Quoted | None) -> QuoteEntry:
    if quoted is None:
        return QuoteEntry(product, side, None, 0)
    return QuoteEntry(product, side, whole(quoted[0]), whole(quoted[1]))
