"""Follows a journal from one day's duties to the next."""

from primebook.audit.duties.day import DutyDay
from primebook.audit.entries import Entry, ReferenceData
from primebook.engine import commands


class DutyTracker:
    """Its entries must be read `with_settings`. Given an `underlying`, it measures that class as if it were alone."""

    def __init__(self, reference: ReferenceData, underlying: str = "") -> None:
        self._reference = reference
        self._underlying = underlying
        self._listed: dict[int, str] = {}  # the dates of series that an earlier release listed, by product
        self._day_number = 0
        self._day: DutyDay | None = None  # while one that is wanted is open

    def follow(self, entry: Entry, is_wanted: bool) -> list[DutyDay]:
        """Return the day that this entry finished, if any."""
        command = entry.command
        if type(command) is commands.ListSeries and not command.series.listed:
            self._listed[command.series.id] = entry.date
        if entry.day != self._day_number:
            finished, self._day_number = self.finish(), entry.day
            self._day = DutyDay(entry, self._reference, self._listed, self._underlying) if is_wanted else None
            return finished
        if self._day is not None:
            self._day.follow(entry)
        return self.finish() if type(command) is commands.CloseDay else []

    def finish(self) -> list[DutyDay]:
        """Return the day that is still open, if any, as far as the journal goes."""
        day, self._day = self._day, None
        if day is None:
            return []
        day.finish()
        return [day]
