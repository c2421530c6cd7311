"""The Complex Auction (Rule 518), and what cPRIME shares with it."""

from . import complex_book
from .state import SIDE_NAMES, Auction, best, beyond, dollars


def announce(strategy, auction, price, milliseconds):
    """Begin an auction. Its RFR is in the terms of the name that the order came under."""
    venue, order = strategy.venue, auction.agency
    auction.size, auction.due, auction.started = order.left, venue.now + milliseconds, venue.stamp()
    strategy.set_auction(auction)
    venue.say("rfr", order.id, SIDE_NAMES[order.sign * order.side], order.left, dollars(order.sign * price))


def start(strategy, order):
    order.kind, order.time = "agency", strategy.venue.stamp()
    price = best(-order.side, [order.limit, strategy.implied(-order.side)])
    announce(strategy, Auction(order, None, order.limit), price, strategy.settings.complex_response_ms)


def respond(strategy, response):
    response.booked, response.time = response.limit, strategy.venue.stamp()
    strategy.auction.responses.append(response)


def ranks_ahead(bid, order):
    if bid.limit != order.limit:
        return beyond(order.side, bid.limit, order.limit)
    return bid.time < order.time if bid.customer == order.customer else bid.customer


def end(strategy, reason):
    auction = strategy.auction
    order = auction.agency
    strategy.venue.say("end", order.id, reason)
    for option in strategy.options:
        option.holder = None
    while ahead := [bid for bid in strategy.resting(order.side) if ranks_ahead(bid, order)]:
        if not (complex_book.uncross(strategy) or complex_book.leg_in_first(strategy, ahead)):
            break
    order.kind = "order"
    complex_book.handle(strategy, order, auction)
    for response in list(auction.responses):
        strategy.cancel(response)
    strategy.set_auction(None)
