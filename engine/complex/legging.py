"""Legging: a complex order trades with its legs' own books, all legs at once and in whole ratios."""

from typing import final

from ..events import ComplexTrade
from ..matching.tiers import share_level
from ..state.auction import Auction
from ..state.book import BookSide, shrink
from ..state.exchange import Exchange
from ..state.ladder import Level
from ..state.option import Option
from ..state.order import Order
from ..state.strategy import Strategy
from ..terms import Cause, Context, Obstacle


@final
class LegMarket:
    """What the legs' best prices offer. A unit is never split across two prices of a leg."""

    def __init__(self, strategy: Strategy, levels: list[Level]) -> None:
        self.strategy = strategy
        self.levels = levels
        self.price = sum([leg.ratio * level.price for leg, level in zip(strategy.legs, levels)])
        self.units = min([level.size // leg.contracts for leg, level in zip(strategy.legs, levels)])

    def units_with_customers(self, wanted: int) -> int:
        """How many of the units that are `wanted` would fill a customer on some leg."""
        most = 0
        for leg, level in zip(self.strategy.legs, self.levels):
            most = max(most, -(-level.customer_size(wanted * leg.contracts) // leg.contracts))
        return min(most, self.units, wanted)


def leg_market(strategy: Strategy, side: BookSide, limit: int, ending: Auction | None = None) -> LegMarket | None:
    """What an order on `side` could leg into now, if anything, or once an auction that is `ending` has."""
    levels = []
    for leg in strategy.legs:
        level = open_level(leg.option, leg.taken_by(side), ending)
        if level is None:
            return None
        levels.append(level)
    market = LegMarket(strategy, levels)
    return market if market.units and side.reaches(limit, market.price) else None


def open_level(option: Option, far: BookSide, ending: Auction | None = None) -> Level | None:
    """The best level on one side of an option, if complex orders may leg into it."""
    if option.holder is not ending or option.bids.route_timer is not None or option.offers.route_timer is not None:
        return None
    level = None if option.is_pre_open else far.best_level()
    return None if level is None or far.better(far.away, level.price) else level


def give_up(exchange: Exchange, strategy: Strategy, order: Order, cause: Cause) -> None:
    """Cancel what is left of a complex order. If the legs' prices were within its reach, say what was in the way."""
    implied = strategy.implied(order.side)
    is_in_reach = implied is not None and order.side.reaches(order.reach(), implied)
    exchange.give_up(order, cause, obstacle=_obstacle(strategy, order.side) if is_in_reach else None)


def _obstacle(strategy: Strategy, side: BookSide) -> Obstacle:
    for leg in strategy.legs:
        if leg.option.holder is not None:
            return Obstacle.LEG_IN_AUCTION
        if leg.option.bids.route_timer is not None or leg.option.offers.route_timer is not None:
            return Obstacle.LEG_ON_ROUTE_TIMER
        if open_level(leg.option, leg.taken_by(side)) is None:
            return Obstacle.LEG_BETTER_AWAY
    return Obstacle.LEG_TOO_SMALL


def print_complex_trade(exchange: Exchange, taker: Order, net: int, units: int, auction: int) -> ComplexTrade:
    """Fill the taker. If it meets another complex order, the caller adds that to the event."""
    shrink(taker, units)
    id = exchange.last_complex_trade_id = exchange.last_complex_trade_id + 1
    side, party = taker.side, taker.party_to_fill(True, auction)
    trade = ComplexTrade(id, side.book.id, net, units, side.name, auction, party, taker.flipped)
    exchange.events.append(trade)
    return trade


def leg_in(exchange: Exchange, order: Order, market: LegMarket, units: int, auction: int) -> None:
    strategy, units = market.strategy, min(units, order.left)
    party = print_complex_trade(exchange, order, market.price, units, auction).taker
    for leg, level in zip(strategy.legs, market.levels):
        for fill in share_level(level, units * leg.contracts, None).fills:
            maker = fill.order
            exchange.fill(maker, fill.size)
            making, buys = maker.party_to_fill(False, auction), not maker.side.buys
            exchange.print_trade(
                leg.option, party, making, buys, fill.size, level.price, Context.LEGGED, auction, fill.why
            )
            exchange.release_if_done(maker)
        exchange.mark_changed(leg.option)
    exchange.mark_changed(strategy)
    exchange.release_if_done(order)
