"""What becomes of a complex order, on arrival and at the end of its auction."""

from primebook.terms import TimeInForce

from ..state.auction import Auction
from ..state.exchange import Exchange
from ..state.order import Order
from ..terms import Cause
from . import first_revision, legging, matching, resting


def handle(exchange: Exchange, order: Order, auction: Auction | None) -> None:
    """Trade an order that is not on the book, with an ended auction's responses too. Rest or cancel what is left."""
    strategy = exchange.strategies[order.side.book.id]
    exchange.mark_changed(strategy)
    if exchange.legacy.net_prices_are_passed_over:
        first_revision.match(exchange, strategy, order, auction)
    elif strategy.is_open():
        matching.match(exchange, strategy, order, auction)
    if not order.left:
        return
    if order.time_in_force is TimeInForce.IOC:
        legging.give_up(exchange, strategy, order, Cause.UNFILLED)
    elif order.is_held_back() and strategy.is_open():
        legging.give_up(exchange, strategy, order, Cause.PRICE_PROTECTION)
    else:
        strategy.rest(order)


def allocate_auction(exchange: Exchange, auction: Auction) -> None:
    if not exchange.legacy.auction_legs_in_first:
        resting.trade_ahead_of(exchange, exchange.strategies[auction.book.id], auction)
    handle(exchange, auction.agency, auction)
