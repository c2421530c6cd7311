"""A complex order trades, best net price first, with other complex orders and with its legs.

Leg prices lie within the legs' booked prices, so a trade between complex orders is never dearer than legging in. And at
the very price of legging it has leg prices only if legging would fill no customer. So other complex orders come first.
"""

from typing import final

from ..events import ComplexTrade
from ..matching.tiers import Claim, Fill, Pool, auction_claim, share_level
from ..risk.self_trades import prevent_self_trade
from ..state.auction import Auction
from ..state.book import shrink
from ..state.exchange import Exchange
from ..state.ladder import Level
from ..state.order import Order, place_of
from ..state.strategy import Strategy
from ..terms import Bound, Context, Kind, Rule
from .legging import leg_in, leg_market
from .pricing import leg_prices, leg_ranges, nearest_net


@final
class NetPrice:
    def __init__(self, net: int, legs: list[int]) -> None:
        self.net = net
        self.legs = legs


def match(exchange: Exchange, strategy: Strategy, order: Order, auction: Auction | None) -> None:
    traded = True
    while order.left and traded:
        traded = take_offers(exchange, strategy, order, auction) or take_legs(exchange, strategy, order, auction)


def tradable_price(strategy: Strategy, offer: int, limit: int, heeds_away: bool = True) -> NetPrice | None:
    """An offer trades at its own price, or else at the nearest one within the buyer's limit that has leg prices."""
    ranges = leg_ranges(strategy, heeds_away)
    net = nearest_net(strategy, ranges, offer, limit)
    prices = None if net is None else leg_prices(strategy, ranges, net)
    return None if net is None or prices is None else NetPrice(net, prices)


def take_offers(exchange: Exchange, strategy: Strategy, order: Order, auction: Auction | None) -> bool:
    """Trade with the best offers and responses. If they have no price, the others have none either."""
    levels = _best_levels(order, auction)
    price = tradable_price(strategy, levels[0].price, order.limit) if levels else None
    if price is None:
        return False
    if auction is None and prevent_self_trade(exchange, order, levels[0]):
        return True
    if len(levels) == 1 and levels[0].ladder is order.side.opposite():
        execute(exchange, strategy, order, share_level(levels[0], order.left, None), price, auction)
    else:
        share_out(exchange, strategy, order, [other for level in levels for other in level.orders()], price, auction)
    return True


def take_legs(exchange: Exchange, strategy: Strategy, order: Order, auction: Auction | None) -> bool:
    """Leg in at the legs' best prices.

    Customers there may be all that keeps an offer from having leg prices, so it gets another look once they are filled.
    """
    market = leg_market(strategy, order.side, order.limit)
    if market is None:
        return False
    if auction is None and [level for level in market.levels if prevent_self_trade(exchange, order, level)]:
        return True
    levels = _best_levels(order, auction)
    contested = bool(levels) and order.side.reaches(market.price, levels[0].price)
    units = market.units_with_customers(order.left) if contested else 0
    leg_in(exchange, order, market, units or market.units, 0 if auction is None else auction.id)
    return True


def _best_levels(order: Order, auction: Auction | None) -> list[Level]:
    """The strategy book's and the responses', at the best price of the two, if that is within the order's limit."""
    far = order.side.opposite()
    found = [far.best_level(), None if auction is None else auction.responses.best_level()]
    best = order.limit
    for level in found:
        best = best if level is None else far.best_of(best, level.price)
    return [level for level in found if level is not None and level.price == best]


def share_out(
    exchange: Exchange, strategy: Strategy, order: Order, others: list[Order], price: NetPrice, auction: Auction | None
) -> None:
    """A strategy has no quotes, so there are only customers and professional interest."""
    others = sorted(others, key=place_of)
    claims = [Claim(other, other.left) if auction is None else auction_claim(other, auction) for other in others]
    pool = Pool(order.left)
    pool.in_time_order([claim for claim in claims if claim.order.customer], Rule.CUSTOMER)
    pool.pro_rata([claim for claim in claims if not claim.order.customer], Rule.PROFESSIONAL)
    execute(exchange, strategy, order, pool, price, auction)


def execute(
    exchange: Exchange, strategy: Strategy, order: Order, pool: Pool, price: NetPrice, auction: Auction | None
) -> None:
    for fill in pool.fills:
        if fill.order.limit != price.net and fill.order.kind is not Kind.CONTRA:
            fill.why.bound = Bound.LEG_PRICES
        _trade(exchange, strategy, order, fill, price, 0 if auction is None else auction.id)


def _trade(exchange: Exchange, strategy: Strategy, order: Order, fill: Fill, price: NetPrice, auction: int) -> None:
    other = fill.order
    shrink(order, fill.size)
    shrink(other, fill.size)
    taker, maker = order.party(), other.party()
    exchange.last_complex_trade_id += 1
    terms = (strategy.id, price.net, fill.size, order.side.name, auction, taker, order.flipped)
    exchange.events.append(
        ComplexTrade(exchange.last_complex_trade_id, *terms, maker, other.flipped, fill.why, price.legs)
    )
    context = Context.COMPLEX_PRIME if order.kind is Kind.AGENCY else Context.COMPLEX
    for leg, leg_price in zip(strategy.legs, price.legs):
        buys, size = order.side.buys == (leg.ratio > 0), fill.size * leg.contracts
        exchange.print_trade(leg.option, taker, maker, buys, size, leg_price, context, auction, fill.why)
    exchange.mark_changed(strategy)
    exchange.release_if_done(other)
    exchange.release_if_done(order)
