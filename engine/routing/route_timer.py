"""529(b)(2): whether a routable order waits on the Route Timer, and the notification when it does."""

from typing import Final

from ..events import RouteTimerStarted
from ..state.exchange import Exchange
from ..state.order import Order
from ..state.route import RouteTimer
from ..state.ticks import next_above, next_below
from ..terms import MILLISECOND
from .isos import away_size

IMMEDIATE_MULTIPLE: Final = 3


def routes_at_once(exchange: Exchange, order: Order) -> bool:
    """Immediate Routing: a small away offer, one tick under ours, stands in the way of a large order."""
    side, far = order.side, order.side.opposite()
    level, ticks = far.displayed_level(), side.book.option_class.ticks
    if side.route_timer is not None or level is None or not side.better(order.limit, far.away):
        return False
    next_price = next_above(ticks, far.away) if side.buys else next_below(ticks, far.away)
    return level.price == next_price and min(order.left, level.displayed_size) >= IMMEDIATE_MULTIPLE * away_size(
        exchange, far
    )


def start_timer(exchange: Exchange, order: Order) -> None:
    """529(b)(2)(i): the Route Notification gives the away offer of this moment as the expected price."""
    side = order.side
    due = exchange.now + side.book.option_class.settings.route_timer_ms * MILLISECOND
    timer = side.route_timer = RouteTimer(exchange.next_event_id(), due, side, order.party())
    if exchange.legacy.orders_keep_no_ticket:
        timer.first.serial = 0
    exchange.timers.start(timer)
    exchange.mark_changed(side.book)
    far = side.opposite()
    to_route, level = min(order.left, away_size(exchange, far)), far.best_level()
    to_match = min(order.left - to_route, level.size) if level and side.reaches(order.reach(), level.price) else 0
    notification = (side.name, order.left, far.away, timer.first, due)
    through = side.better(order.limit, far.away)
    exchange.events.append(RouteTimerStarted(timer.id, side.book.id, *notification, to_route, to_match, through))
