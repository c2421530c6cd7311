"""When the venue opens and closes by itself."""

import re
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

EASTERN = ZoneInfo("America/New_York")
SECOND = 10**9
_RANGE = re.compile(r"(\d\d?):(\d\d) *(?:-|\u2013|to) *(\d\d?):(\d\d)")


@dataclass(frozen=True)
class Schedule:
    """With no `closes`, a day lasts from midnight to midnight, weekends too. Times are US Eastern."""

    automatic: bool = True
    opens: time = time.min
    closes: time | None = None

    def opening_in_force(self, now: int) -> int | None:
        """When today's hours began, if `now` lies within them."""
        today = date_of(now)
        if self.closes is not None and today.weekday() >= 5:
            return None
        opened = _moment(today, self.opens)
        return opened if opened <= now < self.close_after(opened) else None

    def close_after(self, opened: int) -> int:
        day = date_of(opened)
        closes = _moment(day, self.closes or time.min)
        return closes if closes > opened else _moment(day + timedelta(1), self.closes or time.min)


def parse_hours(text: str) -> Schedule:
    if text.lower() in ("always", "manual"):
        return Schedule(text.lower() == "always")
    found = _RANGE.fullmatch(text.strip())
    numbers = [int(number) for number in found.groups()] if found else []
    if not numbers or numbers[:2] >= numbers[2:] or numbers[2] > 23 or max(numbers) > 59:
        raise ValueError(f"must be always, manual, or US Eastern times such as 09:30-16:00, not {text!r}")
    return Schedule(True, time(numbers[0], numbers[1]), time(numbers[2], numbers[3]))


def date_of(moment: int) -> date:
    return datetime.fromtimestamp(moment // SECOND, EASTERN).date()


def _moment(day: date, clock: time) -> int:
    return int(datetime.combine(day, clock, EASTERN).timestamp()) * SECOND
