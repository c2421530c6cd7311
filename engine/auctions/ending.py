"""515A(a)(2)(ii): what ends an auction, and what follows its allocation."""

from engine.auctions import registry, solicitation
from engine.auctions.allocation import Walk, allocate
from engine.auctions.auction import Auction
from engine.events import AuctionEnded
from engine.exchange import Exchange
from engine.handling import handle
from engine.matching import execute, furthest_price, next_level, take_level
from engine.order import Order, place_of
from engine.sharing import Pool, real_claims
from engine.strategies import matching as complex_matching
from engine.terms import AuctionKind, Cause, Context, Ending, Kind, Rule


def receive(exchange: Exchange, order: Order) -> None:
    """Bring a checked order or quote side into its option, first ending the auction there if it must."""
    auction = order.side.book.auction
    if auction is not None:
        ending = early_ending(auction, order)
        if ending is not None:
            conclude(exchange, auction, ending, order)
    handle(exchange, order)


def early_ending(auction: Auction, order: Order) -> Ending | None:
    """Whether unrelated interest ends an auction. The first reason that fits is the one given."""
    side, far, responses = order.side, order.side.opposite(), auction.responses
    if side.reaches(order.limit, far.displayed()):
        if order.kind is Kind.QUOTE:
            return Ending.QUOTE_LOCK
        if order.iso or far.sets_national():
            return Ending.MARKETABLE
    if side is auction.agency.side:
        if side.reaches(order.limit, responses.best_price()):
            return Ending.MARKETABLE
        return Ending.THROUGH_STOP if side.better(order.limit, auction.stop) else None
    if order.kind is Kind.QUOTE or order.is_market() or not responses.levels:
        return None
    return Ending.IMPROVED if side.better(order.limit, responses.levels[0].price) else None


def conclude(exchange: Exchange, auction: Auction, ending: Ending, ended_by: Order | None) -> None:
    """End an auction and allocate it. The caller handles what is then left of an unrelated `ended_by`."""
    registry.release(exchange, auction)
    party = None if ended_by is None else ended_by.party()
    exchange.events.append(AuctionEnded(auction.id, ending, exchange.now, auction.agency.party(), party))
    if auction.kind is AuctionKind.COMPLEX:
        auction.agency.in_auction = False
        complex_matching.handle(exchange, auction.agency, auction)
    else:
        _settle_paired(exchange, auction, None if ended_by is None or ended_by.in_auction else ended_by)
    for response in auction.responses.orders():
        exchange.cancel(response, Cause.AUCTION_OVER)
    if auction.contra is not None:
        exchange.cancel(auction.contra, Cause.AUCTION_OVER)


def _settle_paired(exchange: Exchange, auction: Auction, unrelated: Order | None) -> None:
    walk = Walk(auction)
    if unrelated is not None and unrelated.side is not auction.agency.side:
        walk.include(unrelated, midpoint(auction, unrelated))
    if auction.kind is not AuctionKind.SOLICITATION:
        allocate(exchange, walk, auction.contra)
        _fill_locked_customers(exchange, auction)
    elif solicitation.settle(exchange, walk):
        _fill_locked_customers(exchange, auction)
    if unrelated is not None and unrelated.side is auction.agency.side:
        _take_leftover_responses(exchange, auction, unrelated)


def midpoint(auction: Auction, sell: Order) -> int:
    """515A(a)(2)(iii)(F), (G): the price at which a sell that ended the auction takes part in it."""
    own = auction.agency.side
    response = auction.responses.best_price() if auction.responses.levels else auction.stop
    national_bid = own.national()
    anchor = national_bid if sell.side.reaches(sell.limit, national_bid) else sell.limit
    half = abs(response - anchor) // 2  # so a half cent rounds toward the anchor
    price = anchor + half if response > anchor else anchor - half
    price = own.best_of(own.best_of(price, sell.limit), own.best_price())
    return price if sell.iso else own.best_of(price, own.away)


def _fill_locked_customers(exchange: Exchange, auction: Auction) -> None:
    """515A(a)(2)(iii)(K): resting customer bids trade with the responses that are left at their price."""
    own = auction.agency.side
    for level in auction.responses.levels_to(own.best_price()):
        bids = own.find(level.price)
        while level.size and bids is not None and bids.first is not None and bids.first.customer:
            customer = bids.first
            pool = _share_responses(level.orders(), customer.left, Rule.LOCKED_CUSTOMER)
            execute(exchange, customer, pool, level.price, Context.BOOK, auction.id)


def _take_leftover_responses(exchange: Exchange, auction: Auction, buy: Order) -> None:
    """515A(a)(2)(iii)(M): a buy that ended the auction takes what is left of the responses, ahead of the book."""
    for level in auction.responses.levels_to(furthest_price(buy)):
        offers = next_level(buy)
        while buy.left and offers is not None and auction.responses.better(offers.price, level.price):
            take_level(exchange, buy, offers)
            offers = next_level(buy)
        pool = _share_responses(level.orders(), buy.left, Rule.LEFTOVER_RESPONSE)
        execute(exchange, buy, pool, level.price, Context.SWEEP if buy.iso else Context.BOOK, auction.id)


def _share_responses(responses: list[Order], size: int, rule: Rule) -> Pool:
    pool = Pool(size)
    pool.pro_rata(real_claims(sorted(responses, key=place_of)), rule)
    return pool
