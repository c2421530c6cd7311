"""Which net prices have leg prices, found by adding up every allowed price of every leg."""

from functools import lru_cache
from typing import NamedTuple

from .state import BUY, SELL, best


class Leg(NamedTuple):
    ratio: int
    low: int
    high: int | None
    bid: int | None  # our best booked prices
    offer: int | None
    customers: frozenset  # the prices at which customer orders are booked


def snapshot(option, ratio):
    bid, offer = option.booked_best(BUY), option.booked_best(SELL)
    low = best(BUY, [1, bid, option.national_best(BUY)])
    high = best(SELL, [offer, option.national_best(SELL)])
    return Leg(ratio, low, high, bid, offer, frozenset(order.booked for order in option.book if order.customer))


def inside(leg, price):
    return price != leg.bid and price != leg.offer


@lru_cache(maxsize=256)
def net_prices(legs, ceiling):
    """(bits, lowest): bit n is set if `lowest + n` has leg prices. A leg with no offer goes up to `ceiling`."""
    # The sums so far: all of them, those with no leg at a customer's price, and those with some leg inside.
    every, clear, improved, lowest = 1, 1, 0, 0
    for leg in legs:
        prices = range(leg.low, (leg.high or ceiling) + 1)
        least = min(leg.ratio * prices.start, leg.ratio * prices.stop)
        new_every = new_clear = new_improved = 0
        for price in prices:
            shift = leg.ratio * price - least
            new_every |= every << shift
            new_improved |= (every if inside(leg, price) else improved) << shift
            if price not in leg.customers:
                new_clear |= clear << shift
        every, clear, improved, lowest = new_every, new_clear, new_improved, lowest + least
    return clear | improved, lowest


def nearest(legs, side, start, limit):
    """The first net price from `start` up to a buyer's `limit` that has leg prices, or None."""
    if side * start > side * limit:
        return None
    legs = tuple(snapshot(option, ratio) for option, ratio in legs)
    enough = max(abs(start), abs(limit)) + sum(abs(leg.ratio) * ((leg.high or leg.low) + 10) for leg in legs)
    bits, lowest = net_prices(legs, enough // 128 * 128 + 128)
    return next((net for net in range(start, limit + side, side) if net >= lowest and bits >> (net - lowest) & 1), None)


def exist(legs, net):
    return nearest(legs, BUY, net, net) is not None
