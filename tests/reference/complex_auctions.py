"""The Complex Auction (Rule 518), and what cPRIME shares with it."""

from functools import partial

from . import complex_book, protection
from .state import BUY, SIDE_NAMES, Auction, best, beyond, dollars


def announce(strategy, auction, price, milliseconds):
    """Begin an auction. Its RFR is in the terms of the name that the order came under."""
    venue, order = strategy.venue, auction.agency
    auction.size, auction.due, auction.started = order.left, venue.now + milliseconds, venue.stamp()
    strategy.auction = auction
    strategy.hold_legs()
    venue.say("rfr", order.id, SIDE_NAMES[order.sign * order.side], order.left, dollars(order.sign * price))


def assumed_price(option, side):
    """A leg's national best price, or what stands in for a missing one."""
    bid = option.national_best(BUY) or 1
    return bid if side == BUY else option.national_best(side) or bid + option.strike


def could_trade(strategy, order):
    """Whether an order is priced well enough to be worth an auction."""
    limit = best(-order.side, [order.limit, protection.net_limit_on_arrival(strategy, order)])
    return not beyond(order.side, strategy.implied(order.side, assumed_price), limit)


def start(strategy, order):
    order.kind, order.time = "agency", strategy.venue.stamp()
    order.protection = protection.net_limit_on_arrival(strategy, order)
    price = best(-order.side, [order.furthest, strategy.implied(-order.side)])
    announce(strategy, Auction(order, None, order.furthest), price, strategy.settings.complex_response_ms)


def respond(strategy, response):
    response.booked, response.time = response.limit, strategy.venue.stamp()
    strategy.auction.responses.append(response)


def bids_ahead(strategy, order):
    """The resting bids that rank ahead of the auctioned order, in their rank."""
    ahead = [bid for bid in strategy.resting(order.side) if complex_book.rank(bid) < complex_book.rank(order)]
    return sorted(ahead, key=complex_book.rank)


def offers(strategy):
    """The responses and the book's offers. A resting bid can reach the latter once its legging has moved the legs."""
    return [*strategy.auction.responses, *strategy.resting(-strategy.auction.side)]


def end(strategy, reason):
    auction = strategy.auction
    order = auction.agency
    strategy.venue.say("end", order.id, reason)
    strategy.free_legs()
    for bid in bids_ahead(strategy, order):
        complex_book.execute(strategy, bid, offers(strategy), in_auction=True)
    order.kind = "order"
    share = partial(complex_book.share_by_tiers, response_cap=auction.size)
    complex_book.execute(strategy, order, offers(strategy), share, in_auction=True)
    complex_book.rest_or_cancel(strategy, order)
    for response in list(auction.responses):
        strategy.cancel(response)
    strategy.auction = None
