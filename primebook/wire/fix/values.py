"""Numbers and times, from their text; and the text of a time."""

import time
from datetime import UTC, datetime
from typing import Final, final

from mypy_extensions import i64

DIGITS_MAX: Final = 18
NO_TIME: Final = -1
_ZERO: Final = 0x30
_POINT: Final = 0x2E
_MINUS: Final = 0x2D


def digits(text: str, start: i64, end: i64) -> i64:
    """Their number, or -1 if there is anything else there."""
    if not 0 < end - start <= DIGITS_MAX:
        return -1
    number: i64 = 0
    for at in range(start, end):
        code: i64 = ord(text[at])
        if not _ZERO <= code <= _ZERO + 9:
            return -1
        number = 10 * number + code - _ZERO
    return number


def whole(text: str) -> int:
    return digits(text, 0, len(text))


def is_decimal(text: str) -> bool:
    points, figures = 0, 0
    for at in range(int(ord(text[0]) == _MINUS), len(text)):
        code = ord(text[at])
        if code == _POINT:
            points += 1
        elif _ZERO <= code <= _ZERO + 9:
            figures += 1
        else:
            return False
    return points <= 1 and 0 < figures <= DIGITS_MAX


def scaled(text: str, places: int) -> int | None:
    """A decimal in units of its `places`th place, or None if it is not a whole number of them."""
    negative, number, after_point = ord(text[0]) == _MINUS, 0, False
    for at in range(int(negative), len(text)):
        code = ord(text[at])
        if code == _POINT:
            after_point = True
        elif not after_point or places:
            number, places = 10 * number + code - _ZERO, places - after_point
        elif code != _ZERO:
            return None
    for _ in range(places):
        number *= 10
    return -number if negative else number


@final
class Timestamps:
    """UTC, as `YYYYMMDD-HH:MM:SS.sss`. They come in runs, so the latest of each direction is kept."""

    def __init__(self) -> None:
        self._millisecond, self._written = -1, ""
        self._read, self._seconds = "none yet", NO_TIME

    def text(self, nanoseconds: int) -> str:
        millisecond = nanoseconds // 1_000_000
        if millisecond != self._millisecond:
            if millisecond // 1000 != self._millisecond // 1000:
                self._written = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(millisecond // 1000))
            self._millisecond, self._written = millisecond, f"{self._written[:17]}.{str(1000 + millisecond % 1000)[1:]}"
        return self._written

    def seconds(self, text: str) -> int:
        """Since the Unix epoch, or `NO_TIME`. Any fraction is passed over."""
        if len(text) != 17 and not (18 < len(text) <= 27 and text[17] == "." and digits(text, 18, len(text)) >= 0):
            return NO_TIME
        if not text.startswith(self._read):
            self._read, self._seconds = text[:17], _seconds_of(text)
        return self._seconds


def _seconds_of(text: str) -> int:
    year, month, day = digits(text, 0, 4), digits(text, 4, 6), digits(text, 6, 8)
    hour, minute, second = digits(text, 9, 11), digits(text, 12, 14), digits(text, 15, 17)
    if text[8] + text[11] + text[14] != "-::" or not 0 <= second <= 60:
        return NO_TIME
    try:
        return max(0, int(datetime(year, month, day, hour, minute, 0, 0, UTC).timestamp()) + second)
    except ValueError:
        return NO_TIME


TIMESTAMPS: Final[Timestamps] = Timestamps()
