"""The strategies that wait on one side of an option. `complex.triggers` says what for."""

from typing import Final, final

from sortedcontainers import SortedList

from .order import MISSING

# A price is held as a rank, negated for offers so that higher is always better.
ANY_CHANGE: Final = -MISSING
ANY_PRICE: Final = ANY_CHANGE + 1


@final
class Thresholds:
    """Strategies' IDs, each under the value that it waits for."""

    def __init__(self) -> None:
        self.lowest = MISSING
        self._waiting: SortedList[tuple[int, int]] = SortedList()

    def add(self, value: int, strategy: int) -> None:
        self._waiting.add((value, strategy))
        self.lowest = min(self.lowest, value)

    def remove(self, value: int, strategy: int) -> None:
        self._waiting.remove((value, strategy))
        self.lowest = self._waiting[0][0] if self._waiting else MISSING

    def reached_by(self, value: int) -> list[int]:
        return [] if value < self.lowest else [id for _, id in self._waiting.irange(maximum=(value, MISSING))]


@final
class LegTriggers:
    def __init__(self) -> None:
        self.ranks = Thresholds()  # of the best price
        self.sizes = Thresholds()  # of the best price, while it is open to legging

    def nearest(self) -> int:
        """Below this rank, nothing here can have been reached."""
        return self.ranks.lowest if self.sizes.lowest == MISSING else ANY_CHANGE
