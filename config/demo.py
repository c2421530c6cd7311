"""The demo venue, whose expiries follow the date."""

import calendar
import dataclasses
from datetime import date, timedelta
from importlib import resources
from typing import Any

from .loader import Config, build, build_with_environment, parse
from .series import Listing

SOURCE = "the demo venue"
STRIKES = {"XYZ": (1800, 2000, 2200), "ABC": (4500, 5000, 5500)}
EXPIRIES = 2


def demo_config(changes: dict[str, Any] | None = None) -> Config:
    """`changes` replace whole sections of the demo's venue file, and then the environment is not read."""
    table = parse(resources.files("primebook.config").joinpath("demo.toml").read_text(), SOURCE)
    return dataclasses.replace(
        build_with_environment(table, SOURCE) if changes is None else build(table | changes, SOURCE),
        listings=demo_listings,
        demo=True,
    )


def demo_listings(today: date) -> list[Listing]:
    return [
        Listing(underlying, underlying, expiry, strike, call)
        for underlying, strikes in STRIKES.items()
        for expiry in _third_fridays(today)
        for strike in strikes
        for call in (True, False)
    ]


def _third_fridays(today: date) -> list[date]:
    days = (today + timedelta(ahead) for ahead in range(40 * EXPIRIES))
    return [day for day in days if day.weekday() == calendar.FRIDAY and 15 <= day.day <= 21][:EXPIRIES]
