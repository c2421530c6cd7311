"""Resting complex orders trade with each other, and leg in, once their legs allow it."""

from ..risk.protection import enforce_arm
from ..state.auction import Auction
from ..state.book import BookSide
from ..state.exchange import Exchange
from ..state.order import Order, place_of
from ..state.strategy import Strategy
from ..terms import Cause
from .legging import give_up, leg_market
from .matching import take_best, take_legs, take_offers, tradable_price


def can_trade(strategy: Strategy) -> bool:
    """Whether `trade` has anything to do."""
    if not strategy.is_open():
        return False
    if strategy.has_held_back_orders:
        return True
    bid, offer = strategy.bids.best_price(), strategy.offers.best_price()
    if bid >= offer and tradable_price(strategy, offer, bid) is not None:
        return True
    return any(
        side.levels and leg_market(strategy, side, side.best_price()) for side in [strategy.bids, strategy.offers]
    )


def trade(exchange: Exchange, strategy: Strategy) -> None:
    """Bids leg in before offers. Each step may move the legs, so the next one starts afresh."""
    while (
        _uncross(exchange, strategy)
        or _leg_in(exchange, strategy, _heads(strategy.bids))
        or _leg_in(exchange, strategy, _heads(strategy.offers))
    ):
        enforce_arm(exchange)
    if strategy.has_held_back_orders:
        _cancel_held_back(exchange, strategy)


def trade_ahead_of(exchange: Exchange, strategy: Strategy, auction: Auction) -> None:
    """The resting orders that rank ahead of a Complex Auction's trade first, with the legs and with its responses."""
    auctioned = auction.agency
    while ahead := [order for order in _heads(auctioned.side) if _ranks_ahead(order, auctioned)]:
        if exchange.legacy.responses_skip_resting_complex_orders:
            traded = _uncross(exchange, strategy) or _leg_in(exchange, strategy, ahead)
        else:
            traded = take_best(exchange, strategy, ahead[0], auction)
        if not traded:
            return
        enforce_arm(exchange)


def _cancel_held_back(exchange: Exchange, strategy: Strategy) -> None:
    """515(c)(1): they have waited for the legs to open, and have had all that there is within their protection."""
    strategy.has_held_back_orders = False
    for order in strategy.bids.orders() + strategy.offers.orders():
        if order.is_held_back():
            give_up(exchange, strategy, order, Cause.PRICE_PROTECTION)


def _uncross(exchange: Exchange, strategy: Strategy) -> bool:
    """Of the first bid and the first offer, the later one trades as if it had just come in."""
    bids, offers = _heads(strategy.bids), _heads(strategy.offers)
    if not bids or not offers:
        return False
    return take_offers(exchange, strategy, bids[0] if bids[0].place > offers[0].place else offers[0], None)


def _leg_in(exchange: Exchange, strategy: Strategy, orders: list[Order]) -> bool:
    """514(d)(1): at one limit, a customer goes first."""
    if not orders:
        return False
    first = min(orders, key=place_of) if exchange.legacy.legging_goes_by_time else orders[0]
    return take_legs(exchange, strategy, first, None, None)


def _heads(side: BookSide) -> list[Order]:
    """At the best price, the first customer and the first of the others."""
    level = side.best_level()
    if level is None:
        return []
    after_customers = None if level.last_customer is None else level.last_customer.behind
    return [order for order in [level.first, after_customers] if order is not None]


def _ranks_ahead(order: Order, other: Order) -> bool:
    if order.reach() != other.reach():
        return order.side.better(order.reach(), other.reach())
    return order.place < other.place if order.customer == other.customer else order.customer
