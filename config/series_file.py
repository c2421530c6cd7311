"""A list of series, as an exchange publishes it or a spreadsheet saves it."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from primebook.symbols import is_symbol

from .occ_search import is_occ_search, occ_listings
from .pacing import paced
from .series import Listing
from .series_table import TERMS, Table, find_table, rows_of, series_above
from .strikes import Chains, Unit, decimal_marks, likely_unit, read_number, read_strike, unit_beside_symbols
from .text import InputError, date_readings, parse_date, read_text
from .vendors import Vendor, from_symbol_or_ticker, is_bloomberg_ticker, padded_optionmetrics_symbol

REPEATS_NAMED = 3
UNDERLYING_LENGTH_MAX = 11

Row = dict[str, str]
Rows = deque[tuple[int, list[str], Row]]  # each with its line's number and its symbols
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
    if not first_lines:
        warn(f"{path}: has a header but no rows, so it lists no series")
    return list(first_lines)


def _table_listings(path: str, lines: list[str], warn: Warn) -> Iterator[tuple[int, Listing]]:
    table = find_table(path, lines)
    for number in series_above(lines, table):
        warn(f"{path}:{number}: looks like a series, but is above the table and is not listed")
    numbered = paced(rows_of(path, lines, table))
    rows = deque((number, _symbols(table, cells), _named(table, cells)) for number, cells in numbered)
    day_first = _day_comes_first({row.get("expiry", "") for _, _, row in paced(rows)})
    marks = _decimal_marks(table, [row for _, _, row in rows])
    has_terms = table.columns.keys() >= set(TERMS)
    unit = _strike_unit(table, rows, marks, lambda text: warn(f"{path}: {text}")) if has_terms else Unit.DOLLARS
    while rows:  # freed one by one, since all at once would hold the interpreter from the trading thread
        number, symbols, row = rows.popleft()
        try:
            if not symbols and not has_terms:
                raise ValueError("has no OCC symbol")
            if _has_symbol(symbols) or not has_terms:
                listings = [from_symbol_or_ticker(symbol, _class(row.get("underlying", ""))) for symbol in symbols]
            else:
                listings = [_listing(row, symbols, day_first, marks, unit)]
        except ValueError as error:
            raise InputError(f"{path}:{number}: {error}") from None
        yield from ((number, listing) for listing in listings)


def _symbols(table: Table, cells: list[str]) -> list[str]:
    symbols = [cells[at] for at in table.symbol_columns if at < len(cells) and cells[at]]
    if table.vendor is Vendor.OPTIONMETRICS:
        return [padded_optionmetrics_symbol(symbol) for symbol in symbols]
    return symbols


def _named(table: Table, cells: list[str]) -> Row:
    return {column: cells[at] for column, at in table.columns.items() if at < len(cells)}


def _class(name: str) -> str:
    """Vendors mark an index as ^SPX, $SPX, .SPX, _SPX or I:SPX. Bloomberg writes SPX Index and XYZ US Equity."""
    return re.sub(r"^([$^._]|I:)|( US)? (EQUITY|INDEX)$", "", name.upper())


def _has_symbol(symbols: list[str]) -> bool:
    return any(is_symbol(symbol) or is_bloomberg_ticker(symbol) for symbol in symbols)


def _class_cell(row: Row, symbols: list[str]) -> str:
    return row.get("underlying") or row.get("symbol") or "".join(symbols[:1]) or row.get("root", "")


def _decimal_marks(table: Table, rows: list[Row]) -> set[str]:
    """A file with commas between its cells, or with ISO dates, is taken to be one that no locale has touched."""
    strikes, expiries = ({row.get(column, "") for row in rows} for column in ("strike", "expiry"))
    return decimal_marks(strikes, table.separator == "," or all(re.match(r"\d{4}-", expiry) for expiry in expiries))


def _strike_unit(table: Table, rows: Rows, marks: set[str], warn: Warn) -> Unit:
    """Take the unit from the heading, or else from the symbols of other rows, or else from the strikes themselves."""
    chains: Chains = {}
    for _, symbols, row in paced(rows):
        if not _has_symbol(symbols):
            with suppress(ValueError):  # the row is refused in its turn
                number = read_number(row.get("strike", ""), marks)
                chains.setdefault((_class(_class_cell(row, symbols)), row.get("expiry", "")), set()).add(number)
    if not chains:
        return Unit.DOLLARS
    stated = table.stated_unit or unit_beside_symbols(_numbers_beside_symbols(rows, marks))
    return stated or likely_unit(chains, table.vendor, warn)


def _numbers_beside_symbols(rows: Rows, marks: set[str]) -> Iterator[tuple[int, int]]:
    for _, symbols, row in paced(rows):
        for symbol in symbols:
            with suppress(ValueError):
                yield read_number(row.get("strike", ""), marks), from_symbol_or_ticker(symbol).strike


def _day_comes_first(dates: set[str]) -> bool | None:
    """A date such as 16/07/2027 settles how the file's other dates are to be read."""
    orders = {
        next(iter(readings))
        for text in dates
        if len(readings := date_readings(text)) == 1 and not re.search("[a-z]{3}", text.lower())
    }
    return orders.pop() if len(orders) == 1 else None


def _listing(row: Row, symbols: list[str], day_first: bool | None, marks: set[str], unit: Unit) -> Listing:
    """`symbols` are this row's cells in any columns where other rows have symbols."""
    if any(len(symbol) > UNDERLYING_LENGTH_MAX for symbol in symbols):
        return from_symbol_or_ticker(max(symbols, key=len))  # which says what is wrong with it
    row["underlying"] = _class_cell(row, symbols)
    for column in ("underlying", "expiry", "strike", "type"):
        if not row.get(column):
            raise ValueError(f"{column} is empty")
    if row["type"].lower() not in ("call", "put", "c", "p"):
        raise ValueError(f"type {row['type']!r} is not call or put")
    underlying = _class(row["underlying"])
    root = row.get("root", "").upper() or re.sub("[./]", "", underlying)
    expiry, strike = parse_date(row["expiry"], day_first), read_strike(row["strike"], marks, unit)
    return Listing(underlying, root, expiry, strike, row["type"][0] in "cC")
