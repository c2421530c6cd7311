"""The series in which a market maker has no duty (406, SR-MIAX-2016-24)."""

from calendar import monthrange
from datetime import date
from functools import lru_cache

from primebook.engine.record import Series

LONG_TERM_MONTHS = 12
EXEMPT_MONTHS = 9


def is_adjusted(series: Series) -> bool:
    """House: a root that ends in a digit shows an adjusted series."""
    return series.root[-1:].isdigit()


def is_still_long_term(series: Series, listed: str, today: str) -> bool:
    """Return whether it had 12 months or more to run when it was listed, and has nine or more now."""
    return series.expiry >= max(_months_after(listed, LONG_TERM_MONTHS), _months_after(today, EXEMPT_MONTHS))


@lru_cache(maxsize=4096)
def _months_after(day: str, months: int) -> str:
    """Return the same day of a later month, or that month's last."""
    start = date.fromisoformat(day)
    year, month = divmod(12 * start.year + start.month - 1 + months, 12)
    return date(year, month + 1, min(start.day, monthrange(year, month + 1)[1])).isoformat()
