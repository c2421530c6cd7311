"""A PRIME on a strategy (Rule 515A.12)."""

from copy import copy
from dataclasses import replace

from . import auctions, book, complex_auctions, complex_book, leg_prices
from .allocation import Walk
from .state import BUY, SELL, Venue, beyond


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
    def print_price(self, price):
        """The nearest net price with leg prices. The order was stopped, so if need be the ABBO no longer matters."""
        auction = self.auction
        for legs in (self.option.legs, without_away(self.option.legs)):
            if (moved := leg_prices.nearest(legs, auction.side, price, auction.stop)) is not None:
                return moved
        return auction.stop

    def customer_bids(self):
        return []  # there is no paragraph (K)


def end(strategy, reason):
    auction = strategy.auction
    strategy.venue.say("end", auction.agency.id, reason)
    ComplexWalk(strategy, None).run()
    for order in [auction.contra, *auction.responses]:
        strategy.cancel(order)
    strategy.set_auction(None)


def running(strategy):
    return bool(strategy and strategy.auction and strategy.auction.contra)


def would_trade(strategy, order):
    """Whether a complex order would trade with the strategy book, or with the legs once they are free."""
    price = complex_book.book_price(strategy, order, complex_book.best_offers(strategy, order))
    return price is not None or complex_book.units_on_legs(strategy, order) > 0


def before_complex_order(strategy, order):
    if running(strategy) and would_trade(strategy, order):
        end(strategy, "marketable")


def after_handling(option, order):
    """A copy of the option as it would be once this order had traded or come to rest. One that may route waits."""
    copies = {old: replace(old, routes=[]) for old in [*option.book, order]}
    trial = copy(option)
    trial.venue = Venue()
    trial.venue.stp, trial.venue.routes_at_once = option.venue.stp, False
    trial.book = [copies[old] for old in option.book]
    trial.away = {exchange: dict(quote) for exchange, quote in option.away.items()}
    trial.timers = {
        side: replace(timer, orders=[copies[old] for old in timer.orders]) for side, timer in option.timers.items()
    }
    book.handle(trial, copies[order])
    return trial


def before_leg_order(option, order):
    strategy = option.holder
    if not running(strategy):
        return
    stop = strategy.auction.stop
    after = [(after_handling(leg, order) if leg is option else leg, ratio) for leg, ratio in strategy.legs]
    for view in (list, without_away):
        if leg_prices.exist(view(strategy.legs), stop):
            if not leg_prices.exist(view(after), stop):
                end(strategy, "marketable")
            return
