"""When the venue opens and closes by itself."""

import re
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from itertools import count
from zoneinfo import ZoneInfo

from . import schema
from .calendar import Calendar, read_calendar

EASTERN = ZoneInfo("America/New_York")
SECOND = 10**9
_RANGE = re.compile(r"(\d\d?):(\d\d) *(?:-|\u2013|to) *(\d\d?):(\d\d)")


@dataclass(frozen=True)
class Schedule:
    """With no `closes`, a day lasts from midnight to midnight, weekends too. Times are US Eastern."""

    automatic: bool = True
    opens: time = time.min
    closes: time | None = None
    calendar: Calendar = field(default_factory=Calendar)

    def opening_in_force(self, now: int) -> int | None:
        """When today's hours began, if `now` lies within them."""
        today = date_of(now)
        opened = _moment(today, self.opens)
        return opened if self._trades_on(today) and opened <= now < self.close_on(today) else None

    def next_opening(self, now: int) -> int:
        days = (date_of(now) + timedelta(ahead) for ahead in count())
        return next(opening for day in days if self._trades_on(day) and (opening := _moment(day, self.opens)) > now)

    def closing_time(self, day: date) -> time | None:
        return min((each for each in (self.closes, self.calendar.early_close(day)) if each is not None), default=None)

    def close_on(self, day: date) -> int:
        closes = self.closing_time(day)
        return _moment(day + timedelta(1), time.min) if closes is None else _moment(day, closes)

    def close_after(self, opened: int) -> int:
        """When a day that was opened then ends. One opened after hours makes way for the next day's own opening."""
        day = date_of(opened)
        if opened < self.close_on(day):
            return self.close_on(day)
        return min(self.next_opening(opened), self.close_on(day + timedelta(1)))

    def _trades_on(self, day: date) -> bool:
        closes = self.closing_time(day)
        has_hours = (closes is None or closes > self.opens) and (self.closes is None or day.weekday() < 5)
        return has_hours and not self.calendar.is_holiday(day)


def read_schedule(hours: str, calendar: schema.Calendar) -> Schedule:
    """Raises ValueError, naming the key."""
    key = "venue.hours"
    try:
        schedule, key = parse_hours(hours), "calendar"
        if not schedule.automatic and calendar != schema.Calendar():
            raise ValueError("has no effect while venue.hours is manual")
        return replace(schedule, calendar=read_calendar(calendar, schedule.opens))
    except ValueError as error:
        raise ValueError(f"{key}: {error}") from None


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
