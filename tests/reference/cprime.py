"""A PRIME on a strategy (Rule 515A.12)."""

from copy import copy

from . import auctions, book, complex_auctions, complex_book, leg_prices, trials
from .allocation import Walk
from .sharing import Division
from .state import BUY, SELL, beyond


def refusal(strategy, auction):
    if auction.solicitation or auction.iso or not strategy.settings.complex_prime:
        return "not_eligible"
    if reason := auctions.terms_refusal(strategy.settings, auction):
        return reason
    if strategy.held:
        return "auction_in_progress"
    if any(option.managed_or_timed(side) for option in strategy.options for side in (BUY, SELL)):
        return "managed_interest"
    return None if stop_is_good(strategy, auction) else "bad_stop"


def stop_is_good(strategy, auction):
    stop = auction.stop
    edges = [(side, price) for side in (BUY, SELL) for price in (strategy.implied(side), strategy.booked_best(side))]
    inside = all(price is None or beyond(side, stop, price) for side, price in edges)
    return inside and auction.agency.marketable(stop) and leg_prices.exist(strategy.legs, stop)


def start(strategy, auction):
    complex_auctions.announce(strategy, auction, auction.stop, strategy.settings.response_ms)


def without_away(legs):
    options = [copy(option) for option, _ in legs]
    for option in options:
        option.away = {}
    return [(option, ratio) for option, (_, ratio) in zip(options, legs)]


class ComplexWalk(Walk):
    def tradable(self, price):
        """The nearest net price with leg prices. The order was stopped, so if need be the ABBO no longer matters."""
        auction = self.auction
        for legs in (self.option.legs, without_away(self.option.legs)):
            if (moved := leg_prices.nearest(legs, auction.side, price, auction.stop)) is not None:
                return moved
        return auction.stop

    def responses_at(self, price):
        """A customer's bid was not stopped, so it trades only where there are leg prices."""
        legs, side = self.option.legs, self.auction.side
        responses = self.auction.responses
        return [response for response in responses if leg_prices.nearest(legs, side, response.booked, price) == price]


def share_with_ending_buy(quantity, offers):
    """Paragraph (M): the book's customers, then the responses as one group, then the rest of the book."""
    resting = [offer for offer in offers if offer.kind != "response"]
    division = Division(quantity)
    division.in_time_order([offer for offer in resting if offer.customer])
    division.pro_rata([offer for offer in offers if offer.kind == "response"])
    division.pro_rata([offer for offer in resting if not offer.customer])
    return division.shares


def end(strategy, reason, ending_buy=None):
    auction = strategy.auction
    strategy.venue.say("end", auction.agency.id, reason)
    ComplexWalk(strategy, None).run()
    strategy.free_legs()
    if ending_buy:
        complex_book.execute(strategy, ending_buy, complex_auctions.offers(strategy), share_with_ending_buy)
    for order in [auction.contra, *auction.responses]:
        strategy.cancel(order)
    strategy.auction = None


def running(strategy):
    return bool(strategy and strategy.auction and strategy.auction.contra)


def would_trade(strategy, order):
    """Whether a complex order would trade with the strategy book, or with the legs once they are free."""
    offers = strategy.resting(-order.side)
    prevented = book.self_trades(strategy, order, offers)
    price = complex_book.book_price(strategy, order, [offer for offer in offers if offer not in prevented])
    return price is not None or complex_book.units_on_legs(strategy, order) > 0


def reaches_response(strategy, buy):
    return complex_book.book_price(strategy, buy, strategy.auction.responses) is not None


def rests_above_stop(strategy, buy):
    return not buy.ioc and not buy.held_back and beyond(buy.side, buy.limit, strategy.auction.stop)


def before_complex_order(strategy, order):
    if not running(strategy):
        return
    buy = order if order.side == strategy.auction.side else None
    if would_trade(strategy, order) or (buy and reaches_response(strategy, buy)):
        end(strategy, "marketable", buy)
    elif buy and rests_above_stop(strategy, buy):
        end(strategy, "through_stop", buy)


def before_leg_order(option, order):
    strategy = option.holder
    if not running(strategy):
        return
    stop = strategy.auction.stop
    after = [(trials.handled(leg, order)[0] if leg is option else leg, ratio) for leg, ratio in strategy.legs]
    for view in (list, without_away):
        if leg_prices.exist(view(strategy.legs), stop):
            if not leg_prices.exist(view(after), stop):
                end(strategy, "marketable")
            return
