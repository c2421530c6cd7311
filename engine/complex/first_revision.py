"""Complex matching under the first revision of the rules. It only ever replays old journals, so it must not change.

Displayed prices bounded the legs, a net price with no leg prices was passed over, and a resting order met only the
orders that came before it.
"""

from ..risk.protection import enforce_arm
from ..state.auction import Auction
from ..state.book import BookSide
from ..state.exchange import Exchange
from ..state.ladder import Level
from ..state.order import Order, place_of
from ..state.strategy import Strategy
from .legging import LegMarket, leg_in, leg_market
from .matching import NetPrice, share_out
from .pricing import LegRange, leg_prices


def match(exchange: Exchange, strategy: Strategy, order: Order, auction: Auction | None) -> None:
    while order.left:
        levels = order.side.opposite().levels_to(order.limit)
        levels += [] if auction is None else auction.responses.levels_to(order.limit)
        market, (price, others) = leg_market(strategy, order.side, order.limit), _best(strategy, order, levels)
        units = 0 if market is None else _units_first(order, market, price, levels)
        if market is not None and units:
            leg_in(exchange, order, market, units, 0 if auction is None else auction.id)
        elif price is not None:
            share_out(exchange, strategy, order, others, price, auction)
        else:
            return


def can_trade(strategy: Strategy) -> bool:
    sides = [strategy.bids, strategy.offers]
    return any(side.levels and _can_trade_at(strategy, side, side.best_price()) for side in sides)


def trade(exchange: Exchange, strategy: Strategy) -> None:
    _trade_side(exchange, strategy, strategy.bids)
    _trade_side(exchange, strategy, strategy.offers)


def _trade_side(exchange: Exchange, strategy: Strategy, side: BookSide) -> None:
    for level in reversed(side.levels.copy()):
        for order in sorted(level.orders(), key=place_of):
            if not _can_trade_at(strategy, side, level.price):
                return
            match(exchange, strategy, order, None)
            enforce_arm(exchange)


def _can_trade_at(strategy: Strategy, side: BookSide, limit: int) -> bool:
    if leg_market(strategy, side, limit) is not None:
        return True
    return any(_leg_prices(strategy, level.price) is not None for level in side.opposite().levels_to(limit))


def _units_first(order: Order, market: LegMarket, price: NetPrice | None, levels: list[Level]) -> int:
    if price is not None and order.side.better(market.price, price.net):
        return 0
    units = market.units_with_customers(order.left) if any(level.price == market.price for level in levels) else 0
    return units if units or (price is not None and price.net == market.price) else market.units


def _best(strategy: Strategy, order: Order, levels: list[Level]) -> tuple[NetPrice | None, list[Order]]:
    for net in sorted({level.price for level in levels}, reverse=not order.side.buys):
        others = [other for level in levels if level.price == net for other in level.orders()]
        if order.level is not None:
            others = [other for other in others if other.place < order.place]
        prices = _leg_prices(strategy, net) if others else None
        if prices is not None:
            return NetPrice(net, prices), others
    return None, []


def _leg_prices(strategy: Strategy, net: int) -> list[int] | None:
    options = [leg.option for leg in strategy.legs]
    ranges = [LegRange(option, option.bids.displayed(), option.offers.displayed()) for option in options]
    return leg_prices(strategy, ranges, net)
