"""A row for each day, market maker and role."""

from collections.abc import AsyncIterator

from primebook.audit.duties.day import DutyDay
from primebook.audit.duties.summary import day_rows
from primebook.audit.duties.tracker import DutyTracker
from primebook.audit.tables.reading import Columns, Reading, Row

COLUMNS: Columns = {
    "date": str,
    "mpid": str,
    "role": str,
    "complied": float,
    "wide_quotes": int,
    "day": int,
    "open_seconds": float,
    "complied_seconds": float,
}


async def rows(reading: Reading) -> AsyncIterator[Row]:
    async for day in _days(reading):
        for row in day_rows(day):
            if reading.selection.mpid in ("", row["mpid"]):
                yield row


async def _days(reading: Reading) -> AsyncIterator[DutyDay]:
    tracker = DutyTracker(reading.reference, reading.selection.underlying)
    async for entry, is_selected in reading.entries_with_settings():
        for day in tracker.follow(entry, is_selected):
            yield day
    for day in tracker.finish():
        yield day
