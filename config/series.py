"""The options that a venue lists."""

import re
from dataclasses import dataclass
from datetime import date

from primebook.engine.terms import MAX_PRICE
from primebook.symbols import read_symbol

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


def from_symbol(symbol: str, underlying: str = "") -> Listing:
    """The class is `underlying`, or else the root."""
    root, expiry, strike, call = read_symbol(symbol)
    return Listing(underlying.upper() or root, root, expiry, strike, call)
