"""A slow, plain model of the market, and random scenarios to compare it with the engine.

It was written from the trading rules alone and shares no code with the engine. Where they leave a point open,
it takes the reading in docs/rules.md. Busts, adjustments and market makers' duties are not modelled.
"""

from .mixed import random_scenario
from .scenario import play

__all__ = ["play", "random_scenario"]
