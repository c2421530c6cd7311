"""Duties as rows: continuous quoting by day and by month, and breaches of the width."""

from collections import defaultdict
from dataclasses import dataclass

from primebook.audit.duties.compliance import TIME_PERCENT, Role, share_of_time
from primebook.audit.duties.day import DutyDay
from primebook.audit.statistics import Row


@dataclass
class _Times:
    open: int = 0
    complied: int = 0


@dataclass
class _Breaches:
    count: int = 0
    time: int = 0
    widest: int = 0


def day_rows(day: DutyDay) -> list[Row]:
    return [
        {
            "date": day.date,
            "mpid": mpid,
            "role": role.value,
            "complied": share_of_time(compliance.complied_time, compliance.open_time),
            "wide_quotes": compliance.wide_quotes,
            "day": day.day,
            "open_seconds": _seconds(compliance.open_time),
            "complied_seconds": _seconds(compliance.complied_time),
        }
        for (mpid, role), compliance in sorted(day.roles.items())
    ]


class DutySummary:
    def __init__(self) -> None:
        self._days: list[Row] = []
        self._months: dict[tuple[str, str, Role], _Times] = defaultdict(_Times)
        self._breaches: dict[tuple[str, str], _Breaches] = defaultdict(_Breaches)

    def add(self, day: DutyDay) -> None:
        self._days += day_rows(day)
        for (mpid, role), compliance in day.roles.items():
            times = self._months[day.date[:7], mpid, role]
            times.open += compliance.open_time
            times.complied += compliance.complied_time
        for assignment in day.assignments():
            if assignment.wide_quotes:
                breaches = self._breaches[assignment.mpid, assignment.underlying]
                breaches.count += assignment.wide_quotes
                breaches.time += assignment.wide_time
                breaches.widest = max(breaches.widest, assignment.widest)

    def tables(self) -> dict[str, list[Row]]:
        """Return no tables if no maker had a role on any of the days."""
        return {"widths": self._width_rows(), "days": self._days, "months": self._month_rows()} if self._days else {}

    def _width_rows(self) -> list[Row]:
        return [
            {
                "mpid": mpid,
                "class": underlying,
                "wide_quotes": breaches.count,
                "wide_seconds": _seconds(breaches.time),
                "widest": breaches.widest / 100,
            }
            for (mpid, underlying), breaches in sorted(self._breaches.items())
        ]

    def _month_rows(self) -> list[Row]:
        return [
            {
                "month": month,
                "mpid": mpid,
                "role": role.value,
                "complied": share_of_time(times.complied, times.open),
                "open_seconds": _seconds(times.open),
                "complied_seconds": _seconds(times.complied),
                "duty": "met" if 100 * times.complied >= TIME_PERCENT * times.open else "missed",
            }
            for (month, mpid, role), times in sorted(self._months.items())
        ]


def _seconds(nanoseconds: int) -> float:
    return round(nanoseconds / 10**9, 3)
