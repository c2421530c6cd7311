"""Rule 515: what becomes of an order, on arrival and whenever the away market moves."""

from engine.book import BookSide, unbook
from engine.exchange import Exchange
from engine.matching import match
from engine.order import Order, place_of
from engine.terms import Cause, TimeInForce
from engine.ticks import next_above, next_below


def handle(exchange: Exchange, order: Order) -> None:
    """Trade an order that is not on the book, then cancel, manage or rest what is left."""
    side = order.side
    exchange.touch(side.book)
    match(exchange, order)
    if not order.left:
        return
    if order.time_in_force is TimeInForce.IOC or order.is_market():
        exchange.cancel(order, Cause.UNFILLED)
    elif not order.iso and side.reaches(order.limit, side.opposite().away):
        _manage(order)
    else:
        side.rest(order)


def handle_again(exchange: Exchange, side: BookSide) -> None:
    """Handle a side's managed interest afresh. It keeps its place in time, and ends no auction."""
    for order in sorted(side.managed.values(), key=place_of):
        unbook(order)
        handle(exchange, order)


def _manage(order: Order) -> None:
    """Managed interest: book at the away price, and display one tick short of it so as not to lock that market."""
    side = order.side
    away, ticks = side.opposite().away, side.book.option_class.ticks
    side.manage(order, away, next_below(ticks, away) if side.buys else next_above(ticks, away))
