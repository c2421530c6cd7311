"""The demo venue, whose expiries follow the date."""

import calendar
import dataclasses
from datetime import date, timedelta
from importlib import resources
from typing import Any

from msgspec.structs import replace

from .loader import Config, build, build_with_environment, parse
from .schema import Fix
from .series import Listing

SOURCE = "the demo venue"
STRIKES = {"XYZ": (1800, 2000, 2200), "ABC": (4500, 5000, 5500)}
EXPIRIES = 2
FIX_OFFSET = 4  # from the gateway's port


def demo_config(changes: dict[str, Any] | None = None) -> Config:
    """`changes` replace whole sections of the demo's venue file, and then the environment is not read."""
    table = parse(resources.files("primebook.config").joinpath("demo.toml").read_text(), SOURCE)
    config = build_with_environment(table, SOURCE) if changes is None else build(table | changes, SOURCE)
    file, port = config.file, config.file.gateway.port
    if file.fix.port is None and port + FIX_OFFSET <= 65535:
        file = replace(file, fix=Fix(port and port + FIX_OFFSET))
    listings = config.listings if changes and file.venue.options else demo_listings
    return dataclasses.replace(config, file=file, listings=listings, demo=True)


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
