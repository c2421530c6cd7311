"""Rules 515 and 529: what becomes of an order, on arrival and whenever the away market moves."""

from primebook.terms import TimeInForce

from ..risk.protection import enforce_arm
from ..risk.self_trades import avoids_itself, own_interest
from ..routing import isos, route_timer
from ..state.book import Book, BookSide, unbook
from ..state.exchange import Exchange
from ..state.order import Order, place_of
from ..state.route import RouteTimer
from ..state.ticks import next_above, next_below
from ..terms import Cause, Ending
from .execution import furthest_price, match, next_level


def handle(exchange: Exchange, order: Order) -> None:
    """Trade an order that is not on the book, then cancel, route, manage or rest what is left."""
    side = order.side
    exchange.mark_changed(side.book)
    if side.book.is_pre_open:
        side.rest(order)
        return
    match(exchange, order)
    if not order.left:
        return
    reaches_away = not order.iso and side.reaches(order.reach(), side.opposite().away)
    if order.time_in_force is TimeInForce.IOC:
        exchange.give_up(order, Cause.UNFILLED)
    elif reaches_away and isos.may_route(exchange, order):
        _route_or_wait(exchange, order)
    elif not reaches_away and order.is_held_back():
        exchange.give_up(order, Cause.PRICE_PROTECTION)
    elif order.is_market():
        exchange.give_up(order, Cause.UNFILLED)
    elif reaches_away:
        _manage(order)
    elif order.timed:
        side.manage(order, order.limit, order.limit)
    else:
        side.rest(order)


def resting_price(exchange: Exchange, order: Order) -> int | None:
    """Return where `handle` would book or route what is left of an order, or None if it would fill or be cancelled."""
    side, far, furthest = order.side, order.side.opposite(), furthest_price(order)
    levels = far.levels_to(furthest)
    own = [each for level in levels for each in own_interest(order, level)] if avoids_itself(order) else []
    tradable = sum([level.size for level in levels]) - sum([each.left for each in own])
    if order.left <= tradable or order.time_in_force is TimeInForce.IOC:
        return None
    if not order.iso and side.reaches(order.reach(), far.away):
        may_route = order.routable and (exchange.has_router or exchange.legacy.through_stop_goes_by_limit)
        return far.away if may_route or not order.is_market() else None
    return None if order.is_market() or order.is_held_back() else order.limit


def handle_again(exchange: Exchange, orders: list[Order]) -> None:
    """Handle orders afresh, in time order. They keep their place in time, and end no auction.

    Routing on the way can use up the away offer and call this again. There is one queue, so time order holds.
    """
    exchange.to_handle = sorted(set(exchange.to_handle + orders), key=place_of, reverse=True)
    while exchange.to_handle:
        order = exchange.to_handle.pop()
        if order.left:
            unbook(order)
            handle(exchange, order)
            enforce_arm(exchange)


def follow_away_move(exchange: Exchange, option: Book, offer_moved: bool, bid_moved: bool) -> None:
    """Nothing may trade at a stale price, so both sides are rebooked before either is handled again."""
    if option.is_pre_open:
        return
    if not exchange.legacy.managed_interest_trades_stale:
        _rebook_stale(option.bids)
        _rebook_stale(option.offers)
    if offer_moved:
        _follow(exchange, option.bids)
    if bid_moved:
        _follow(exchange, option.offers)


def _rebook_stale(side: BookSide) -> None:
    if not side.managed:
        return
    away = side.opposite().away
    for order in sorted(side.managed.values(), key=place_of):
        if order.level is not None and side.better(order.level.price, away):
            unbook(order)
            _book_at_away(order)


def _follow(exchange: Exchange, side: BookSide) -> None:
    """529(b)(2)(iii): a move that lets timed interest trade here ends its timer. Any other only rebooks it."""
    timer = side.route_timer
    if timer is not None and any(next_level(order) is not None for order in timer.orders.values()):
        exchange.end_route_timer(timer, Ending.AWAY_MOVED)
    elif timer is not None:  # those that must go do so first, so that nobody joins a timer that is over
        handle_again(exchange, [order for order in timer.orders.values() if _is_stranded(order)])
    if side.managed:
        handle_again(exchange, list(side.managed.values()))


def _is_stranded(order: Order) -> bool:
    """Price protection lets it neither follow the away offer nor rest at its limit."""
    side = order.side
    return order.is_held_back() and not side.reaches(order.protection, side.opposite().away)


def route_when_due(exchange: Exchange, timer: RouteTimer) -> None:
    orders = list(timer.orders.values())
    exchange.end_route_timer(timer, Ending.TIMER)
    _route(exchange, timer.side, orders)


def _route_or_wait(exchange: Exchange, order: Order) -> None:
    if route_timer.routes_at_once(exchange, order):
        _route(exchange, order.side, [order])
        return
    if order.side.route_timer is None:
        route_timer.start_timer(exchange, order)
    _manage(order)


def _route(exchange: Exchange, side: BookSide, orders: list[Order]) -> None:
    away = side.opposite().away
    isos.send_isos(exchange, side, orders)
    used_up = side.opposite().away != away
    handle_again(exchange, orders + list(side.managed.values()) if used_up else orders)


def _manage(order: Order) -> None:
    _book_at_away(order)
    timer = order.side.route_timer
    if timer is not None:
        timer.orders[order.serial] = order
        order.timed = True


def _book_at_away(order: Order) -> None:
    """Book at the away price, and display one tick short of it so as not to lock that market."""
    side = order.side
    away, ticks = side.opposite().away, side.book.option_class.ticks
    side.manage(order, away, next_below(ticks, away) if side.buys else next_above(ticks, away))
