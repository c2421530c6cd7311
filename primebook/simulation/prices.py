"""What the simulated members think options are worth: a random walk of each underlying, and a rough time value."""

import math
import random
from collections.abc import Iterable
from statistics import median

from primebook.wire.mei import SeriesUpdate

OPTIONS_MAX = 48
STEP = 0.0002
PULL_TO_START = 0.01
TICKS = {"P": (1, 1), "N": (1, 5), "D": (5, 10)}


class Prices:
    def __init__(self, seed: int) -> None:
        self.options: dict[int, SeriesUpdate] = {}
        self._random = random.Random(f"{seed} prices")
        self._starts: dict[str, float] = {}
        self._spots: dict[str, float] = {}
        self._expiries: list[str] = []

    def step(self, listed: Iterable[SeriesUpdate]) -> None:
        self.options = {series.product: series for series, _ in zip(listed, range(OPTIONS_MAX))}
        self._expiries = sorted({series.expiry for series in self.options.values()})
        for underlying in dict.fromkeys(series.underlying for series in self.options.values()):
            strikes = [series.strike for series in self.options.values() if series.underlying == underlying]
            start = self._starts.setdefault(underlying, median(strikes))
            spot = self._spots.get(underlying, start)
            self._spots[underlying] = spot + spot * self._random.gauss(0, STEP) + (start - spot) * PULL_TO_START

    def value(self, series: SeriesUpdate) -> int:
        spot = self._spots[series.underlying]
        gain = spot - series.strike if series.call_or_put == "C" else series.strike - spot
        spread = 0.07 * spot * math.sqrt(1 + sum(expiry < series.expiry for expiry in self._expiries))
        return max(20, round((gain + math.hypot(gain, spread)) / 2))

    def bid(self, series: SeriesUpdate, edge: int) -> int:
        price = self.value(series) - edge
        return price - price % _tick(series, price)

    def offer(self, series: SeriesUpdate, edge: int) -> int:
        price = self.value(series) + edge
        return price + -price % _tick(series, price)


def _tick(series: SeriesUpdate, price: int) -> int:
    return TICKS[series.accepting_ticks][price >= 300]
