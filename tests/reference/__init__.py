"""A slow, plain model of the market, and random scenarios to compare it with the engine.

It was written from the trading rules alone and shares no code with the engine. It covers all that a scenario can
say, so not busts, adjustments or an opening forced by an operator.
"""

from .mixed import random_scenario
from .scenario import play

__all__ = ["play", "random_scenario"]
