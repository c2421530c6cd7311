"""Why the engine rejected a command, with the numbers. A reject changes nothing, so the market still shows them."""

from collections.abc import Callable
from dataclasses import dataclass

from primebook.engine import commands
from primebook.engine.auctions.complex_prime import strategy_like
from primebook.engine.auctions.crosses import has_customer, smallest_qcc
from primebook.engine.commands import Command
from primebook.engine.record import Legs
from primebook.engine.risk.price_protection import furthest_limit
from primebook.engine.settings import Settings, SmallOrders
from primebook.engine.state.book import Book, BookSide
from primebook.engine.state.exchange import Exchange
from primebook.engine.state.order import Order
from primebook.engine.state.strategy import Strategy, is_reversed, is_valid
from primebook.engine.state.ticks import in_range, tick_at
from primebook.engine.terms import MAX_PRICE, MAX_SIZE, MILLISECOND, PROTECTION_TICKS_MAX, Kind, Reason
from primebook.prices import dollars
from primebook.terms import Origin, TimeInForce

# For a reject that needs no numbers, or whose numbers are not at hand.
PLAIN = {
    Reason.UNKNOWN_INSTRUMENT: "no such option, strategy or class is listed here",
    Reason.DUPLICATE_ID: "the member has used that id today",
    Reason.HALTED: "the class is halted",
    Reason.CLOSED: "it is outside the trading hours",
    Reason.BAD_SIZE: f"a size is a whole number from 1 to {MAX_SIZE}",
    Reason.BAD_PRICE: f"a price is whole cents from 0.01 to {dollars(MAX_PRICE)}",
    Reason.BAD_TERMS: "its terms do not go together",
    Reason.UNKNOWN_ORDER: "nothing of that id is open: it has filled, was cancelled, or never was",
    Reason.IN_AUCTION: "it is in an auction; a response can only be cancelled, and the auctioned orders not even that",
    Reason.NO_AUCTION: "no auction, route timer or imbalance of that ID is running there",
    Reason.WRONG_SIDE: "a response must be on the other side from the order that it answers",
    Reason.BAD_STRATEGY: "it needs 2 to 8 options of one class, in lowest ratios up to 100 and within 3 to 1",
    Reason.TOO_MANY_STRATEGIES: "the class has as many strategies as max_strategies allows",
    Reason.KILL_SWITCH: "the member's kill switch is on, until an operator releases it",
    Reason.QUOTE_PROTECTION: "a mass cancel or the Aggregate Risk Manager has locked the class, until a reset",
    Reason.NOT_OPEN: "an option of it is in pre-open, until a valid-width quote or an operator opens it",
}


@dataclass
class _Interest:
    """What was asked for, whichever command asked. `sign` turns a price of its book into its own terms."""

    exchange: Exchange
    command: commands.Request
    own: BookSide
    size: int
    price: int | None
    sign: int = 1

    @property
    def book(self) -> Book:
        return self.own.book

    @property
    def settings(self) -> Settings:
        return self.book.option_class.settings

    def show(self, price: int) -> str:
        return dollars(self.sign * price)

    def name(self, side: BookSide) -> str:
        return "bid" if side.buys == (self.sign > 0) else "offer"

    def beyond(self, side: BookSide, what: str, price: int, or_at: bool = False) -> str:
        """If its price is through that of `side`. `what` has a `{}` for "bid" or "offer"."""
        if self.price is None or not (side.better(price, self.price) or (or_at and price == self.price)):
            return ""
        way = "at" if price == self.price else "below" if self.name(side) == "bid" else "above"
        return f"{self.show(self.price)} is {way} {what.format(self.name(side))}, {self.show(price)}"


def explain_reject(exchange: Exchange, command: Command, reason: Reason, index: int = 0) -> str:
    """`index` is that of an entry of a bulk quote."""
    if isinstance(command, commands.AwayReport) and reason is Reason.BAD_SIZE:
        return f"only {exchange.routes[command.route].size} were sent"
    explain = _EXPLAINERS.get(reason)
    found = (explain(each) for each in _interest_of(exchange, command, index)) if explain else ()
    return next(filter(None, found), PLAIN.get(reason, ""))


def _interest_of(exchange: Exchange, command: Command, index: int) -> list[_Interest]:
    match command:
        case commands.Quotes() if (option := exchange.options.get(command.entries[index].option)) is not None:
            sides = [each for each in command.entries if each.option == option.id and each.price is not None]
            return [_Interest(exchange, command, option.side(each.side), each.size, each.price) for each in sides]
        case commands.Replace() if (order := exchange.member(command.member).orders.get(command.target)) is not None:
            sign = -1 if order.flipped else 1
            return [
                _Interest(exchange, command, order.side, command.size, command.limit and sign * command.limit, sign)
            ]
        case commands.NewOrder():
            return _on(exchange, command, exchange.options.get(command.option), [], command.limit)
        case commands.ComplexOrder():
            return _on(exchange, command, exchange.strategies.get(command.strategy), command.legs, command.limit)
        case commands.PairedOrder():
            return _on(exchange, command, exchange.book(command.option, command.complex), command.legs, command.price)
        case commands.Respond():
            return _on(exchange, command, exchange.book(command.instrument, command.complex), [], command.price)
    return []


def _on(
    exchange: Exchange,
    command: commands.NewOrder | commands.ComplexOrder | commands.PairedOrder | commands.Respond,
    book: Book | None,
    legs: Legs | None,
    price: int | None,
) -> list[_Interest]:
    sign = 1
    if legs and is_valid(legs, exchange.options):
        book, sign = strategy_like(exchange, legs), -1 if is_reversed(legs) else 1
    if book is None:
        return []
    own = book.side(command.side if sign > 0 else command.side.opposite)
    return [_Interest(exchange, command, own, command.size, price and sign * price, sign)]


def _bad_size(it: _Interest) -> str:
    least = it.settings.min_quote_size
    is_quote = isinstance(it.command, commands.Quotes) or getattr(it.command, "kind", None) is Kind.EQUOTE
    is_small = is_quote and 0 < it.size < least
    return f"{it.size} is under the class's least quote size, {least}" if is_small else ""


def _bad_price(it: _Interest) -> str:
    if it.book.is_complex:
        return f"a net price is whole cents from -{dollars(MAX_PRICE)} to {dollars(MAX_PRICE)}"
    if it.price is None or not in_range(it.price) or not it.price % (tick := tick_at(it.settings.ticks, it.price)):
        return ""
    return f"{dollars(it.price)} is not a multiple of the tick there, {dollars(tick)}"


def _bad_terms(it: _Interest) -> str:
    command = it.command
    if isinstance(command, commands.PairedOrder):
        if (
            command.auto_match_limit is not None
            and command.auto_match
            and not (command.last_priority or command.solicited)
        ):
            return f"the auto-match limit, {dollars(command.auto_match_limit)}, must be better than the stop"
        return "auto-match goes only with a PRIME's own contra, and last priority with a single-price one"
    if isinstance(command, commands.NewOrder | commands.ComplexOrder):
        if command.auction and not it.book.is_complex:
            return "only an order on a strategy can ask for an auction"
        if not 0 <= (command.protection_ticks or 0) <= PROTECTION_TICKS_MAX:
            return f"price protection is from 0 to {PROTECTION_TICKS_MAX} ticks"
    if it.book.is_complex:
        return "an order on a strategy needs a limit, and is never an ISO or opening only"
    if isinstance(command, commands.Respond) or getattr(command, "time_in_force", None) is TimeInForce.OPG:
        return "it is for the opening only, and the option is open"
    return "an ISO needs a limit, and cannot be GTC"


def _not_eligible(it: _Interest) -> str:
    command, settings = it.command, it.settings
    if not isinstance(command, commands.PairedOrder):
        return ""
    if command.complex and (command.legs is None or not settings.complex_prime):
        return "a strategy takes only a plain PRIME" + ", and the class has complex_prime off" * (
            not settings.complex_prime
        )
    if command.qcc:
        return f"{it.size} is under a QCC's least size, {smallest_qcc(settings)}"
    if command.cross:
        return f"both halves must be customer, and they are {command.origin} and {command.contra_origin}"
    if command.solicited and command.contra_origin is Origin.MM:
        return "a market maker in the class may not be solicited, 515A.04"
    if not (settings.solicitation if command.solicitation else settings.prime):
        return f"the class has {'solicitation' if command.solicitation else 'prime'} off"
    if command.solicitation:
        return f"{it.size} is under a solicitation's least size, {settings.smallest_solicitation}"
    return f"{it.size} is outside the class's PRIME sizes, {settings.prime_min_size} to {settings.prime_max_size}"


def _options(it: _Interest) -> list[Book]:
    return [leg.option for leg in it.book.legs] if isinstance(it.book, Strategy) else [it.book]


def _in_progress(it: _Interest) -> str:
    for option in _options(it):
        if (timer := option.holder or option.bids.route_timer or option.offers.route_timer) is not None:
            left = -((it.exchange.now - timer.due) // MILLISECOND)
            return f"{'an auction' if option.holder else 'a route timer'} holds the option for up to {left} ms more"
    return ""


def _managed(it: _Interest) -> str:
    sides = (
        [side for option in _options(it) for side in (option.bids, option.offers)] if it.book.is_complex else [it.own]
    )
    for side in (side for side in sides if side.managed):
        size = sum(order.left for order in side.managed.values())
        return f"{size} to {side.name}{' in a leg' * it.book.is_complex} are managed or on a route timer, 515A.07"
    return ""


def _nbbo(it: _Interest) -> str:
    return f"the NBBO is {dollars(it.book.bids.national())} x {dollars(it.book.offers.national())}"


def _bad_stop(it: _Interest) -> str:
    command, own, far = it.command, it.own, it.own.opposite()
    if not isinstance(command, commands.PairedOrder):
        return ""
    if command.limit is not None and (text := it.beyond(far, "the agency order's limit", it.sign * command.limit)):
        return text
    if isinstance(it.book, Strategy):
        for side in (far, own):
            implied = it.book.implied(side.opposite())
            text = "" if implied is None else it.beyond(side, "the {} that the legs imply", implied, True)
            if text := text or it.beyond(side, "the strategy's best {}", side.best_price(), True):
                return text
        return f"{dollars(command.price)} has no leg prices within the legs' NBBOs"
    if command.iso:
        return it.beyond(own, "our displayed {}", own.displayed())
    must_improve = it.settings.small_orders is SmallOrders.IMPROVE and it.size < it.settings.small_size
    text = it.beyond(far, "the national {}", far.national(), must_improve and not command.cross)
    return text or it.beyond(own, "the national {}", own.national())


def _behind_book(it: _Interest) -> str:
    if isinstance(it.command, commands.PairedOrder) and it.command.cross:
        for side in (it.own, it.own.opposite()):
            if text := it.beyond(side, "our best booked {}", side.best_price()):
                return text
        side = it.own if has_customer(it.own, it.command.price) else it.own.opposite()
        return f"a customer's order to {side.name} is booked at {dollars(it.command.price)}"
    best = f"our best {it.name(it.own)}, {dollars(it.own.displayed())}"
    return f"an order is displayed at {best}, which the stop must better"


def _worse_than_stop(it: _Interest) -> str:
    return "" if it.book.auction is None else it.beyond(it.own, "the initiating price", it.book.auction.stop)


def _crosses_book(it: _Interest) -> str:
    return it.beyond(it.own.opposite(), "our displayed {}", it.own.opposite().displayed())


def _routing(it: _Interest) -> str:
    order = isinstance(it.command, commands.Replace) and it.exchange.member(it.command.member).orders[it.command.target]
    return f"{order.away} of its contracts are at an away market" if isinstance(order, Order) else ""


def _size_limit(it: _Interest) -> str:
    most = it.exchange.member(it.command.member).size_max
    return f"{it.size} is over the member's limit of {most}" if it.size > most else ""


def _collar(it: _Interest) -> str:
    far, width = it.own.opposite(), dollars(it.book.option_class.collar)
    if it.book.is_complex:
        return f"it is more than {width} through the {it.name(far)} that the legs' NBBOs imply"
    if it.price is None:
        return f"it would trade more than {width} through the national {it.name(far)}, {dollars(far.national())}"
    text = it.beyond(far, "the national {}", far.national())
    return text and f"{text}, by more than {width}"


def _monitor(it: _Interest) -> str:
    far = it.own.opposite()
    if it.price is None:
        return f"{_nbbo(it)}, which is 5.00 wide or more"
    furthest = dollars(furthest_limit(it.own.buys, far.national()))
    return f"{it.beyond(far, 'the national {}', far.national())}, and the order monitor allows {furthest}"


_EXPLAINERS: dict[Reason, Callable[[_Interest], str]] = {
    Reason.BAD_SIZE: _bad_size,
    Reason.BAD_PRICE: _bad_price,
    Reason.BAD_TERMS: _bad_terms,
    Reason.ROUTING: _routing,
    Reason.NOT_ELIGIBLE: _not_eligible,
    Reason.AUCTION_IN_PROGRESS: _in_progress,
    Reason.MANAGED_INTEREST: _managed,
    Reason.CROSSED_MARKET: _nbbo,
    Reason.PENNY_WIDE: lambda it: f"{it.size} is under 50 contracts, and {_nbbo(it)}",
    Reason.BAD_STOP: _bad_stop,
    Reason.BEHIND_BOOK: _behind_book,
    Reason.WORSE_THAN_STOP: _worse_than_stop,
    Reason.CROSSES_BOOK: _crosses_book,
    Reason.TOO_MANY_STRATEGIES: lambda it: f"the class has its {it.settings.max_strategies} strategies",
    Reason.SIZE_LIMIT: _size_limit,
    Reason.NOTIONAL_LIMIT: lambda it: (
        f"its value is over the member's limit of {dollars(it.exchange.member(it.command.member).notional_max)}"
    ),
    Reason.TOO_MANY_ORDERS: lambda it: (
        f"the member has its limit of {it.exchange.member(it.command.member).open_orders_max} orders open"
    ),
    Reason.PRICE_COLLAR: _collar,
    Reason.ORDER_MONITOR: _monitor,
}
