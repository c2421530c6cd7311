"""Finds the table in a series file: its separator, its header and what each column holds."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

from primebook.symbols import EXAMPLE, is_symbol

from .pacing import paced
from .strikes import Unit
from .text import InputError
from .vendors import Vendor, is_bloomberg_ticker, is_optionmetrics_symbol, vendor_of

SEPARATORS = ",;\t|"
TITLE_LINES_MAX = 20
TERMS = ("expiry", "strike", "type")
# Two of one group in a header are a doubt. One of the second group counts only if there is none of the first.
HEADINGS = {
    "symbol": (("symbol", "occ", "occsymbol", "osi", "osisymbol", "optionsymbol"), ()),
    "underlying": (("underlying", "underlyingsymbol", "class", "ticker"), ("underlyingticker", "stock", "actsymbol")),
    "root": (("root", "rootsymbol", "securitysymbol"), ("optionroot", "productsymbol", "tradingclass", "osiroot")),
    "expiry": (
        ("expiry", "expiration", "expirydate", "expirationdate", "expires"),
        ("expdate", "maturity", "maturitydate"),
    ),
    "strike": (("strike", "strikeprice"), ("exerciseprice", Unit.DOLLARS.value, Unit.THOUSANDTHS.value)),
    "type": (("type", "callput", "putcall", "callorput", "right", "cp", "optiontype"), ("contracttype", "cpflag")),
}
# Elsewhere an exdate may be a dividend's. OptionMetrics' class is a class of shares, such as A.
_OPTIONMETRICS_HEADINGS = {"exdate": "expdate", "class": ""}
EXPECTED = "a column of OCC symbols, or a header with underlying, expiry, strike and type"
_COMMENT = re.compile(r"#(?!N/A|[A-Z/0]+[!?])")  # but not a spreadsheet's error
_LIKE_A_SERIES = re.compile(
    r"\d{6}[CP]\d|/\d+ +[A-Z][\d.]|^(?=.*\d{2})(.*[,;\t|])?[\" ]*(call|put|c|p)[\" ]*([,;\t|]|$)", re.IGNORECASE
)
_NEARLY_A_SYMBOL = re.compile(r"[\w:.]* *\d{5,7}[CP]\d{6,9}", re.IGNORECASE)

IsSymbol = Callable[[str], bool]


@dataclass(frozen=True)
class Table:
    separator: str
    header: list[str]  # empty if there is none
    lines_before: int
    columns: dict[str, int]
    symbol_columns: list[int]

    @cached_property
    def vendor(self) -> Vendor | None:
        return vendor_of(map(_plain, self.header))

    @property
    def stated_unit(self) -> Unit | None:
        """Return the unit that the heading of the strikes names, if it names one."""
        heading = _plain(self.header[self.columns["strike"]])
        return next((unit for unit in Unit if unit.value == heading), None)


def find_table(path: str, lines: list[str]) -> Table:
    """The first header that names all the terms, or else the first row with an OCC symbol and the header above it.

    Bloomberg's tickers begin a table only if nothing else does, since one may be the title of another table.
    """
    for number, line in enumerate(lines[:TITLE_LINES_MAX]):
        for separator in sorted(SEPARATORS, key=line.count, reverse=True):
            cells = _cells(line, separator)
            if any(map(is_symbol, cells)) and not _COMMENT.match(line):
                return _table_from_row(path, lines, number, separator, is_symbol)
            if set(TERMS) <= _columns(cells, []).keys():
                return _table_from_header(path, lines, number, separator)
        for cell in re.split(f"[{SEPARATORS}]", line.partition("#")[0]):
            if mistyped := _NEARLY_A_SYMBOL.fullmatch(cell.strip("\"' ")):  # so that it does not pass for a title
                raise InputError(f"{path}:{number + 1}: {mistyped[0]!r} is not an OCC symbol such as {EXAMPLE!r}")
    for number, line in enumerate(lines[:TITLE_LINES_MAX]):
        for separator in sorted(SEPARATORS, key=line.count, reverse=True):
            if any(map(is_bloomberg_ticker, _cells(line, separator))) and not _COMMENT.match(line):
                return _table_from_row(path, lines, number, separator, is_bloomberg_ticker)
    if any(_columns(_cells(line, ","), []).keys() == {"symbol"} for line in lines[:1]) and not any(lines[1:]):
        return Table(",", [], len(lines), {}, [])
    raise InputError(f"{path}: no series found: {_what_is_missing(lines)}")


def series_above(lines: list[str], table: Table) -> list[int]:
    """The numbers of the lines that were taken for a title or a header, though they look like series."""
    above = enumerate(lines[: table.lines_before], 1)
    return [number for number, line in above if _LIKE_A_SERIES.search(line) and not _COMMENT.match(line)]


def rows_of(path: str, lines: list[str], table: Table) -> Iterator[tuple[int, list[str]]]:
    """Each with its line's number. Empty rows, comments and repeats of the header are left out."""
    reader = csv.reader(lines[table.lines_before :], delimiter=table.separator, skipinitialspace=True)
    number = table.lines_before
    try:
        for raw in reader:
            first, number = number + 1, table.lines_before + reader.line_num
            if first < number and any(map(_LIKE_A_SERIES.search, lines[first:number])):
                raise InputError(f"{path}:{first}: a quotation mark here is not closed, and takes in the rows below")
            cells = [cell.strip() for cell in raw]
            if table.header and any(cells[len(table.header) :]):
                raise InputError(
                    f"{path}:{number}: has more cells than there are columns; is there a stray {table.separator!r}?"
                )
            if any(cells) and not _COMMENT.match(cells[0]) and cells != table.header:
                yield number, cells
    except csv.Error as error:
        raise InputError(f"{path}:{table.lines_before + reader.line_num}: {error}") from None


def _table_from_header(path: str, lines: list[str], number: int, separator: str) -> Table:
    header = _cells(lines[number], separator)
    symbols = _symbols_under_header(path, lines, Table(separator, header, number + 1, _columns(header, []), []))
    columns = _columns(header, symbols)
    for column, (usual, _) in HEADINGS.items() if not symbols else ():
        if sum(heading in usual for heading in _headings(header)) > 1:
            raise InputError(f"{path}:{number + 1}: two columns mean {column}; remove one")
    if not symbols and not columns.keys() & {"underlying", "symbol", "root"}:
        raise InputError(f"{path}:{number + 1}: no series found: the header has no underlying column")
    return Table(separator, header, number + 1, columns, symbols)


def _symbols_under_header(path: str, lines: list[str], table: Table) -> list[int]:
    """Find the columns of OCC symbols, or else of a vendor's own.

    A vendor's count only under a heading that names the option or its class, or if the table has no such heading.
    """
    if found := _symbol_columns(path, lines, table, is_symbol):
        return found
    naming = [table.columns[column] for column in ("symbol", "underlying", "root") if column in table.columns]
    is_vendors = is_optionmetrics_symbol if table.vendor is Vendor.OPTIONMETRICS else is_bloomberg_ticker
    if is_vendors is is_bloomberg_ticker and table.columns.keys() >= {"underlying", "root"}:
        naming = [table.columns["underlying"]]  # a column of roots is surer than a ticker's root
    return [at for at in _symbol_columns(path, lines, table, is_vendors) if at in naming or not naming]


def _table_from_row(path: str, lines: list[str], number: int, separator: str, is_one: IsSymbol) -> Table:
    """The rows begin right under the header, even if the first of them have no good symbol."""
    row = _cells(lines[number], separator)
    symbols = _symbol_columns(path, lines, Table(separator, [], number, {}, []), is_one)
    above = [(at, _cells(lines[at], separator)) for at in range(number) if not _COMMENT.match(lines[at])]
    wide = [(at, cells) for at, cells in above if len(cells) >= len(row)]
    known = [(at, cells) for at, cells in wide if _columns(cells, [])]
    unknown = [(at, cells) for at, cells in wide if len(cells) == len(row) and sum(map(bool, cells)) > 1]
    for at, header in known[-1:] or unknown[:1]:
        return Table(separator, header, at + 1, _columns(header, symbols), symbols)
    has_class = symbols == [0] and len(row) <= 2 and not re.fullmatch(r"(?i)[\d.]+|call|put", row[-1])
    return Table(separator, [], number, {"underlying": 1} if has_class else {}, symbols)


def _symbol_columns(path: str, lines: list[str], table: Table, is_one: IsSymbol) -> list[int]:
    rows = paced(rows_of(path, lines, table))
    return sorted({at for _, cells in rows for at, cell in enumerate(cells) if len(cell) > 11 and is_one(cell)})


def _columns(header: list[str], symbol_columns: list[int]) -> dict[str, int]:
    names = ["" if at in symbol_columns else heading for at, heading in enumerate(_headings(header))]
    return {
        column: names.index(found[0])
        for column, (usual, other) in HEADINGS.items()
        if (found := [heading for heading in usual + other if heading in names])
    }


def _what_is_missing(lines: list[str]) -> str:
    headers = [
        (number, _columns(_cells(line, separator), []))
        for number, line in enumerate(lines[:TITLE_LINES_MAX], 1)
        for separator in SEPARATORS
    ]
    number, columns = max(headers, key=lambda header: len(header[1]))
    if not columns:
        return f"the first {TITLE_LINES_MAX} lines have neither of these: {EXPECTED}"
    missing = " or ".join(term for term in TERMS if term not in columns)
    return f"no column holds OCC symbols, and the header on line {number} has no {missing} column"


def _cells(line: str, separator: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.strip().strip("'") for cell in cells]


def _headings(header: list[str]) -> list[str]:
    headings = [_plain(cell) for cell in header]
    if vendor_of(headings) is Vendor.OPTIONMETRICS:
        return [_OPTIONMETRICS_HEADINGS.get(heading, heading) for heading in headings]
    return headings


def _plain(heading: str) -> str:
    return re.sub("[^a-z]", "", heading.lower())
