"""The trading day. Only GTC orders, their strategies, listings and settings outlive it.

Trading stops with the close's first slice, and begins with the opening's last.
"""

from ..commands import CloseDay, OpenDay
from ..complex.order_entry import strategy_listing
from ..events import ArmChanged, Carried, DayClosed, DayOpened, FirmJoined
from ..matching.handling import follow_away_move
from ..opening.rotation import enter_pre_open
from ..risk.pulling import cancel_all, day_orders
from ..state.chores import Chore
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.order import Order
from ..state.strategy import Strategy
from ..state.used_ids import UsedIds
from ..terms import Cause, Ending, Phase
from .listing import delist_expired, drop_strategy, listing
from .operations import announce_pre_open, restate_tops, status_of
from .stopping import end_timers, write_off_routes


def close_day(exchange: Exchange, command: CloseDay) -> None:
    if exchange.phase is Phase.CLOSED:
        return
    end_timers(exchange, lambda book: True, Ending.CLOSE)
    exchange.phase, exchange.closed_at, exchange.closed_date = Phase.CLOSED, exchange.now, exchange.date
    write_off_routes(exchange, list(exchange.routes.values()))
    exchange.chores.begin(_close(exchange))


def _close(exchange: Exchange) -> Chore:
    for member in list(exchange.members.values()):
        yield from cancel_all(exchange, member, list(member.quotes), day_orders(member), Cause.CLOSE)
        member.forget_quotes()
    for option in list(exchange.options.values()):
        if option.away_bids or option.away_offers:
            option.away_bids, option.away_offers = {}, {}
            option.refresh_away()
        yield 1
    yield from delist_expired(exchange, on_last_day=True)
    exchange.events.append(DayClosed(exchange.date))


def open_day(exchange: Exchange, command: OpenDay) -> None:
    if exchange.phase is Phase.OPEN:
        return
    exchange.date, exchange.opened_at, exchange.hours_begin = command.date, exchange.now, command.hours_begin
    exchange.day += 1
    exchange.last_trade_id = exchange.last_complex_trade_id = exchange.last_event_id = 0
    exchange.corrections = {key: terms for key, terms in exchange.corrections.items() if key[0] == exchange.day - 1}
    exchange.events.append(DayOpened(command.date, exchange.day))
    exchange.chores.is_opening = True
    exchange.chores.begin(_open(exchange))


def _open(exchange: Exchange) -> Chore:
    """Everything that carries over is announced again, so that a day's messages stand on their own."""
    yield from delist_expired(exchange, on_last_day=False)
    for option_class in list(exchange.classes.values()):
        if option_class.phase is Phase.OPEN:
            enter_pre_open(exchange, option_class, False)
            yield 0 if option_class.rotation is None else 2 + len(option_class.options) // 100
    yield from _announce_instruments(exchange)
    for member in list(exchange.members.values()):
        yield from _carry_over(exchange, member)
    waiting = []
    for option in list(exchange.options.values()):
        if option.option_class.phase is Phase.OPEN and option.has_waiting_interest():
            waiting.append(option)
        yield 1
    exchange.phase, exchange.chores.is_opening = Phase.OPEN, False
    for option in waiting:
        exchange.mark_changed(option)
        follow_away_move(exchange, option, True, True)


def _announce_instruments(exchange: Exchange) -> Chore:
    for option in list(exchange.options.values()):
        exchange.events.append(listing(option))
        exchange.republish(option)
        yield 2
    for strategy in list(exchange.strategies.values()):
        if strategy.bids.levels or strategy.offers.levels:
            exchange.events.append(strategy_listing(strategy))
            exchange.republish(strategy)
        else:
            drop_strategy(exchange, strategy)
        yield 2
    for option_class in list(exchange.classes.values()):
        if option_class.phase is Phase.HALTED:
            status = status_of(exchange, option_class)
            exchange.events.append(status)
            yield from restate_tops(exchange, status)
        elif option_class.rotation is not None:
            announce_pre_open(exchange, option_class)
            yield 2


def _carry_over(exchange: Exchange, member: Member) -> Chore:
    member.forget_quotes()
    member.used_ids, member.locks, member.engagements = UsedIds({}), {}, {}
    if member.firm.name:
        exchange.events.append(FirmJoined(member.name, member.firm.name))
    for order in list(member.orders.values()):
        member.used_ids.add(order.id)
        exchange.events.append(_carried(order))
        yield 1
    for underlying, (percent, period_ms) in list(member.arm.items()):
        exchange.events.append(ArmChanged(member.name, underlying, percent, period_ms, False, False))
        yield 1
    for position in list(member.positions.values()):
        position.carried, position.bought, position.sold = position.net(), 0, 0
        if not position.carried or position.id not in exchange.options:
            member.positions.remove(position.id)
        yield 1


def _carried(order: Order) -> Carried:
    book = order.side.book
    legs = book.definition(order.flipped) if isinstance(book, Strategy) else None
    terms = (order.side_as_entered(), order.limit_as_entered(), order.size, legs)
    return Carried(order.party(), book.id, book.is_complex, *terms, order.day, order.account, order.ticket)
