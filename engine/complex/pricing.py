"""Leg prices for a trade between two complex orders. If any exist, these functions find some."""

from typing import Final, final

from ..state.option import Option
from ..state.order import MISSING
from ..state.strategy import Strategy
from ..terms import MAX_PRICE
from .solver import Range, least_sum, solve

# A leg that nobody offers may print at any price, but modest ones are tried first.
SPANS: Final = (100, 1000, 10_000, 100_000, 1_000_000, MAX_PRICE)


@final
class LegRange:
    """Where one leg may print, and the part of that which is strictly inside our own market."""

    def __init__(self, option: Option, our_bid: int, our_offer: int, heeds_away: bool = True) -> None:
        self.low = max(1, our_bid, option.bids.away if heeds_away else 1)
        self.high = min(our_offer, option.offers.away if heeds_away else MISSING)
        self.inside: Range = (our_bid + 1, our_offer - 1)
        # A customer's booked price is never strictly inside the range, so only its ends can be one.
        self.customer_at_low = _has_customer(option, self.low)
        self.customer_at_high = _has_customer(option, self.high)

    def within(self, span: int) -> Range:
        return self.low, min(self.low + span, MAX_PRICE) if self.high == MISSING else self.high


def leg_ranges(strategy: Strategy, heeds_away: bool = True) -> list[LegRange]:
    """Within the ABBO and our best booked prices, which are never outside our displayed ones."""
    options = [leg.option for leg in strategy.legs]
    return [LegRange(option, option.bids.best_price(), option.offers.best_price(), heeds_away) for option in options]


def leg_prices(strategy: Strategy, legs: list[LegRange], net: int) -> list[int] | None:
    """Whole cents, within each leg's range, that add up to `net` and do not trade ahead of a resting customer."""
    ratios = [leg.ratio for leg in strategy.legs]
    for span in SPANS[-1:] if all(leg.high != MISSING for leg in legs) else SPANS:
        for ranges in _protected(legs, span):
            prices = solve(ratios, ranges, net)
            if prices is not None:
                return prices
    return None


def nearest_net(strategy: Strategy, legs: list[LegRange], start: int, limit: int) -> int | None:
    """The first net price from `start` to `limit`, upward or downward, that has leg prices."""
    way = 1 if limit >= start else -1  # downward is upward for the reversed strategy
    ratios = [way * leg.ratio for leg in strategy.legs]
    nearest = way * limit + 1
    for ranges in _protected(legs, MAX_PRICE):
        net = least_sum(ratios, ranges, way * start)
        if net is not None:
            nearest = min(nearest, net)
    return way * nearest if nearest <= way * limit else None


def _protected(legs: list[LegRange], span: int) -> list[list[Range]]:
    """The ways to protect customers: no leg prints at a customer's price, or one prints strictly inside our market."""
    ranges = [leg.within(span) for leg in legs]
    clear = [(low + leg.customer_at_low, high - leg.customer_at_high) for leg, (low, high) in zip(legs, ranges)]
    ways = [clear]
    if clear != ranges:
        for number, leg in enumerate(legs):
            low, high = ranges[number]
            inside = (max(low, leg.inside[0]), min(high, leg.inside[1]))
            ways.append([*ranges[:number], inside, *ranges[number + 1 :]])
    return ways


def _has_customer(option: Option, price: int) -> bool:
    level = option.bids.find(price)
    if level is not None and level.has_customer():
        return True
    level = option.offers.find(price)
    return level is not None and level.has_customer()
