"""529(b)(2)(iv): the ISOs that are sent to other exchanges, until they are reported."""

from typing import Final

from ..events import NotRouted, Routed, RouteOverdue
from ..state.book import BookSide, shrink
from ..state.exchange import Exchange
from ..state.option import AwaySide
from ..state.order import Order, place_of
from ..state.route import Route
from ..terms import MILLISECOND

OVERDUE_MS: Final = 1000


def may_route(exchange: Exchange, order: Order) -> bool:
    """With no router to send it, a routable order becomes a do-not-route order, and its owner is told."""
    if order.routable and not exchange.has_router:
        order.routable = False
        exchange.events.append(NotRouted(order.party()))
    return order.routable


def send_isos(exchange: Exchange, side: BookSide, orders: list[Order]) -> None:
    """529(b)(2)(iv): in time order, to each exchange at the away offer as it was when routing began."""
    far = side.opposite()
    price = far.away
    for order in sorted(orders, key=place_of):
        if side.reaches(order.reach(), price) and may_route(exchange, order):
            for name, quoted in _showing(exchange, far, price):
                if order.left:
                    _send(exchange, order, name, quoted)
    exchange.options[side.book.id].refresh_away()


def away_size(exchange: Exchange, far: BookSide) -> int:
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
