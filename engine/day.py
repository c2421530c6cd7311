"""The trading day. Only GTC orders, their strategies, listings and settings outlive it."""

from engine.commands import CloseDay, OpenDay
from engine.events import ArmChanged, Carried, DayClosed, DayOpened, Listed, TradingStatus
from engine.exchange import Exchange
from engine.handling import follow_away_move
from engine.ids import UsedIds
from engine.market import Option
from engine.member import Member
from engine.operations import end_timers, listing
from engine.protection import pull_quotes, withdraw
from engine.routing import close_route
from engine.strategies.entry import strategy_listing
from engine.strategies.strategy import Strategy
from engine.strategies.watching import watch
from engine.terms import Cause, Ending, Side, TimeInForce


def close_day(exchange: Exchange, command: CloseDay) -> None:
    if not exchange.open:
        return
    end_timers(exchange, None, Ending.CLOSE)
    exchange.open, exchange.closed_at, exchange.closed_date = False, exchange.now, exchange.date
    _write_off_routes(exchange)
    for member in exchange.members.values():
        pull_quotes(exchange, member, list(member.quotes), Cause.CLOSE)
        withdraw(
            exchange,
            [order for order in member.orders.values() if order.time_in_force is not TimeInForce.GTC],
            Cause.CLOSE,
        )
        member.quotes, member.quotes_by_option = {}, {}
    for option in exchange.options.values():
        option.away_bids, option.away_offers = {}, {}
        option.refresh_away()
    _delist(exchange, [option for option in exchange.options.values() if option.series.expiry <= exchange.date])
    exchange.events.append(DayClosed(exchange.date))


def _write_off_routes(exchange: Exchange) -> None:
    """Contracts that are still away may have filled there, so they never come back to the book."""
    for route in list(exchange.routes.values()):
        order = route.order
        close_route(exchange, route)
        order.away -= route.size
        order.size -= route.size
        exchange.report_cancelled(order, route.size, Cause.UNANSWERED)
        exchange.release_if_done(order)


def _delist(exchange: Exchange, options: list[Option]) -> None:
    for option in options:
        withdraw(exchange, option.bids.orders() + option.offers.orders(), Cause.EXPIRED)
        del exchange.options[option.id]
        exchange.events.append(
            Listed(option.series, option.option_class.ticks, option.option_class.priority_width, False)
        )
    for option_class in exchange.classes.values() if options else []:
        option_class.options = [option for option in option_class.options if option.id in exchange.options]
    for strategy in list(exchange.strategies.values()):
        if any(leg.option.id not in exchange.options for leg in strategy.legs):
            _drop(exchange, strategy)


def _drop(exchange: Exchange, strategy: Strategy) -> None:
    withdraw(exchange, strategy.bids.orders() + strategy.offers.orders(), Cause.EXPIRED)
    watch(strategy)
    del exchange.strategies[strategy.id], strategy.option_class.strategies[tuple(strategy.definition())]


def open_day(exchange: Exchange, command: OpenDay) -> None:
    """Everything that carries over is announced again, so that a day's messages stand on their own."""
    if exchange.open:
        return
    exchange.date, exchange.opened_at, exchange.open = command.date, exchange.now, True
    exchange.day += 1
    exchange.last_trade_id = exchange.last_complex_trade_id = exchange.last_event_id = 0
    exchange.events.append(DayOpened(command.date, exchange.day))
    _delist(exchange, [option for option in exchange.options.values() if option.series.expiry < exchange.date])
    _announce_instruments(exchange)
    for member in exchange.members.values():
        _carry_over(exchange, member)
    for option in exchange.options.values():
        if not option.option_class.halted:
            follow_away_move(exchange, option, True, True)


def _announce_instruments(exchange: Exchange) -> None:
    for option in exchange.options.values():
        exchange.events.append(listing(option))
        exchange.retell(option)
    for strategy in list(exchange.strategies.values()):
        if strategy.bids.levels or strategy.offers.levels:
            exchange.events.append(strategy_listing(strategy))
            exchange.retell(strategy)
        else:
            _drop(exchange, strategy)
    exchange.events += [TradingStatus(name, True) for name, each in exchange.classes.items() if each.halted]


def _carry_over(exchange: Exchange, member: Member) -> None:
    orders = list(member.orders.values())
    member.quotes, member.quotes_by_option = {}, {}  # empty ones, made by quotes that came while it was closed
    member.orders, member.used_ids, member.locks, member.engagements = {}, UsedIds({}), {}, {}
    for order in orders:
        member.add(order)
        book, side = order.side.book, Side.BUY if order.side.buys != order.flipped else Side.SELL
        limit = None if order.is_market() else -order.limit if order.flipped else order.limit
        exchange.events.append(Carried(order.party(), book.id, book.is_complex, side, limit))
    for underlying, (percent, period_ms) in member.arm.items():
        exchange.events.append(ArmChanged(member.name, underlying, percent, period_ms, False, False))
