"""What a halt, a delisting and the close all do first, to whatever is in flight."""

from collections.abc import Callable

from ..auctions.ending import conclude
from ..opening.uncrossing import stop_imbalance
from ..risk.protection import enforce_arm
from ..routing.isos import close_route
from ..state.auction import Auction
from ..state.book import Book
from ..state.exchange import Exchange
from ..state.rotation import ImbalanceTimer, Rotation
from ..state.route import Route, RouteTimer
from ..terms import Cause, Ending


def end_timers(exchange: Exchange, stops: Callable[[Book], bool], ending: Ending) -> None:
    """Auctions are allocated, since their agency orders are guaranteed. Then the other timers end, and do nothing."""
    for timer in list(exchange.timers.running.values()):
        if isinstance(timer, Auction) and any(stops(option) for option in timer.held):
            conclude(exchange, timer, ending, None)
            enforce_arm(exchange)
    for timer in list(exchange.timers.running.values()):
        if isinstance(timer, RouteTimer) and stops(timer.side.book):
            exchange.end_route_timer(timer, ending)
        elif isinstance(timer, ImbalanceTimer) and stops(timer.option):
            stop_imbalance(exchange, timer)
        elif isinstance(timer, Rotation) and stops(timer.option_class.no_book):
            exchange.timers.stop(timer)


def write_off_routes(exchange: Exchange, routes: list[Route]) -> None:
    """Contracts that are still away may have filled there, so they never come back to the book."""
    for route in routes:
        order = route.order
        close_route(exchange, route)
        order.away -= route.size
        order.size -= route.size
        exchange.report_cancelled(order, route.size, Cause.UNANSWERED)
        exchange.release_if_done(order)
