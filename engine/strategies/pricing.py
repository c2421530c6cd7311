"""Leg prices for a trade between two complex orders. If any exist, these functions find some."""

from typing import Final

from engine.market import Option
from engine.strategies.strategy import Strategy
from engine.terms import MAX_PRICE

Range = tuple[int, int]  # both ends included

# A leg that nobody offers may print at any price, but modest ones are tried first.
SPANS: Final = (100, 1000, 10_000, 100_000, 1_000_000, MAX_PRICE)


def leg_prices(strategy: Strategy, net: int) -> list[int] | None:
    """Whole cents, within each leg's NBBO, that add up to `net` and do not trade ahead of a resting customer."""
    options, ratios = [leg.option for leg in strategy.legs], [leg.ratio for leg in strategy.legs]
    all_offered = all(option.offers.national() != option.offers.missing for option in options)
    for span in SPANS[-1:] if all_offered else SPANS:
        for ranges in _protected(options, [_national_range(option, span) for option in options]):
            prices = solve(ratios, ranges, net)
            if prices is not None:
                return prices
    return None


def _national_range(option: Option, span: int) -> Range:
    low, offer = max(1, option.bids.national()), option.offers.national()
    return low, min(low + span, MAX_PRICE) if offer == option.offers.missing else offer


def _protected(options: list[Option], ranges: list[Range]) -> list[list[Range]]:
    """The ways to protect customers: no leg prints at a customer's price, or one prints strictly inside its MBBO.

    A customer's booked price is never strictly inside the NBBO, so only the ends of a range can be one.
    """
    clear = [
        (low + _has_customer(option, low), high - _has_customer(option, high))
        for option, (low, high) in zip(options, ranges)
    ]
    ways = [clear]
    if clear != ranges:
        for number, option in enumerate(options):
            low, high = ranges[number]
            inside = (max(low, option.bids.displayed() + 1), min(high, option.offers.displayed() - 1))
            ways.append([*ranges[:number], inside, *ranges[number + 1 :]])
    return ways


def _has_customer(option: Option, price: int) -> bool:
    level = option.bids.find(price)
    if level is not None and level.last_customer is not None:
        return True
    level = option.offers.find(price)
    return level is not None and level.last_customer is not None


def solve(ratios: list[int], ranges: list[Range], net: int) -> list[int] | None:
    """Prices within `ranges` whose sum, weighted by `ratios`, is `net`: each about equally far through its range."""
    weights, widths = [abs(ratio) for ratio in ratios], [high - low for low, high in ranges]
    # Count each leg in cents from the end of its range that makes the net price least.
    starts = [low if ratio > 0 else high for ratio, (low, high) in zip(ratios, ranges)]
    wanted, room = net - _weighted(ratios, starts), _weighted(weights, widths)
    if min(widths) < 0 or not 0 <= wanted <= room:
        return None
    even = [width * wanted // max(room, 1) for width in widths]
    steps = _nearest_exact(weights, widths, even, wanted)
    if steps is None:
        return None
    return [start + step if ratio > 0 else start - step for ratio, start, step in zip(ratios, starts, steps)]


def _weighted(weights: list[int], values: list[int]) -> int:
    return sum([weight * value for weight, value in zip(weights, values)])


def _nearest_exact(weights: list[int], widths: list[int], even: list[int], wanted: int) -> list[int] | None:
    """Mend what rounding lost, by a subset-sum search around `even`.

    The solution nearest to `even` has no moves that cancel out. Taken up and down by turns, its moves give running
    sums that all differ and lie within the largest weight of zero, until only a few moves up are left. So it lies
    within `reach`, and looking no further misses nothing.
    """
    reach = 2 * max(weights) + 3 * (len(weights) + 1)
    lows = [max(0, step - reach) for step in even]
    highs = [min(width, step + reach) for step, width in zip(even, widths)]
    sums = [1]  # bit n of sums[k] is set if the first k legs can add n to what their lows give
    for weight, low, high in zip(weights, lows, highs):
        sums.append(_spread(sums[-1], weight, high - low))
    left = wanted - _weighted(weights, lows)
    if not _has_bit(sums[-1], left):
        return None
    steps = list(even)
    for leg in range(len(weights) - 1, -1, -1):
        choices = sorted([(abs(step - even[leg]), step) for step in range(lows[leg], highs[leg] + 1)])
        steps[leg] = next(step for _, step in choices if _has_bit(sums[leg], left - weights[leg] * (step - lows[leg])))
        left -= weights[leg] * (steps[leg] - lows[leg])
    return steps


def _spread(sums: int, weight: int, moves: int) -> int:
    """Add 0 to `moves` times `weight` to every sum, in doubling strides."""
    stride = 1
    while moves:
        stride = min(stride, moves)
        sums |= sums << (weight * stride)
        moves -= stride
        stride *= 2
    return sums


def _has_bit(bits: int, number: int) -> bool:
    return number >= 0 and (bits >> number) & 1 == 1
