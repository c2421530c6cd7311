"""Whole numbers, each within a range, with a given weighted sum. Wide ranges cost no more than narrow ones."""

from typing import final

Range = tuple[int, int]  # both ends included


def solve(ratios: list[int], ranges: list[Range], net: int) -> list[int] | None:
    """Prices within `ranges` whose sum, weighted by `ratios`, is `net`: each about equally far through its range."""
    box = _Box(ratios, ranges)
    if box.is_empty or not 0 <= net - box.least <= box.room:
        return None
    steps = _Search(box, net - box.least, 0).nearest_exact()
    if steps is None:
        return None
    return [start + step if ratio > 0 else start - step for ratio, start, step in zip(ratios, box.starts, steps)]


def least_sum(ratios: list[int], ranges: list[Range], net: int) -> int | None:
    """The least weighted sum, from `net` up, that `solve` can find prices for."""
    box = _Box(ratios, ranges)
    if box.is_empty or net - box.least > box.room:
        return None
    if net <= box.least:
        return box.least
    # No two possible sums in a row differ by more than the largest weight.
    return net + _Search(box, net - box.least, max(box.weights) + 1).shortfall()


@final
class _Box:
    """Each leg is counted in steps of a cent, from the end of its range that makes the sum least."""

    def __init__(self, ratios: list[int], ranges: list[Range]) -> None:
        self.weights = [abs(ratio) for ratio in ratios]
        self.widths = [high - low for low, high in ranges]
        self.starts = [low if ratio > 0 else high for ratio, (low, high) in zip(ratios, ranges)]
        self.least = _weighted(ratios, self.starts)
        self.room = _weighted(self.weights, self.widths)
        self.is_empty = min(self.widths) < 0


@final
class _Search:
    """Mends what rounding lost, by a subset-sum search around the `even` steps.

    The solution nearest to `even` has no moves that cancel out. Taken up and down by turns, its moves give running
    sums that all differ and lie within the largest weight of zero, until only a few moves up are left. So it lies
    within `reach`, and looking no further misses nothing. `slack` takes in the sums just above `wanted` too.
    """

    def __init__(self, box: _Box, wanted: int, slack: int) -> None:
        reach = 2 * max(box.weights) + 3 * (len(box.weights) + 1) + slack
        self.weights = box.weights
        self.even = [width * wanted // max(box.room, 1) for width in box.widths]
        self.lows = [max(0, step - reach) for step in self.even]
        self.highs = [min(width, step + reach) for step, width in zip(self.even, box.widths)]
        self.left = wanted - _weighted(box.weights, self.lows)
        self.sums = [1]  # bit n of sums[k] is set if the first k legs can add n to what their lows give
        for weight, low, high in zip(box.weights, self.lows, self.highs):
            self.sums.append(_spread(self.sums[-1], weight, high - low))

    def shortfall(self) -> int:
        """How far above `wanted` the next possible sum is."""
        above = self.sums[-1] >> self.left
        return (above & -above).bit_length() - 1

    def nearest_exact(self) -> list[int] | None:
        left, steps = self.left, list(self.even)
        if not _has_bit(self.sums[-1], left):
            return None
        for leg in range(len(steps) - 1, -1, -1):
            low, weight, sums = self.lows[leg], self.weights[leg], self.sums[leg]
            choices = sorted([(abs(step - self.even[leg]), step) for step in range(low, self.highs[leg] + 1)])
            steps[leg] = next(step for _, step in choices if _has_bit(sums, left - weight * (step - low)))
            left -= weight * (steps[leg] - low)
        return steps


def _weighted(weights: list[int], values: list[int]) -> int:
    return sum([weight * value for weight, value in zip(weights, values)])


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
