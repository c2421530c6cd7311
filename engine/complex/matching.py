"""A complex order trades, best net price first, with other complex orders and with its legs.

Leg prices lie within the legs' booked prices, so a trade between complex orders is never dearer than legging in. And at
the very price of legging it has leg prices only if legging would fill no customer. So other complex orders come first.
"""

from typing import final

from ..matching.tiers import Claim, Fill, Pool, auction_claim, share_level
from ..risk.self_trades import prevent_self_trade
from ..state.auction import Auction
from ..state.book import shrink
from ..state.exchange import Exchange
from ..state.ladder import Ladder
from ..state.order import Order, place_of
from ..state.strategy import Strategy
from ..terms import Bound, Context, Kind, Rule
from .legging import leg_in, leg_market, print_complex_trade
from .pricing import leg_prices, leg_ranges, nearest_net


@final
class NetPrice:
    def __init__(self, net: int, legs: list[int]) -> None:
        self.net = net
        self.legs = legs


def match(exchange: Exchange, strategy: Strategy, order: Order, auction: Auction | None) -> None:
    while order.left and take_best(exchange, strategy, order, auction):
        pass


def take_best(exchange: Exchange, strategy: Strategy, order: Order, auction: Auction | None) -> bool:
    """Trade at the best net price, with an ended auction's responses too. Return whether there was one."""
    responses = None if auction is None else auction.responses
    return take_offers(exchange, strategy, order, auction) or take_legs(exchange, strategy, order, auction, responses)


def tradable_price(strategy: Strategy, offer: int, limit: int, heeds_away: bool = True) -> NetPrice | None:
    """An offer trades at its own price, or else at the nearest one within the buyer's limit that has leg prices."""
    ranges = leg_ranges(strategy, heeds_away)
    net = nearest_net(strategy, ranges, offer, limit)
    prices = None if net is None else leg_prices(strategy, ranges, net)
    return None if net is None or prices is None else NetPrice(net, prices)


def best_tradable(strategy: Strategy, offers: Ladder, buy: Order) -> NetPrice | None:
    """Return where a buy would trade with the best of some offers. If they have no price, the others have none."""
    best = offers.best_price()
    return tradable_price(strategy, best, buy.reach()) if buy.side.reaches(buy.reach(), best) else None


def take_offers(exchange: Exchange, strategy: Strategy, order: Order, auction: Auction | None) -> bool:
    """Trade with the best offers and responses. All that would trade at one net price shares it as one price."""
    far = order.side.opposite()
    ladders: list[Ladder] = [far] if auction is None else [far, auction.responses]
    best = ladders[-1] if far.better(ladders[-1].best_price(), far.best_price()) else far
    price = best_tradable(strategy, best, order)
    if price is None:
        return False
    furthest = best.best_price() if exchange.legacy.moved_offers_keep_their_rank else price.net
    levels = [level for ladder in ladders for level in ladder.levels_to(furthest)]
    if auction is None and [level for level in levels if prevent_self_trade(exchange, order, level)]:
        return True
    if len(levels) == 1 and levels[0].ladder is far:
        execute(exchange, strategy, order, share_level(levels[0], order.left, None), price, auction)
    else:
        share_out(exchange, strategy, order, [other for level in levels for other in level.orders()], price, auction)
    return True


def take_legs(
    exchange: Exchange, strategy: Strategy, order: Order, auction: Auction | None, responses: Ladder | None
) -> bool:
    """Leg in at the legs' best prices.

    Customers there may be all that keeps an offer or one of the `responses` from having leg prices, so it gets another
    look once they are filled.
    """
    market, far = leg_market(strategy, order.side, order.reach()), order.side.opposite()
    if market is None:
        return False
    if auction is None and [level for level in market.levels if prevent_self_trade(exchange, order, level)]:
        return True
    best = far.best_of(far.best_price(), far.missing if responses is None else responses.best_price())
    units = market.units_with_customers(order.left) if order.side.reaches(market.price, best) else 0
    leg_in(exchange, order, market, units or market.units, 0 if auction is None else auction.id)
    return True


def share_out(
    exchange: Exchange, strategy: Strategy, order: Order, others: list[Order], price: NetPrice, auction: Auction | None
) -> None:
    """A strategy has no quotes, so there are only customers and professional interest."""
    others = sorted(others, key=place_of)
    is_auctioned = auction is not None and order is auction.agency  # for any other, responses have their real sizes
    claims = [
        auction_claim(other, auction) if auction and is_auctioned else Claim(other, other.left) for other in others
    ]
    pool = Pool(order.left)
    pool.in_time_order([claim for claim in claims if claim.order.customer], Rule.CUSTOMER)
    pool.pro_rata([claim for claim in claims if not claim.order.customer], Rule.PROFESSIONAL)
    execute(exchange, strategy, order, pool, price, auction)


def execute(
    exchange: Exchange, strategy: Strategy, order: Order, pool: Pool, price: NetPrice, auction: Auction | None
) -> None:
    for fill in pool.fills:
        if fill.order.reach() != price.net and fill.order.kind is not Kind.CONTRA and not fill.why.stepped:
            fill.why.bound = Bound.LEG_PRICES
        _trade(exchange, strategy, order, fill, price, 0 if auction is None else auction.id)


def _trade(exchange: Exchange, strategy: Strategy, order: Order, fill: Fill, price: NetPrice, auction: int) -> None:
    other = fill.order
    shrink(other, fill.size)
    trade = print_complex_trade(exchange, order, price.net, fill.size, auction)
    taker, maker = trade.taker, other.party_to_fill(False, auction)
    trade.maker, trade.maker_flipped, trade.why, trade.leg_prices = maker, other.flipped, fill.why, price.legs
    context = Context.COMPLEX_PRIME if order.kind is Kind.AGENCY else Context.COMPLEX
    for leg, leg_price in zip(strategy.legs, price.legs):
        buys, size = order.side.buys == (leg.ratio > 0), fill.size * leg.contracts
        exchange.print_trade(leg.option, taker, maker, buys, size, leg_price, context, auction, fill.why)
    exchange.mark_changed(strategy)
    exchange.release_if_done(other)
    exchange.release_if_done(order)
