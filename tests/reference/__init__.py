"""A slow, plain model of the simple market, and random scenarios to compare it with the engine.

It was written from the trading rules alone and shares no code with the engine. It covers single options and the
price collar; complex orders, the other protections, the opening, crosses and self-trade prevention are not modelled.
"""

from .generator import random_scenario
from .scenario import play

__all__ = ["play", "random_scenario"]
