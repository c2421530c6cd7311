"""Text as people write and save it: encodings, dates and prices."""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from decimal import Decimal
from pathlib import Path

from primebook.prices import cents

FILE_BYTES_MAX = 256 * 1024 * 1024
MONTHS = "january february march april may june july august september october november december".split()

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_TIME_OF_DAY = re.compile(r"[ t]\d{1,2}:\d\d(:\d\d(\.\d+)?)? ?([ap]m|z|[-+]\d\d:?\d\d)?$")
_DATE_AS_A_FLOAT = re.compile(r"\d{8}[.]0+|\d[.]\d{6,7}0*e\+0?7", re.ASCII)  # as a data frame may save YYYYMMDD
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\W+")


class InputError(Exception):
    """A user's file or value cannot be used. The message says where and why."""


@contextmanager
def within(place: str, kind: type[Exception] = ValueError) -> Iterator[None]:
    """Put a key or a file's name before the message of any ValueError, and raise that as `kind`."""
    try:
        yield
    except ValueError as error:
        raise kind(f"{place}: {error}") from None


def read_text(path: Path, bytes_max: int = FILE_BYTES_MAX) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(bytes_max + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(data) > bytes_max:
        raise InputError(f"{path}: is larger than the limit of {bytes_max // 2**20} MiB")
    return decode(data, str(path))


def decode(data: bytes, source: str) -> str:
    """Decode by byte-order mark, else as UTF-8, else as Windows-1252. Every line then ends in a newline."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(f"{source}: is a workbook or an archive, not text; save it as CSV or plain text")
    if data.startswith(b"SQLite format 3\0"):
        raise InputError(f"{source}: is a database such as a journal, not text")
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-le" if data[0] else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding is not None:
            raise InputError(f"{source}: is not valid {encoding} text; save it as UTF-8") from None
        text = data.decode("cp1252", "replace")  # only comments and names can tell the code pages apart
    text = text.replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ").replace("\ufeff", "")
    return text.rstrip("\x1a")


def parse_date(text: str, day_first: bool | None = None) -> date:
    """Read a date in any usual spelling. One such as 01/02/2027 is refused unless `day_first` settles it."""
    readings = date_readings(text)
    if len(set(readings.values())) > 1:
        if day_first is None:
            raise ValueError(f"{text!r} could be {readings[False]} or {readings[True]}; write it as YYYY-MM-DD")
        return readings[day_first]
    if not readings:
        raise ValueError(f"{text!r} is not a date; write it as YYYY-MM-DD")
    return next(iter(readings.values()))


def date_readings(text: str) -> dict[bool, date]:
    """The dates that `text` can mean, by whether the day is read before the month."""
    plain = _TIME_OF_DAY.sub("", text.strip().lower())
    plain = _WEEKDAY.sub("", plain)
    if _DATE_AS_A_FLOAT.fullmatch(plain):
        plain = f"{Decimal(plain):.0f}"
    parts = re.findall(r"[0-9]{1,8}|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", plain))
    if len(parts) == 1 and len(plain) == 8:
        parts = [plain[:4], plain[4:6], plain[6:]]
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if len(first) == 4 and first.isdigit():
        orders = dict.fromkeys((False, True), (first, second, third))
    else:
        orders = {False: (third, first, second), True: (third, second, first)}
    readings = {}
    for day_first, (year, month, day) in orders.items():
        names = [number for number, name in enumerate(MONTHS, 1) if len(month) >= 3 and name.startswith(month)]
        try:
            found = date(int(year) + (2000 if len(year) == 2 else 0), names[0] if names else int(month), int(day))
        except ValueError:
            continue
        if found.year >= 1970:
            readings[day_first] = found
    return readings


def parse_dollars(text: str) -> int:
    """A price of zero or more, as a spreadsheet may write it."""
    plain = text.removeprefix("$")
    if re.fullmatch(r"\d(\.\d+)?[Ee][-+]\d{1,3}", plain):  # a Decimal writes 0.000000000 as 0E-9, too
        plain = f"{Decimal(plain):f}"
    if re.fullmatch(r"\d*\.\d{3,}", plain.rstrip("0")):
        raise ValueError(f"{text!r} is not a whole number of cents")
    with suppress(ValueError):
        if plain[:1] not in "+-":
            return cents(plain)
    raise ValueError(f"{text!r} is not a price in dollars, such as 1.05")
