"""The options that a venue lists."""

import re
from dataclasses import dataclass
from datetime import date

from primebook.engine.terms import MAX_PRICE

EXAMPLE = "XYZ   270716C00020000"
_OCC_SYMBOL = re.compile(r"(?:O:|[.])?([A-Z0-9]{1,6}) *(\d\d)(\d\d)(\d\d)([CP])(\d{8})", re.ASCII)
_UNDERLYING = re.compile(r"[A-Z0-9]([A-Z0-9./]{0,9}[A-Z0-9])?")
_ROOT = re.compile(r"[A-Z0-9]{1,6}")


@dataclass(frozen=True, slots=True)
class Listing:
    """Raises ValueError unless the wire can carry it."""

    underlying: str
    root: str
    expiry: date
    strike: int
    call: bool

    def __post_init__(self) -> None:
        check_underlying(self.underlying)
        if _ROOT.fullmatch(self.root) is None:
            raise ValueError(f"the root {self.root!r} is not 1 to 6 letters or digits")
        if not 0 < self.strike <= MAX_PRICE:
            raise ValueError("a strike must be from 0.01 to 99999.99")


def check_underlying(name: str) -> None:
    if _UNDERLYING.fullmatch(name) is None:
        raise ValueError(f"the underlying {name!r} is not 1 to 11 letters or digits, with any dot or slash inside")


def is_symbol(text: str) -> bool:
    return _OCC_SYMBOL.fullmatch(text.strip().upper()) is not None


def from_symbol(symbol: str, underlying: str = "") -> Listing:
    """Read an OCC symbol, padded or not, with any vendor's prefix. The class is `underlying`, or else the root."""
    found = _OCC_SYMBOL.fullmatch(symbol.strip().upper())
    if found is None:
        raise ValueError(f"{symbol!r} is not an OCC symbol such as {EXAMPLE!r}")
    root, year, month, day, right, strike = found.groups()
    if int(strike) % 10:
        raise ValueError(f"{symbol!r} has a strike that is not a whole number of cents")
    try:
        expiry = date(2000 + int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"{symbol!r} has no valid YYMMDD expiry") from None
    return Listing(underlying.upper() or root, root, expiry, int(strike) // 10, right == "C")
