"""The trading day. Only GTC orders, their strategies, listings and settings outlive it."""

from primebook.terms import Side, TimeInForce

from ..commands import CloseDay, OpenDay
from ..complex.order_entry import strategy_listing
from ..complex.triggers import set_triggers
from ..events import ArmChanged, Carried, DayClosed, DayOpened, Listed, TradingStatus
from ..matching.handling import follow_away_move
from ..risk.protection import pull_quotes, withdraw
from ..routing.isos import close_route
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.option import Option
from ..state.strategy import Strategy
from ..state.used_ids import UsedIds
from ..terms import Cause, Ending, Phase
from .operations import end_timers, listing


def close_day(exchange: Exchange, command: CloseDay) -> None:
    if exchange.phase is Phase.CLOSED:
        return
    end_timers(exchange, None, Ending.CLOSE)
    exchange.phase, exchange.closed_at, exchange.closed_date = Phase.CLOSED, exchange.now, exchange.date
    _write_off_routes(exchange)
    for member in exchange.members.values():
        pull_quotes(exchange, member, list(member.quotes), Cause.CLOSE)
        withdraw(
            exchange,
            [order for order in member.orders.values() if order.time_in_force is not TimeInForce.GTC],
            Cause.CLOSE,
        )
        member.forget_quotes()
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
        exchange.options.remove(option.id)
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
    set_triggers(strategy)
    del exchange.strategies[strategy.id], strategy.option_class.strategies[tuple(strategy.definition())]


def open_day(exchange: Exchange, command: OpenDay) -> None:
    """Everything that carries over is announced again, so that a day's messages stand on their own."""
    if exchange.phase is Phase.OPEN:
        return
    exchange.date, exchange.opened_at, exchange.phase = command.date, exchange.now, Phase.OPEN
    exchange.day += 1
    exchange.last_trade_id = exchange.last_complex_trade_id = exchange.last_event_id = 0
    exchange.events.append(DayOpened(command.date, exchange.day))
    _delist(exchange, [option for option in exchange.options.values() if option.series.expiry < exchange.date])
    _announce_instruments(exchange)
    for member in exchange.members.values():
        _carry_over(exchange, member)
    for option in exchange.options.values():
        if option.option_class.phase is Phase.OPEN:
            follow_away_move(exchange, option, True, True)


def _announce_instruments(exchange: Exchange) -> None:
    for option in exchange.options.values():
        exchange.events.append(listing(option))
        exchange.republish(option)
    for strategy in list(exchange.strategies.values()):
        if strategy.bids.levels or strategy.offers.levels:
            exchange.events.append(strategy_listing(strategy))
            exchange.republish(strategy)
        else:
            _drop(exchange, strategy)
    exchange.events += [
        TradingStatus(name, True) for name, each in exchange.classes.items() if each.phase is Phase.HALTED
    ]


def _carry_over(exchange: Exchange, member: Member) -> None:
    orders = list(member.orders.values())
    member.forget_quotes()  # empty ones, made by quotes that came while it was closed
    member.orders, member.used_ids, member.locks, member.engagements = {}, UsedIds({}), {}, {}
    for order in orders:
        member.add(order)
        book, side = order.side.book, Side.BUY if order.side.buys != order.flipped else Side.SELL
        limit = None if order.is_market() else -order.limit if order.flipped else order.limit
        exchange.events.append(Carried(order.party(), book.id, book.is_complex, side, limit))
    for underlying, (percent, period_ms) in member.arm.items():
        exchange.events.append(ArmChanged(member.name, underlying, percent, period_ms, False, False))
