"""Customer crosses and QCCs (Rule 515(h))."""

from .state import BUY, SELL, beyond
from .strategy import Strategy


def refusal(option, buy, *, qcc):
    price = buy.limit
    if option.pre_open:
        return "not_open"
    if isinstance(option, Strategy) or (qcc and buy.left < (10_000 if option.settings.mini else 1000)):
        return "not_eligible"
    if option.held or option.timers:
        return "auction_in_progress"
    if any(beyond(side, option.national_best(side), price) for side in (BUY, SELL)):
        return "bad_stop"
    if any(goes_first(order, price) for order in option.book):
        return "behind_book"
    return None


def goes_first(order, price):
    """Whether a resting order is booked at a better price than a cross, or is a customer's at the same price."""
    return beyond(order.side, order.booked, price) or (order.customer and order.booked == price)
