"""A list of series, as an exchange publishes it or a spreadsheet saves it."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from decimal import Decimal
from pathlib import Path

from primebook.symbols import is_symbol

from .occ_search import is_occ_search, occ_listings
from .pacing import paced
from .series import Listing, from_symbol
from .series_table import TERMS, Table, find_table, rows_of, series_above
from .text import InputError, date_readings, parse_date, parse_dollars, read_text

REPEATS_NAMED = 3
UNDERLYING_LENGTH_MAX = 11
_THREE_DIGITS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")

Row = dict[str, str]
Warn = Callable[[str], None]


def read_series(path: Path, warn: Warn = lambda text: None) -> list[Listing]:
    return parse_series(read_text(path), str(path), warn)


def parse_series(text: str, path: str, warn: Warn = lambda text: None) -> list[Listing]:
    """Raises InputError with the file, the line and the cause. Every row gives a series, or is named in a warning."""
    lines = text.split("\n")
    first_lines: dict[Listing, int] = {}
    repeats = []
    found = occ_listings(path, lines) if is_occ_search(lines) else _table_listings(path, lines, warn)
    for number, listing in paced(found):
        if first_lines.setdefault(listing, number) != number:
            repeats.append(f"line {number} repeats line {first_lines[listing]}")
    if repeats:
        advice = "If they are different series, add a column of roots or OCC symbols"
        warn(f"{path}: {len(repeats)} of the rows add no series ({', '.join(repeats[:REPEATS_NAMED])}). {advice}")
    return list(first_lines)


def _table_listings(path: str, lines: list[str], warn: Warn) -> Iterator[tuple[int, Listing]]:
    table = find_table(path, lines)
    for number in series_above(lines, table):
        warn(f"{path}:{number}: looks like a series, but is above the table and is not listed")
    numbered = paced(rows_of(path, lines, table))
    rows = deque((number, _symbols(table, cells), _named(table, cells)) for number, cells in numbered)
    day_first = _day_comes_first({row.get("expiry", "") for _, _, row in paced(rows)})
    marks = _decimal_marks(table, [row for _, _, row in rows])
    while rows:  # freed one by one, since all at once would hold the interpreter from the trading thread
        number, symbols, row = rows.popleft()
        try:
            has_terms = table.columns.keys() >= set(TERMS)
            if not symbols and not has_terms:
                raise ValueError("has no OCC symbol")
            if any(map(is_symbol, symbols)) or not has_terms:
                listings = [from_symbol(symbol, _class(row.get("underlying", ""))) for symbol in symbols]
            else:
                listings = [_listing(row, symbols, day_first, marks)]
        except ValueError as error:
            raise InputError(f"{path}:{number}: {error}") from None
        yield from ((number, listing) for listing in listings)


def _symbols(table: Table, cells: list[str]) -> list[str]:
    return [cells[at] for at in table.symbol_columns if at < len(cells) and cells[at]]


def _named(table: Table, cells: list[str]) -> Row:
    return {column: cells[at] for column, at in table.columns.items() if at < len(cells)}


def _class(name: str) -> str:
    """Vendors mark an index as ^SPX, $SPX, .SPX, _SPX or I:SPX."""
    return re.sub(r"^([$^._]|I:)", "", name.upper())


def _decimal_marks(table: Table, rows: list[Row]) -> set[str]:
    """Those that are not separating thousands, as another strike shows.

    Failing that, a point is not, in a file that no locale has touched: one with commas between cells, or ISO dates.
    """
    strikes, expiries = ({row.get(column, "") for row in rows} for column in ("strike", "expiry"))
    is_plain = table.separator == "," or all(re.match(r"\d{4}-", expiry) for expiry in expiries)
    plain = [re.fullmatch(r"\d+([.,])\d+", text) for text in strikes if not _THREE_DIGITS.fullmatch(text)]
    marks = {found[1] for found in plain if found}
    return marks or ({"."} if is_plain else set())


def _day_comes_first(dates: set[str]) -> bool | None:
    """A date such as 16/07/2027 settles how the file's other dates are to be read."""
    orders = {
        next(iter(readings))
        for text in dates
        if len(readings := date_readings(text)) == 1 and not re.search("[a-z]{3}", text.lower())
    }
    return orders.pop() if len(orders) == 1 else None


def _listing(row: Row, symbols: list[str], day_first: bool | None, marks: set[str]) -> Listing:
    """`symbols` are this row's cells in any columns where other rows have OCC symbols."""
    if any(len(symbol) > UNDERLYING_LENGTH_MAX for symbol in symbols):
        return from_symbol(max(symbols, key=len))  # which says what is wrong with it
    row["underlying"] = row.get("underlying") or row.get("symbol") or "".join(symbols[:1]) or row.get("root", "")
    for column in ("underlying", "expiry", "strike", "type"):
        if not row.get(column):
            raise ValueError(f"{column} is empty")
    if row["type"].lower() not in ("call", "put", "c", "p"):
        raise ValueError(f"type {row['type']!r} is not call or put")
    underlying = _class(row["underlying"])
    root = row.get("root", "").upper() or re.sub("[./]", "", underlying)
    expiry, strike = parse_date(row["expiry"], day_first), _strike(row["strike"], marks)
    return Listing(underlying, root, expiry, strike, row["type"][0] in "cC")


def _strike(text: str, decimal_marks: set[str]) -> int:
    """With a decimal point or a decimal comma. Separators of thousands are taken only where they cannot be either."""
    plain = re.sub(r"[\s$'\u2019]|USD", "", text)
    if (doubtful := _THREE_DIGITS.fullmatch(plain)) and doubtful[1] not in decimal_marks:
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
