"""What is peculiar to a vendor of series files: the header that it is known by, and its own option symbols."""

import re
from collections.abc import Iterable
from datetime import date
from enum import Enum

from .series import Listing, from_symbol
from .text import parse_dollars

_BLOOMBERG_EXAMPLE = "XYZ US 07/16/27 C22.5 Equity"
_BLOOMBERG_TICKER = re.compile(
    r"(?P<root>[A-Z0-9/]+)(?: +[A-Z]{2})? +(?P<month>\d\d?)/(?P<day>\d\d?)/(?:20)?(?P<year>\d\d)"
    r" +(?P<right>[CP]) ?(?P<strike>\d*\.?\d+)(?: +(?:EQUITY|INDEX))?",
    re.ASCII | re.IGNORECASE,
)
_BLOOMBERG_DATE = re.compile(r" \d+/\d+/\d+ ")
_OPTIONMETRICS_SYMBOL = re.compile(r"([A-Z0-9]{1,6} +\d{6}[CP])(\d{3,8})", re.ASCII | re.IGNORECASE)


class Vendor(Enum):
    """The vendors that give strikes in thousandths of a dollar."""

    OPTIONMETRICS = "OptionMetrics"
    THETADATA = "ThetaData"


def vendor_of(headings: Iterable[str]) -> Vendor | None:
    """Return the vendor that uses these headings, which are in small letters alone."""
    found = set(headings)
    if found >= {"exdate", "cpflag", "strikeprice"}:
        return Vendor.OPTIONMETRICS
    if found >= {"root", "expiration", "strike", "right"}:
        return Vendor.THETADATA
    return None


def is_bloomberg_ticker(text: str) -> bool:
    return _BLOOMBERG_TICKER.fullmatch(text) is not None


def is_optionmetrics_symbol(text: str) -> bool:
    return _OPTIONMETRICS_SYMBOL.fullmatch(text) is not None


def padded_optionmetrics_symbol(text: str) -> str:
    """Restore the zeros that OptionMetrics drops before an OCC symbol's strike. Other text is returned as it is."""
    found = _OPTIONMETRICS_SYMBOL.fullmatch(text)
    return found[1] + found[2].zfill(8) if found else text


def from_symbol_or_ticker(text: str, underlying: str = "") -> Listing:
    """Read an OCC symbol or a Bloomberg ticker. The class is `underlying`, or else the root."""
    if not _BLOOMBERG_DATE.search(text):
        return from_symbol(text, underlying)
    found = _BLOOMBERG_TICKER.fullmatch(text.upper())
    if found is None:
        raise ValueError(f"{text!r} is not a Bloomberg ticker such as {_BLOOMBERG_EXAMPLE!r}")
    try:
        expiry = date(2000 + int(found["year"]), int(found["month"]), int(found["day"]))
    except ValueError:
        raise ValueError(f"{text!r} has no valid MM/DD/YY expiry") from None
    root = found["root"].replace("/", "")
    return Listing(underlying or root, root, expiry, parse_dollars(found["strike"]), found["right"] == "C")
