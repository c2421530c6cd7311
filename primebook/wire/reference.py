"""Facts that the gateway and the feeds both publish, worked out in one place so that they agree."""

from collections.abc import Iterable
from datetime import date
from typing import Annotated, NamedTuple, Protocol
from zoneinfo import ZoneInfo

from primebook.terms import Side
from primebook.wire.fields import TICK_CODES, U16, U32, Reserved, SideCode
from primebook.wire.layout import Message

EASTERN = ZoneInfo("America/New_York")
LONG_TERM_DAYS = 365


class Hours(NamedTuple):
    """US Eastern, as HH:MM:SS."""

    opens: str
    closes: str


class Leg(Message, frozen=True):
    """One option of a strategy."""

    product: U32
    ratio: U16
    side: Annotated[SideCode, "for a buyer of the strategy", Reserved(8)]


def wire_legs(legs: Iterable[tuple[int, int]]) -> list[Leg]:
    """From product IDs and ratios, negative for legs that are sold."""
    return [Leg(product, abs(ratio), Side.BUY if ratio > 0 else Side.SELL) for product, ratio in legs]


def session_of(day: int) -> int:
    """The session number of a venue's nth trading day. It is one byte and never 0, so it wraps after 255."""
    return (day - 1) % 255 + 1


def next_session(session: int) -> int:
    return session_of(session + 1)


SeriesFields = tuple[str, str, str, int, str, str, str, bool, bool, str, str, str, str, int]


class Terms(Protocol):
    underlying: str
    root: str
    expiry: str
    strike: int
    call: bool


def series_fields(terms: Terms, ticks: str, width: int, active: bool, hours: Hours, today: str) -> SeriesFields:
    """What follows the product ID in both MEI's `SU` and the feeds' `P`."""
    long_term = (date.fromisoformat(terms.expiry) - date.fromisoformat(today)).days > LONG_TERM_DAYS
    tick_code = TICK_CODES[ticks]
    identity = (terms.underlying, terms.root, terms.expiry.replace("-", ""), terms.strike, "C" if terms.call else "P")
    return (
        *identity,
        hours.opens,
        hours.closes,
        False,
        long_term,
        "A" if active else "I",
        tick_code,
        tick_code,
        "E",
        width,
    )
