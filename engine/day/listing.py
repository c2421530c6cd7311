"""Options come and go."""

from ..commands import Delist, ListSeries
from ..complex.triggers import set_triggers
from ..events import Listed
from ..opening.rotation import is_listed_in_pre_open
from ..risk.pulling import cancel_sides, withdraw
from ..state.book import Book
from ..state.chores import Chore
from ..state.exchange import Exchange
from ..state.option import Option, OptionClass, identity
from ..state.strategy import Strategy
from ..terms import Cause, Ending, Reason
from .stopping import end_timers, write_off_routes


def listing(option: Option, active: bool = True) -> Listed:
    return Listed(option.series, option.option_class.ticks, option.option_class.priority_width, active)


def list_series(exchange: Exchange, command: ListSeries) -> None:
    series = command.series
    option_class = exchange.classes.get(series.underlying)
    if option_class is None or series.id in exchange.options:
        exchange.reject("", 0, Reason.UNKNOWN_INSTRUMENT if option_class is None else Reason.DUPLICATE_ID)
        return
    option = Option(series, option_class)
    option.is_pre_open = is_listed_in_pre_open(option_class)
    exchange.options.add(option)
    option_class.add(option)
    exchange.delisted.discard(identity(series))
    exchange.last_product = max(exchange.last_product, series.id)
    exchange.events.append(listing(option))


def delist(exchange: Exchange, command: Delist) -> None:
    """As a halt would, it first concludes any auction that holds the option."""
    option = exchange.options.get(command.option)
    if option is None:
        exchange.reject("", 0, Reason.UNKNOWN_INSTRUMENT)
        return
    end_timers(exchange, lambda each: each is option, Ending.HALT)
    write_off_routes(exchange, [route for route in exchange.routes.values() if route.order.side.book is option])
    underlying = option.option_class.underlying
    for member in exchange.members.values():
        if (quote := member.quotes_by_option.get(option.id)) is not None:
            cancel_sides(exchange, quote, Cause.DELISTED)
            member.quotes_by_option.remove(option.id)
            member.quotes[underlying].remove(quote)
            if not member.quotes[underlying]:
                del member.quotes[underlying]
    exchange.delisted.add(identity(option.series))
    sum(_remove(exchange, [option], list(option.option_class.strategies.values()), Cause.DELISTED))


def delist_expired(exchange: Exchange, on_last_day: bool) -> Chore:
    """Those that expired before today, and with `on_last_day` those that expire today."""
    today = exchange.date
    expired = []
    for option in list(exchange.options.values()):
        if option.series.expiry < today or (on_last_day and option.series.expiry == today):
            expired.append(option)
        yield 1
    exchange.delisted = {each for each in exchange.delisted if each[1] >= today}
    if expired:
        yield from _remove(exchange, expired, list(exchange.strategies.values()), Cause.EXPIRED)


def _remove(exchange: Exchange, options: list[Option], strategies: list[Strategy], cause: Cause) -> Chore:
    """With those of the strategies that have one of them as a leg."""
    for option in options:
        yield from _empty(exchange, option, cause)
        exchange.options.remove(option.id)
        exchange.events.append(listing(option, active=False))
        exchange.retired.append(option)
        yield 1
    for option_class in dict.fromkeys([option.option_class for option in options]):
        yield _forget_delisted(exchange, option_class)
    for strategy in strategies:
        if any(leg.option.id not in exchange.options for leg in strategy.legs):
            yield from _empty(exchange, strategy, cause)
            drop_strategy(exchange, strategy)
        yield 1


def _empty(exchange: Exchange, book: Book, cause: Cause) -> Chore:
    for order in book.bids.orders() + book.offers.orders():
        withdraw(exchange, order, cause)
        yield 1


def _forget_delisted(exchange: Exchange, option_class: OptionClass) -> int:
    options = option_class.options
    option_class.options, option_class.last_expiries = [], {}
    for option in options:
        if exchange.options.get(option.id) is option:
            option_class.add(option)
    return len(options)


def drop_strategy(exchange: Exchange, strategy: Strategy) -> None:
    """Its book must be empty."""
    set_triggers(strategy)
    del exchange.strategies[strategy.id], strategy.option_class.strategies[tuple(strategy.definition())]
    exchange.retired.append(strategy)
