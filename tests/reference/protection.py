"""The order monitor (Rule 519) and price protection (Rule 515(c)(1))."""

from .state import BUY, SELL, Option, beyond
from .strategy import leg_side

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
    """The protection limit of an order on an option, or None."""
    return limit_from(option, order, reference_price(option, order.side))


def limit_from(option, order, price):
    return ticks_beyond(option.settings, order.side, price, ticks_of(option.settings, order))


def net_limit_on_arrival(strategy, order):
    """The net of the limits that a complex order's legs would get, or None if one of them would get none."""
    settings, net = strategy.settings, 0
    ticks = ticks_of(settings, order)
    for option, ratio in strategy.legs:
        side = leg_side(order.side, ratio)
        price = reference_price(option, side)
        if ticks is None or price is None:
            return None
        lowest = settings.next_tick(0, +1)
        limit = ticks_beyond(settings, side, price, ticks) or lowest
        net += ratio * (limit if side == BUY else max(limit, lowest))
    return net


def ticks_of(settings, order):
    """The order's N, or None if it is not protected."""
    if order.origin == "mm" or order.iso:
        return None
    return settings.protection_ticks if order.protect is None else order.protect


def ticks_beyond(settings, side, price, ticks):
    """So many valid prices above a buyer's `price`. None for a seller whose ticks run past the lowest price."""
    if ticks is None:
        return None
    for _ in range(ticks):
        price = price and settings.next_tick(price, side)
    return price
