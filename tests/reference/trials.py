"""What an order would do, found by handling it in a copy of its option."""

from copy import copy
from dataclasses import replace

from . import book
from .state import Venue


def handled(option, order):
    """Copies of the option and the order, once the order has traded or come to rest. One that may route waits."""
    copies = {old: replace(old, routes=[]) for old in [*option.book, order]}
    trial = copy(option)
    trial.venue = Venue()
    trial.venue.firms, trial.venue.stp, trial.venue.routes_at_once = option.venue.firms, option.venue.stp, False
    trial.book = [copies[old] for old in option.book]
    trial.away = {exchange: dict(quote) for exchange, quote in option.away.items()}
    trial.timers = {
        side: replace(timer, orders=[copies[old] for old in timer.orders]) for side, timer in option.timers.items()
    }
    book.handle(trial, copies[order])
    return trial, copies[order]


def resting_price(option, order):
    """The price at which what is left of an order would be booked or routed. None if nothing would be left."""
    _, remainder = handled(option, order)
    return remainder.booked if remainder.left else None
