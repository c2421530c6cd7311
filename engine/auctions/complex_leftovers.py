"""515A(a)(2)(iii)(K) and (M) in a cPRIME: who trades with the responses that the agency order has left."""

from ..complex.matching import NetPrice, best_tradable, execute, take_legs, take_offers, tradable_price
from ..matching.tiers import Pool, real_claims
from ..risk.self_trades import prevent_self_trade
from ..state.auction import Auction
from ..state.exchange import Exchange
from ..state.ladder import Ladder
from ..state.order import Order, place_of
from ..state.strategy import Strategy
from ..terms import Rule


def fill_locked_customers(exchange: Exchange, auction: Auction) -> None:
    """Resting customer bids trade with the responses that would trade at exactly their price."""
    strategy, own, responses = exchange.strategies[auction.book.id], auction.agency.side, auction.responses
    for bids in own.levels_to(responses.best_price()):
        price = tradable_price(strategy, bids.price, bids.price)
        while price is not None and bids.first is not None and bids.first.customer:
            at_price = [each for each in _up_to(responses, bids.price) if _trades_at(strategy, each, bids.price)]
            if not at_price:
                break
            _share(exchange, auction, bids.first, at_price, price, Rule.LOCKED_CUSTOMER)


def take_leftover_responses(exchange: Exchange, auction: Auction, buy: Order) -> None:
    """A buy that ended the auction takes them, after any better price and after the book's customers at theirs."""
    strategy, offers, responses = exchange.strategies[auction.book.id], buy.side.opposite(), auction.responses
    while buy.left and responses.levels:
        price, on_book = best_tradable(strategy, responses, buy), best_tradable(strategy, offers, buy)
        if price is not None and (on_book is None or not offers.better(on_book.net, price.net)):
            _take_price(exchange, auction, buy, price)
        elif not take_offers(exchange, strategy, buy, None) and not take_legs(exchange, strategy, buy, None, responses):
            return


def _take_price(exchange: Exchange, auction: Auction, buy: Order, price: NetPrice) -> None:
    offers, customers = buy.side.opposite(), Pool(buy.left)
    for level in offers.levels_to(price.net) + auction.responses.levels_to(price.net):
        prevent_self_trade(exchange, buy, level)
    customers.in_time_order(real_claims([each for each in _up_to(offers, price.net) if each.customer]), Rule.CUSTOMER)
    execute(exchange, exchange.strategies[auction.book.id], buy, customers, price, None)
    _share(exchange, auction, buy, _up_to(auction.responses, price.net), price, Rule.LEFTOVER_RESPONSE)


def _share(
    exchange: Exchange, auction: Auction, buy: Order, responses: list[Order], price: NetPrice, rule: Rule
) -> None:
    pool = Pool(buy.left)
    pool.pro_rata(real_claims(responses), rule)
    execute(exchange, exchange.strategies[auction.book.id], buy, pool, price, auction)


def _up_to(offers: Ladder, net: int) -> list[Order]:
    return sorted([order for level in offers.levels_to(net) for order in level.orders()], key=place_of)


def _trades_at(strategy: Strategy, response: Order, net: int) -> bool:
    price = tradable_price(strategy, response.limit, net)
    return price is not None and price.net == net
