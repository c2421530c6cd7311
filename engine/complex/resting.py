"""Resting complex orders trade with each other, and leg in, once their legs allow it."""

from ..risk.protection import enforce_arm
from ..state.book import BookSide
from ..state.exchange import Exchange
from ..state.order import Order, place_of
from ..state.strategy import Strategy
from .legging import leg_market
from .matching import take_legs, take_offers, tradable_price


def can_trade(strategy: Strategy) -> bool:
    if not strategy.is_open():
        return False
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


def trade_ahead_of(exchange: Exchange, strategy: Strategy, auctioned: Order) -> None:
    """A Complex Auction has kept the resting orders from the legs. Those that rank ahead of it now go first."""
    while ahead := [order for order in _heads(auctioned.side) if _ranks_ahead(order, auctioned)]:
        if not (_uncross(exchange, strategy) or _leg_in(exchange, strategy, ahead)):
            return
        enforce_arm(exchange)


def _uncross(exchange: Exchange, strategy: Strategy) -> bool:
    """Of the first bid and the first offer, the later one trades as if it had just come in."""
    bids, offers = _heads(strategy.bids), _heads(strategy.offers)
    if not bids or not offers:
        return False
    return take_offers(exchange, strategy, bids[0] if bids[0].place > offers[0].place else offers[0], None)


def _leg_in(exchange: Exchange, strategy: Strategy, orders: list[Order]) -> bool:
    return bool(orders) and take_legs(exchange, strategy, min(orders, key=place_of), None)


def _heads(side: BookSide) -> list[Order]:
    """At the best price, the first customer and the first of the others."""
    level = side.best_level()
    if level is None:
        return []
    after_customers = None if level.last_customer is None else level.last_customer.behind
    return [order for order in [level.first, after_customers] if order is not None]


def _ranks_ahead(order: Order, other: Order) -> bool:
    if order.limit != other.limit:
        return order.side.better(order.limit, other.limit)
    return order.place < other.place if order.customer == other.customer else order.customer
