"""A list of series, as a spreadsheet or an editor saves it: a table with a header, or one OCC symbol to a line."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from config.series import Listing, from_symbol, is_symbol
from config.text import InputError, date_readings, parse_date, parse_dollars, read_text

SEPARATORS = ",;\t|"
TITLE_LINES_MAX = 20
HEADINGS = {
    "symbol": ("symbol", "occ", "occsymbol", "osi", "osisymbol", "optionsymbol"),
    "underlying": ("underlying", "underlyingsymbol", "class", "ticker"),
    "root": ("root", "rootsymbol", "securitysymbol"),
    "expiry": ("expiry", "expiration", "expirydate", "expirationdate", "expires"),
    "strike": ("strike", "strikeprice"),
    "type": ("type", "callput", "putcall", "callorput", "right", "cp", "optiontype"),
}
EXPECTED = "a header with underlying, expiry, strike and type, or with symbol; or one OCC symbol to a line"
_COLUMNS = {heading: column for column, headings in HEADINGS.items() for heading in headings}

Row = dict[str, str]


@dataclass(frozen=True)
class _Shape:
    separator: str
    columns: list[str]  # "" for one that is not used
    lines_before: int


def read_series(path: Path) -> list[Listing]:
    return parse_series(read_text(path), str(path))


def parse_series(text: str, path: str) -> list[Listing]:
    """Raises InputError with the file, the line and the cause."""
    lines = text.split("\n")
    rows = list(_rows(path, lines, _find_shape(path, lines)))
    day_first = _day_comes_first({row.get("expiry", "") for _, row in rows})
    listings: dict[Listing, None] = {}
    for number, row in rows:
        try:
            listings[_listing(row, day_first)] = None
        except ValueError as error:
            raise InputError(f"{path}:{number}: {error}") from None
    return list(listings)


def _find_shape(path: str, lines: list[str]) -> _Shape:
    for number, line in enumerate(lines[:TITLE_LINES_MAX]):
        for separator in sorted(SEPARATORS, key=line.count, reverse=True):
            cells = [cell.strip().strip("\"'") for cell in line.split(separator)]
            columns = [_COLUMNS.get(re.sub("[^a-z]", "", cell.lower()), "") for cell in cells]
            named = [column for column in columns if column]
            if {"expiry", "strike", "type"} <= set(named) or (
                "symbol" in named and not {"expiry", "strike"} & set(named)
            ):
                if len(set(named)) < len(named):
                    raise InputError(f"{path}:{number + 1}: two columns mean {max(named, key=named.count)}; remove one")
                return _Shape(separator, columns, number + 1)
            if is_symbol(cells[0]):
                return _Shape(separator, ["symbol", "underlying"], number)
    raise InputError(f"{path}: no series found; expected {EXPECTED}")


def _rows(path: str, lines: list[str], shape: _Shape) -> Iterator[tuple[int, Row]]:
    reader = csv.reader(lines[shape.lines_before :], delimiter=shape.separator, skipinitialspace=True)
    try:
        for raw in reader:
            cells, number = [cell.strip() for cell in raw], shape.lines_before + reader.line_num
            if any(cells[len(shape.columns) :]):
                raise InputError(
                    f"{path}:{number}: has more cells than there are columns; is there a stray {shape.separator!r}?"
                )
            if any(cells) and not cells[0].startswith("#"):
                yield number, dict(zip(shape.columns, cells))
    except csv.Error as error:
        raise InputError(f"{path}:{shape.lines_before + reader.line_num}: {error}") from None


def _day_comes_first(dates: set[str]) -> bool | None:
    """A date such as 16/07/2027 settles how the file's other dates are to be read."""
    orders = {
        next(iter(readings))
        for text in dates
        if len(readings := date_readings(text)) == 1 and not re.search("[a-z]{3}", text.lower())
    }
    return orders.pop() if len(orders) == 1 else None


def _listing(row: Row, day_first: bool | None) -> Listing:
    symbol = row.get("symbol", "")
    if is_symbol(symbol) or (symbol and not row.get("expiry")):
        return from_symbol(symbol, row.get("underlying", ""))
    row["underlying"] = row.get("underlying") or symbol or row.get("root", "")
    for column in ("underlying", "expiry", "strike", "type"):
        if not row.get(column):
            raise ValueError(f"{column} is empty")
    if row["type"].lower() not in ("call", "put", "c", "p"):
        raise ValueError(f"type {row['type']!r} is not call or put")
    underlying = row["underlying"].upper()
    root = row.get("root", "").upper() or re.sub("[./]", "", underlying)
    return Listing(
        underlying, root, parse_date(row["expiry"], day_first), _strike(row["strike"]), row["type"][0] in "cC"
    )


def _strike(text: str) -> int:
    """With a decimal point or a decimal comma. Separators of thousands are taken only where they cannot be either."""
    plain = re.sub(r"[\s$'\u2019]|USD", "", text)
    if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", plain):
        raise ValueError(
            f"strike {text!r} could have three decimals or be in thousands; write it like 1250.00 or 12.50"
        )
    if re.fullmatch(r"\d{1,3}(,\d{3})+\.\d+|\d{1,3}(\.\d{3})+,\d+", plain):
        plain = plain.replace("," if plain.rfind(".") > plain.rfind(",") else ".", "")
    if re.fullmatch(r"\d(\.\d+)?[Ee][-+]\d\d", plain):
        plain = f"{Decimal(plain):f}"
    try:
        return parse_dollars(plain.replace(",", "."))
    except ValueError as error:
        raise ValueError(f"strike {error}") from None
