"""When the venue opens and closes by itself."""

import re
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from itertools import count
from zoneinfo import ZoneInfo

from . import schema
from .calendar import Calendar, read_calendar
from .text import parse_date, within

EASTERN = ZoneInfo("America/New_York")
SECOND = 10**9
_BETWEEN = re.compile(r" *(?:-|\u2013|to) *")
_TIME = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)")


@dataclass(frozen=True)
class Schedule:
    """With no `closes`, a day lasts from midnight to midnight, weekends too. Times are US Eastern."""

    automatic: bool = True
    opens: time = time.min
    closes: time | None = None
    calendar: Calendar = field(default_factory=Calendar)
    pre_opens: time | None = None

    def opening_in_force(self, now: int) -> int | None:
        """When today's hours began, pre-open included, if `now` lies within them."""
        today = date_of(now)
        opened = self._start_of(today)
        return opened if self._trades_on(today) and opened <= now < self.close_on(today) else None

    def next_opening(self, now: int) -> int:
        days = (date_of(now) + timedelta(ahead) for ahead in count())
        return next(opening for day in days if self._trades_on(day) and (opening := self._start_of(day)) > now)

    def end_of_pre_open(self, now: int) -> int:
        """0 unless `now` lies within it."""
        begins = _moment(date_of(now), self.opens)
        return begins if now < begins and self.opening_in_force(now) is not None else 0

    def _start_of(self, day: date) -> int:
        return _moment(day, self.pre_opens or self.opens)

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
    with within("venue.hours"):
        schedule = parse_hours(hours)
    with within("calendar"):
        if not schedule.automatic and calendar != schema.Calendar():
            raise ValueError("has no effect while venue.hours is manual")
        return replace(schedule, calendar=read_calendar(calendar, schedule.opens))


def parse_hours(text: str) -> Schedule:
    if text.lower() in ("always", "manual"):
        return Schedule(text.lower() == "always")
    found = [_TIME.fullmatch(word) for word in _BETWEEN.split(text.strip())]
    times = [time(int(each[1]), int(each[2])) for each in found if each]
    if len(times) != len(found) or len(times) not in (2, 3) or times != sorted(set(times)):
        allowed = "always, manual, or US Eastern times such as 09:30-16:00, or with a pre-open 09:00-09:30-16:00"
        raise ValueError(f"must be {allowed}, not {text!r}")
    return Schedule(True, times[-2], times[-1], pre_opens=times[0] if len(times) == 3 else None)


def date_of(moment: int) -> date:
    return datetime.fromtimestamp(moment // SECOND, EASTERN).date()


def _moment(day: date, clock: time) -> int:
    return int(datetime.combine(day, clock, EASTERN).timestamp()) * SECOND


def moment_of(when: str | date) -> int:
    """A time with no zone is US Eastern, and a date alone is at 09:30."""
    if isinstance(when, str):
        when = datetime.fromisoformat(when) if ":" in when else parse_date(when)
    if not isinstance(when, datetime):
        return _moment(when, time(9, 30))
    return int(when.replace(tzinfo=when.tzinfo or EASTERN).timestamp() * 1000) * (SECOND // 1000)
