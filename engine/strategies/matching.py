"""A complex order trades, best net price first, with its legs and with other complex orders."""

from typing import final

from engine.auctions.auction import Auction
from engine.book import shrink
from engine.events import ComplexTrade
from engine.exchange import Exchange
from engine.ladder import Level
from engine.order import Order, place_of
from engine.sharing import Claim, Fill, Pool
from engine.strategies.legging import LegMarket, leg_in, leg_market
from engine.strategies.pricing import leg_prices
from engine.strategies.strategy import Strategy
from engine.terms import Cause, Context, Rule, TimeInForce


@final
class _Crowd:
    """The complex interest at one net price, and the leg prices at which it can trade."""

    def __init__(self, price: int, claims: list[Claim], prices: list[int]) -> None:
        self.price = price
        self.claims = claims
        self.prices = prices


def handle(exchange: Exchange, order: Order, auction: Auction | None) -> None:
    """Trade an order that is not on the book, with an ended auction's responses too. Rest or cancel what is left."""
    strategy = exchange.strategies[order.side.book.id]
    exchange.touch(strategy)
    match(exchange, strategy, order, auction)
    if order.left and order.time_in_force is TimeInForce.IOC:
        exchange.cancel(order, Cause.UNFILLED)
    elif order.left:
        order.side.rest(order)


def match(exchange: Exchange, strategy: Strategy, order: Order, auction: Auction | None) -> None:
    side, event = order.side, 0 if auction is None else auction.id
    while order.left:
        market, crowd = leg_market(strategy, side, order.limit), _best_crowd(strategy, order, auction)
        units = 0 if market is None else _units_first(order, market, crowd, auction)
        if market is not None and units:
            leg_in(exchange, order, market, units, event)
        elif crowd is not None:
            for fill in _share(crowd.claims, order.left).fills:
                _trade(exchange, strategy, order, fill, crowd, event)
        else:
            return


def _units_first(order: Order, market: LegMarket, crowd: _Crowd | None, auction: Auction | None) -> int:
    """How much legs in ahead of other complex orders. At the same net price, only what fills a customer."""
    if crowd is not None and order.side.better(market.price, crowd.price):
        return 0
    # Those customers may be all that keeps the complex orders at this price from having leg prices.
    contested = any(level.price == market.price for level in _levels(order, auction))
    units = market.units_with_customers() if contested else 0
    return units if units or (crowd is not None and crowd.price == market.price) else market.units


def _levels(order: Order, auction: Auction | None) -> list[Level]:
    levels = order.side.opposite().levels_to(order.limit)
    return levels if auction is None else levels + auction.responses.levels_to(order.limit)


def _best_crowd(strategy: Strategy, order: Order, auction: Auction | None) -> _Crowd | None:
    """A net price that has no leg prices is passed over. Of two resting orders, the earlier sets the price."""
    levels = _levels(order, auction)
    for price in sorted({level.price for level in levels}, reverse=not order.side.buys):
        others = [other for level in levels if level.price == price for other in level.orders()]
        if order.level is not None:
            others = [other for other in others if other.place < order.place]
        prices = leg_prices(strategy, price) if others else None
        if prices is not None:
            return _Crowd(price, [_claim(other, auction) for other in sorted(others, key=place_of)], prices)
    return None


def _claim(order: Order, auction: Auction | None) -> Claim:
    return Claim(order, min(order.left, auction.size) if auction is not None and order.in_auction else order.left)


def _share(claims: list[Claim], size: int) -> Pool:
    """A strategy has no quotes, so there are only customers and professional interest."""
    pool = Pool(size)
    pool.in_time_order([claim for claim in claims if claim.order.customer], Rule.CUSTOMER)
    pool.pro_rata([claim for claim in claims if not claim.order.customer], Rule.PROFESSIONAL)
    return pool


def _trade(exchange: Exchange, strategy: Strategy, order: Order, fill: Fill, crowd: _Crowd, auction: int) -> None:
    other = fill.order
    shrink(order, fill.size)
    shrink(other, fill.size)
    taker, maker = order.party(), other.party()
    exchange.last_complex_trade_id += 1
    terms = (strategy.id, crowd.price, fill.size, order.side.name, auction, taker, order.flipped)
    exchange.events.append(
        ComplexTrade(exchange.last_complex_trade_id, *terms, maker, other.flipped, fill.why, crowd.prices)
    )
    for leg, price in zip(strategy.legs, crowd.prices):
        buys, size = order.side.buys == (leg.ratio > 0), fill.size * leg.contracts
        exchange.print_trade(leg.option, taker, maker, buys, size, price, Context.COMPLEX, auction, fill.why)
    exchange.touch(strategy)
    exchange.release_if_done(other)
    exchange.release_if_done(order)
