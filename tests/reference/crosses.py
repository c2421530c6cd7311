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
    if any(order.customer and not beyond(order.side, price, order.booked) for order in option.book):
        return "behind_book"
    return None
