"""A slow, plain model of the simple market, and random scenarios to compare it with the engine.

It was written from the trading rules alone and shares no code with the engine. Complex orders are not modelled.
"""

from .generator import random_scenario
from .scenario import play

__all__ = ["play", "random_scenario"]
