"""Words and prices. A price is always a whole number of cents."""

import re
from enum import StrEnum


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"

    @property
    def opposite(self) -> "Side":
        return Side.SELL if self is Side.BUY else Side.BUY


class Origin(StrEnum):
    CUSTOMER = "customer"
    PRO_CUSTOMER = "pro_customer"
    BROKER = "broker"
    FIRM = "firm"
    MM = "mm"
    AWAY_MM = "away_mm"


class TimeInForce(StrEnum):
    DAY = "day"
    GTC = "gtc"
    IOC = "ioc"


_PRICE = re.compile(r"([-+]?)(?=\.?\d)(\d{0,15})(?:\.(\d{0,2}))?", re.ASCII)


def cents(text: str) -> int:
    """Read a price in dollars: `cents("1.05") == 105`."""
    found = _PRICE.fullmatch(text)
    if found is None:
        raise ValueError(f"{text!r} is not a price with at most two decimals, such as 1.05")
    sign, whole, fraction = found.groups("")
    value = int(whole or "0") * 100 + int(fraction.ljust(2, "0"))
    return -value if sign == "-" else value


def dollars(price: int) -> str:
    """Write a price in dollars: `dollars(105) == "1.05"`."""
    return f"{'-' if price < 0 else ''}{abs(price) // 100}.{abs(price) % 100:02}"
