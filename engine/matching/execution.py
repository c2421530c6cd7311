"""Rule 515: an incoming order trades with the book, but never through the away market."""

from ..events import Why
from ..risk.self_trades import prevent_self_trade
from ..state.exchange import Exchange
from ..state.ladder import Level
from ..state.order import Order
from ..terms import Context, Rule
from .tiers import Pool, share_level


def furthest_price(order: Order) -> int:
    """The worst price at which an incoming order may trade here."""
    return order.limit if order.iso else order.side.worst_of(order.reach(), order.side.opposite().away)


def next_level(order: Order) -> Level | None:
    """The level that an incoming order would trade with next, if any."""
    level = order.side.opposite().best_level()
    return level if level is not None and order.side.reaches(furthest_price(order), level.price) else None


def match(exchange: Exchange, order: Order) -> None:
    while order.left:
        level = next_level(order)
        if level is None:
            return
        prevent_self_trade(exchange, order, level)
        while order.left and level.size:
            take_level(exchange, order, level)


def take_level(exchange: Exchange, order: Order, level: Level) -> None:
    """Trade with the first customer at a price, who needs no sharing out; or if there is none, with everyone there."""
    first, context = level.first_customer(), Context.SWEEP if order.iso else Context.BOOK
    if first is not None:
        why = Why(Rule.CUSTOMER, order.left, first.left)
        exchange.trade(order, first, min(order.left, first.left), level.price, context, 0, why)
    else:
        pool = share_level(level, order.left, order.side.book.option_class.lead)
        execute(exchange, order, pool, level.price, context, 0)


def execute(exchange: Exchange, taker: Order, pool: Pool, price: int, context: Context, auction: int) -> None:
    for fill in pool.fills:
        exchange.trade(taker, fill.order, fill.size, price, context, auction, fill.why)
