"""604(e): for how long one market maker, in one role, quotes enough of its series."""

from dataclasses import dataclass
from enum import StrEnum

from primebook.config.schema import Duties

PRIMARY_LEAD_PERCENT = 99
PRIMARY_LEAD_SPARES = 2  # series that it may always leave unquoted
TIME_PERCENT = 90


class Role(StrEnum):
    PRIMARY_LEAD = "primary_lead"
    LEAD = "lead"
    REGISTERED = "registered"


def series_required(role: Role, series: int, shares: Duties) -> int:
    """Return how many of its open series that are not exempt a maker must quote."""
    if role is Role.PRIMARY_LEAD:
        return min(_share(series, PRIMARY_LEAD_PERCENT), series - PRIMARY_LEAD_SPARES)
    return _share(series, shares.lead_percent if role is Role.LEAD else shares.registered_percent)


def _share(series: int, percent: int) -> int:
    return -(-series * percent // 100)


def share_of_time(complied: int, open: int) -> float:
    """Return 1 if there was never anything to quote."""
    return round(complied / open, 6) if open else 1.0


@dataclass(slots=True)
class Compliance:
    """It is summed over all the classes in which the maker has the role. Times are in nanoseconds."""

    mpid: str
    role: Role
    shares: Duties
    since: int
    series: int = 0  # open, and not exempt
    quoted: int = 0  # of those
    open_time: int = 0
    complied_time: int = 0
    wide_quotes: int = 0

    def change(self, now: int, series: int = 0, quoted: int = 0) -> None:
        """Count the time since the last change, and then add to the numbers of series."""
        if self.series and now > self.since:
            self.open_time += now - self.since
            if self.quoted >= series_required(self.role, self.series, self.shares):
                self.complied_time += now - self.since
        self.since = now
        self.series += series
        self.quoted += quoted
