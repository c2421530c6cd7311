"""Interleaved runs, and the figures that come of them."""

import gc
from collections.abc import Callable
from dataclasses import dataclass
from statistics import median

ROUNDS = 5


@dataclass(frozen=True)
class Figure:
    key: str
    value: float
    detail: str = ""


def interleaved(*contestants: Callable[[], float], rounds: int = ROUNDS) -> list[float]:
    """Each contestant's median. They take turns, so that a slow moment of the machine falls on all alike."""
    results: list[list[float]] = [[] for _ in contestants]
    for _ in range(rounds):
        for contestant, found in zip(contestants, results):
            gc.collect()
            found.append(contestant())
    return [median(found) for found in results]


def ratio(key: str, ours: float, theirs: float, unit: str = "a second") -> Figure:
    return Figure(key, ours / theirs, f"{ours:,.0f} against {theirs:,.0f} {unit}")
