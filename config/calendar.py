"""Holidays and early closes."""

import re
from dataclasses import dataclass, field
from datetime import date, time
from functools import cache

from . import schema
from .text import parse_date

_TIME = re.compile(r"(\d\d?):(\d\d)(?::00)? *([ap]m)?", re.IGNORECASE)
NYSE_EARLY_CLOSE = time(13)


@dataclass(frozen=True)
class Calendar:
    """What the venue file says of a date comes before what the NYSE does."""

    follows_nyse: bool = False
    holidays: frozenset[date] = frozenset()
    early_closes: dict[date, time] = field(default_factory=dict)

    def is_holiday(self, day: date) -> bool:
        nyse_is_shut = self.follows_nyse and day in _nyse(day.year, "public") and day not in self.early_closes
        return nyse_is_shut or day in self.holidays

    def early_close(self, day: date) -> time | None:
        is_half_day = self.follows_nyse and day in _nyse(day.year, "half_day")
        return self.early_closes.get(day, NYSE_EARLY_CLOSE if is_half_day else None)


def read_calendar(section: schema.Calendar, opens: time) -> Calendar:
    """Raises ValueError."""
    early_closes = {parse_date(day): _time_of(day, text) for day, text in section.early_closes.items()}
    for day, closes in early_closes.items():
        if closes <= opens:
            raise ValueError(f"the early close of {day} must be after the opening, {opens:%H:%M}")
        if day in section.holidays:
            raise ValueError(f"{day} is both a holiday and an early close")
    if section.follow is schema.Market.NYSE:
        _nyse(date.today().year, "public")  # so that the library is loaded before trading needs it
    return Calendar(section.follow is schema.Market.NYSE, frozenset(section.holidays), early_closes)


def _time_of(day: str, text: str) -> time:
    found = _TIME.fullmatch(text.strip())
    if found is None or int(found[1]) > (12 if found[3] else 23) or int(found[2]) > 59:
        raise ValueError(f"the early close of {day} must be a US Eastern time such as 13:00, not {text!r}")
    hour = int(found[1]) % 12 + 12 * (found[3].lower() == "pm") if found[3] else int(found[1])
    return time(hour, int(found[2]))


@cache
def _nyse(year: int, category: str) -> frozenset[date]:
    from holidays import financial_holidays  # slow to load, and most commands never need it

    return frozenset(financial_holidays("NYSE", years=year, categories=category))
