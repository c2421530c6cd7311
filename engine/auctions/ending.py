"""515A(a)(2)(ii): what ends an auction, and what follows its allocation."""

from primebook.terms import Origin, TimeInForce

from ..complex import handling as complex_orders
from ..events import AuctionEnded
from ..matching.execution import execute, furthest_price, next_level, take_level
from ..matching.handling import handle, resting_price
from ..matching.tiers import Pool, ranked_claims
from ..risk.pulling import visit
from ..risk.self_trades import prevent_self_trade
from ..state import registry
from ..state.auction import Auction
from ..state.exchange import Exchange
from ..state.ladder import Level
from ..state.long_queue import Ranking
from ..state.order import Order
from ..terms import AuctionKind, Cause, Context, Ending, Kind, Rule
from . import complex_leftovers, complex_prime, solicitation
from .allocation import Walk, allocate
from .interest import is_own, is_priority_response
from .midpoint import at_midpoint
from .raising import note_raised, raise_responses


def receive(exchange: Exchange, order: Order) -> None:
    """Bring a checked order or quote side into its option, first ending the auction there if it must."""
    if order.side.book.holder is not None:
        end_auction_for(exchange, order)
    handle(exchange, order)


def receive_complex(exchange: Exchange, order: Order) -> None:
    """The same for a complex order."""
    auction = order.side.book.auction
    if auction is not None and auction.kind is AuctionKind.COMPLEX_PRIME:
        ending = complex_prime.early_ending(exchange, auction, order)
        if ending is not None:
            conclude(exchange, auction, ending, order)
    complex_orders.handle(exchange, order, None)


def end_auction_for(exchange: Exchange, unrelated: Order) -> None:
    """End the auction that holds an order's option, if there is one and this order ends it."""
    auction = unrelated.side.book.holder
    if auction is None or auction.kind is AuctionKind.COMPLEX:
        return
    if auction.kind is not AuctionKind.COMPLEX_PRIME:
        if (ending := early_ending(exchange, auction, unrelated)) is not None:
            conclude(exchange, auction, ending, unrelated)
    elif complex_prime.would_take_leg_prices(exchange, auction, unrelated):
        conclude(exchange, auction, Ending.MARKETABLE, unrelated)


def early_ending(exchange: Exchange, auction: Auction, order: Order) -> Ending | None:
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
        return Ending.THROUGH_STOP if _would_pass_stop(exchange, auction, order) else None
    if order.kind is Kind.QUOTE or order.is_market() or not responses.levels:
        return None
    return Ending.IMPROVED if side.better(order.limit, responses.levels[0].price) else None


def _would_pass_stop(exchange: Exchange, auction: Auction, buy: Order) -> bool:
    """Departure: the auction would otherwise print below our own bid."""
    if not buy.side.better(buy.limit, auction.stop):
        return False
    if exchange.legacy.through_stop_goes_by_limit:
        return buy.time_in_force is not TimeInForce.IOC or exchange.legacy.ioc_ends_through_stop
    price = resting_price(exchange, buy)
    return price is not None and buy.side.better(price, auction.stop)


def conclude(exchange: Exchange, auction: Auction, ending: Ending, ended_by: Order | None) -> None:
    """End an auction and allocate it. The caller handles what is then left of an unrelated `ended_by`."""
    if ended_by is None:
        visit(exchange, auction.book)
    registry.release(exchange, auction)
    party = None if ended_by is None else ended_by.party()
    exchange.events.append(AuctionEnded(auction.id, ending, exchange.now, auction.agency.party(), party))
    makers = {each.member for each in auction.responses.orders() if is_priority_response(auction, each)}
    if auction.kind is AuctionKind.COMPLEX:
        auction.agency.in_auction = False
        complex_orders.allocate_auction(exchange, auction)
        auction.agency.role = None  # what is left of it rests
    elif auction.kind is AuctionKind.COMPLEX_PRIME:
        _settle_complex_prime(exchange, auction, ended_by)
    else:
        _settle_paired(exchange, auction, None if ended_by is None or ended_by.in_auction else ended_by)
    for response in auction.responses.orders():
        priority = response.origin is Origin.MM and response.member in makers
        exchange.give_up(
            response, Cause.AUCTION_OVER, priority, is_initiators=is_own(response, auction.agency.member.firm)
        )
    if auction.contra is not None:
        exchange.cancel(auction.contra, Cause.AUCTION_OVER)


def _settle_complex_prime(exchange: Exchange, auction: Auction, unrelated: Order | None) -> None:
    complex_prime.allocate(exchange, auction)
    if not exchange.legacy.complex_prime_passes_bids:
        complex_leftovers.fill_locked_customers(exchange, auction)
        if unrelated is not None and unrelated.side is auction.agency.side:
            complex_leftovers.take_leftover_responses(exchange, auction, unrelated)


def _settle_paired(exchange: Exchange, auction: Auction, unrelated: Order | None) -> None:
    is_solicitation, own = auction.kind is AuctionKind.SOLICITATION, auction.agency.side
    if is_solicitation:
        raise_responses(exchange, auction)
    ending_sell = at_midpoint(auction, unrelated) if unrelated is not None and unrelated.side is not own else None
    walk = Walk(exchange, auction, ending_sell)
    if not is_solicitation:
        allocate(exchange, walk, auction.contra)
        raise_responses(exchange, auction)
        _fill_locked_customers(exchange, auction)
    elif solicitation.settle(exchange, walk):
        _fill_locked_customers(exchange, auction)
    if unrelated is not None and unrelated.side is own:
        _take_leftover_responses(exchange, auction, unrelated)


def _fill_locked_customers(exchange: Exchange, auction: Auction) -> None:
    """515A(a)(2)(iii)(K): resting customer bids trade with the responses that are left at their price."""
    own = auction.agency.side
    for level in auction.responses.levels_to(own.best_price()):
        bids = own.find(level.price)
        if bids is None or not bids.has_customer():
            continue
        responses = Ranking(level, level.orders())
        while level.size and (customer := bids.first_customer()) is not None:
            pool = _share_responses(level, responses, customer.left, Rule.LOCKED_CUSTOMER)
            execute(exchange, customer, pool, level.price, Context.BOOK, auction.id)


def _take_leftover_responses(exchange: Exchange, auction: Auction, buy: Order) -> None:
    """515A(a)(2)(iii)(M): a buy that ended the auction takes what is left of the responses."""
    for level in auction.responses.levels_to(furthest_price(buy)):
        while buy.left and (offers := next_level(buy)) is not None and _goes_first(exchange, offers, level.price):
            if not prevent_self_trade(exchange, buy, offers):
                take_level(exchange, buy, offers)
        for at_price in (level, buy.side.opposite().find(level.price)):
            if buy.left and at_price is not None:
                prevent_self_trade(exchange, buy, at_price)
        pool = _share_responses(level, Ranking(level, level.orders()), buy.left, Rule.LEFTOVER_RESPONSE)
        execute(exchange, buy, pool, level.price, Context.SWEEP if buy.iso else Context.BOOK, auction.id)


def _goes_first(exchange: Exchange, offers: Level, response_price: int) -> bool:
    """514(d)(1): at the responses' own price, only the book's customers are ahead of them."""
    if offers.price != response_price:
        return offers.ladder.better(offers.price, response_price)
    return offers.has_customer() and not exchange.legacy.leftover_responses_pass_customers


def _share_responses(level: Level, responses: Ranking, size: int, rule: Rule) -> Pool:
    pool = Pool(size)
    pool.pro_rata_of(ranked_claims(responses, [], size, level.size), level.size, rule)
    note_raised(pool)
    return pool
