"""The order monitor (Rule 519) and price protection (Rule 515(c)(1))."""

from .state import BUY, SELL, Option, beyond

MAX_TICKS = 20


def monitor_refusal(option, order, limit):
    if not option.settings.order_monitor or not isinstance(option, Option) or option.pre_open:
        return None
    refused = too_wide(option) if limit is None else not order.iso and too_far(option, order.side, limit)
    return "order_monitor" if refused else None


def too_wide(option):
    bid, offer = option.national_best(BUY), option.national_best(SELL)
    return bid is not None and offer is not None and offer - bid >= 500


def too_far(option, side, limit):
    price = option.national_best(-side)
    if price is None:
        return False
    through = side * (limit - price)
    if price > (50 if side == BUY else 25):
        return through > 250 or 2 * through > price
    return side == BUY and through >= 25


def reference_price(option, side):
    crossed = beyond(BUY, option.national_best(BUY), option.national_best(SELL))
    return option.displayed_best(-side) if crossed else option.national_best(-side)


def limit_on_arrival(option, order):
    """The order's protection limit, or None. A sell whose ticks run past the lowest price has none."""
    return limit_from(option, order, reference_price(option, order.side))


def limit_from(option, order, price):
    ticks = option.settings.protection_ticks if order.protect is None else order.protect
    if ticks is None or order.origin == "mm" or order.iso:
        return None
    for _ in range(ticks):
        price = price and option.settings.next_tick(price, order.side)
    return price
