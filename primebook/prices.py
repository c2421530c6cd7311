"""Dollars as people write them, and the whole cents that every price is."""

import re
from decimal import Decimal
from numbers import Number

_PRICE = re.compile(r"([-+]?)(?=\.?\d)(\d{0,15})(?:\.(\d{0,2})0*)?", re.ASCII)


def cents(text: str | float | Decimal) -> int:
    """Read a price in dollars: `cents("1.05")`, `cents(1.05)` and `cents(Decimal("1.05"))` are all 105.

    Any number of zeros may follow the cents. A fraction of a cent raises ValueError.
    """
    found = _PRICE.fullmatch(text if isinstance(text, str) else _written(text))
    if found is None:
        raise ValueError(f"{text!r} is not a price with at most two decimals, such as 1.05")
    sign, whole, fraction = found.groups("")
    value = int(whole or "0") * 100 + int(fraction.ljust(2, "0"))
    return -value if sign == "-" else value


def _written(number: float | Decimal) -> str:
    """A float's last bits are noise, as in 0.1 + 0.2."""
    if isinstance(number, bool) or not isinstance(number, Number):
        return ""
    return f"{number:f}" if isinstance(number, Decimal) else f"{number:.9f}"


def dollars(price: int) -> str:
    """Write a price in dollars: `dollars(105) == "1.05"`."""
    return f"{'-' if price < 0 else ''}{abs(price) // 100}.{abs(price) % 100:02}"
