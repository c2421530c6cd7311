"""Rule 529: the steps of routing. `engine.handling` decides when each is taken."""

from typing import Final

from engine.book import BookSide, shrink
from engine.events import NotRouted, Routed, RouteOverdue, RouteTimerStarted
from engine.exchange import Exchange
from engine.market import AwaySide
from engine.order import Order, place_of
from engine.routes import Route, RouteTimer
from engine.terms import MILLISECOND
from engine.ticks import next_above, next_below

IMMEDIATE_MULTIPLE: Final = 3
OVERDUE_MS: Final = 1000


def may_route(exchange: Exchange, order: Order) -> bool:
    """With no router to send it, a routable order becomes a do-not-route order, and its owner is told."""
    if order.routable and not exchange.has_router:
        order.routable = False
        exchange.events.append(NotRouted(order.party()))
    return order.routable


def routes_at_once(exchange: Exchange, order: Order) -> bool:
    """Immediate Routing: a small away offer, one tick under ours, stands in the way of a large order."""
    side, far = order.side, order.side.opposite()
    level, ticks = far.displayed_level(), side.book.option_class.ticks
    if side.route_timer is not None or level is None or not side.better(order.limit, far.away):
        return False
    next_price = next_above(ticks, far.away) if side.buys else next_below(ticks, far.away)
    away_size = _away_size(exchange, far)
    return level.price == next_price and min(order.left, level.shown_size) >= IMMEDIATE_MULTIPLE * away_size


def start_timer(exchange: Exchange, order: Order) -> None:
    """529(b)(2)(i): the Route Notification gives the away offer of this moment as the expected price."""
    side = order.side
    due = exchange.now + side.book.option_class.settings.route_timer_ms * MILLISECOND
    timer = side.route_timer = RouteTimer(exchange.next_event_id(), due, side, order.party())
    exchange.timers.start(timer)
    exchange.touch(side.book)
    far = side.opposite()
    to_route, level = min(order.left, _away_size(exchange, far)), far.best_level()
    to_match = min(order.left - to_route, level.size) if level and side.reaches(order.limit, level.price) else 0
    notification = (side.name, order.left, far.away, timer.first, due)
    through = side.better(order.limit, far.away)
    exchange.events.append(RouteTimerStarted(timer.id, side.book.id, *notification, to_route, to_match, through))


def send_isos(exchange: Exchange, side: BookSide, orders: list[Order]) -> None:
    """529(b)(2)(iv): in time order, to each exchange at the away offer as it was when routing began."""
    far = side.opposite()
    price = far.away
    for order in sorted(orders, key=place_of):
        if side.reaches(order.limit, price) and may_route(exchange, order):
            for name, quoted in _showing(exchange, far, price):
                if order.left:
                    _send(exchange, order, name, quoted)
    exchange.options[side.book.id].refresh_away()


def _away_size(exchange: Exchange, far: BookSide) -> int:
    return sum([quoted.size for _, quoted in _showing(exchange, far, far.away)])


def _showing(exchange: Exchange, far: BookSide, price: int) -> list[tuple[str, AwaySide]]:
    quotes = exchange.options[far.book.id].away_sides(far.buys)
    return [(name, quoted) for name, quoted in quotes.items() if quoted.size and quoted.price == price]


def _send(exchange: Exchange, order: Order, name: str, quoted: AwaySide) -> None:
    side, size = order.side, min(order.left, quoted.size)
    quoted.size -= size
    shrink(order, size)
    order.away += size
    route = Route(exchange.next_event_id(), exchange.now + OVERDUE_MS * MILLISECOND, order, name, size, quoted.price)
    exchange.routes[route.id] = route
    exchange.timers.start(route)
    exchange.events.append(Routed(route.id, order.party(), side.book.id, side.name, name, size, route.price))
    exchange.release_if_done(order)


def note_overdue(exchange: Exchange, route: Route) -> None:
    """The contracts stay away. They may have filled there, so to trade them here as well could fill them twice."""
    exchange.timers.stop(route)
    route.overdue = True
    exchange.events.append(RouteOverdue(route.id, route.order.party(), route.exchange, route.size, route.price))


def close_route(exchange: Exchange, route: Route) -> None:
    if not route.overdue:
        exchange.timers.stop(route)
    del exchange.routes[route.id]
