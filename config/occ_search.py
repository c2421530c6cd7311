"""The text that OCC's series search gives: a row for each strike, whose cells do not line up with its header."""

import re
from collections.abc import Iterator
from datetime import date

from .series import Listing
from .series_table import TITLE_LINES_MAX
from .text import InputError

_HEADER = ["productsymbol", "year", "month", "day", "integer", "dec"]
_TITLE = re.compile(r"\W*series search results for ([A-Z0-9./]+)", re.IGNORECASE)


def is_occ_search(lines: list[str]) -> bool:
    return any(map(_is_header, lines[:TITLE_LINES_MAX]))


def occ_listings(path: str, lines: list[str]) -> Iterator[tuple[int, Listing]]:
    """Several results may follow one another. Each one's title names the class of all its roots."""
    underlying, in_table = "", False
    for number, line in enumerate(lines, 1):
        if title := _TITLE.match(line):
            underlying, in_table = title[1].upper(), False
        elif _is_header(line):
            in_table = True
        elif in_table and (words := _words(line.upper())) and not line.startswith("#"):
            try:
                yield from ((number, listing) for listing in _row(words, underlying))
            except ValueError as error:
                raise InputError(f"{path}:{number}: {error}") from None


def _row(words: list[str], underlying: str) -> list[Listing]:
    rights = [word for word in words[6:8] if word in ("C", "P")]
    if not rights or not all(word.isdecimal() and len(word) < 9 for word in words[1:6]):
        raise ValueError("expected a root, year, month, day, dollars and thousandths, then C, P or both")
    year, month, day, dollars, thousandths = map(int, words[1:6])
    if thousandths % 10:
        raise ValueError(f"strike {dollars}.{thousandths:03} is not a whole number of cents")
    strike, expiry = 100 * dollars + thousandths // 10, date(year, month, day)
    return [Listing(underlying or words[0], words[0], expiry, strike, right == "C") for right in rights]


def _is_header(line: str) -> bool:
    return _words(line.lower())[: len(_HEADER)] == _HEADER


def _words(line: str) -> list[str]:
    return re.findall(r"[^\s,;|\"]+", line)
