"""What an opening leaves enters the open market, in an order that gives nobody a worse price than is there."""

from primebook.terms import TimeInForce

from ..matching.handling import handle_again
from ..risk.price_protection import protect_from
from ..state.book import unbook
from ..state.exchange import Exchange
from ..state.option import Option
from ..state.order import Order, place_of
from ..terms import Cause
from .price import Range


def enter_leftovers(exchange: Exchange, option: Option, orders: list[Order], within: Range, price: int | None) -> None:
    """`price` is the opening price, if anything traded."""
    goes_by_time = exchange.legacy.opening_leftovers_go_by_time
    for order in orders:
        if order.left and (order.time_in_force is TimeInForce.OPG or order.answers_imbalance):
            exchange.give_up(order, Cause.OPENING_OVER)
        unbook(order)
        if not goes_by_time:
            order.iso = False  # it swept the markets of another moment
        if order.protection == order.side.market and (order.is_market() or not goes_by_time):
            protect_from(order, _far_end(order, within) if price is None else price)
    option.is_pre_open = False
    exchange.restate(option)
    if goes_by_time:
        handle_again(exchange, orders)
        return
    passive = sorted([order for order in orders if not _is_through(order, within)], key=place_of)
    for order in passive + sorted([order for order in orders if _is_through(order, within)], key=_rank):
        handle_again(exchange, [order])


def _far_end(order: Order, within: Range) -> int:
    return within[1] if order.side.buys else within[0]


def _is_through(order: Order, within: Range) -> bool:
    return order.is_market() or order.side.better(order.limit, _far_end(order, within))


def _rank(order: Order) -> tuple[bool, int, bool, int]:
    """Bids go first. Market orders go by time, then better limits, and at one limit customers and then the earlier."""
    is_customer_limit = order.customer and not order.is_market()
    return not order.side.buys, -order.limit if order.side.buys else order.limit, not is_customer_limit, order.place
