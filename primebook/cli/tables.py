"""Rows for a terminal or a spreadsheet. A member's text stays text in both."""

import csv
import re
import sys
from collections.abc import Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from primebook.scenario.transcript import printable

UNBOUNDED_WIDTH = 10_000
PADDING = 3  # of each column
_NOT_QUITE_A_NUMBER = re.compile(r"0\d+|\d+[eE][-+]?\d+|\d{16,}")  # which reading it as one would change


def print_table(rows: Sequence[Mapping[str, object]], title: str = "") -> None:
    console = Console(width=None if sys.stdout.isatty() else UNBOUNDED_WIDTH, highlight=False)
    if title:
        console.print(Text(title, style="bold"))
    if not rows:
        console.print("none")
        return
    headings = [key.replace("_", " ") for key in rows[0]]
    cells = [[printable("-" if value is None else str(value)) for value in row.values()] for row in rows]
    least = [max(len(word) for cell in column for word in cell.split() or [""]) for column in zip(headings, *cells)]
    if sum(least) + PADDING * len(least) > console.width:  # it cannot fit without breaking words
        for number, row in enumerate(cells):
            console.print(_table(["", ""], [max(map(len, headings)), 0], [[*pair] for pair in zip(headings, row)]))
            console.line(number + 1 < len(cells))
    else:
        console.print(_table(headings, _widths(headings, cells, least, console.width), cells))


def _widths(headings: list[str], cells: list[list[str]], least: list[int], room: int) -> list[int]:
    """Each column has its longest word. What room is left goes first to those that need little more."""
    widths, wanted = least.copy(), [max(map(len, column)) for column in zip(headings, *cells)]
    spare = room - sum(least) - PADDING * len(least)
    for column in sorted(range(len(least)), key=lambda column: wanted[column] - least[column]):
        more = min(spare, wanted[column] - least[column])
        widths[column], spare = least[column] + more, spare - more
    return widths


def _table(headings: list[str], widths: list[int], cells: list[list[str]]) -> Table:
    columns = [Column(heading, overflow="fold", width=width or None) for heading, width in zip(headings, widths)]
    table = Table(*columns, box=box.SIMPLE_HEAD, show_edge=False, show_header=any(headings))
    for row in cells:
        table.add_row(*map(Text, row))
    return table


def print_csv(columns: Sequence[str], rows: Sequence[Mapping[str, object]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([inert(row[column]) for column in columns] for row in rows)


def inert(value: object) -> object:
    """A spreadsheet would run text that begins like a formula, and make 007 a 7."""
    if isinstance(value, str) and (
        value.lstrip().startswith(("=", "+", "-", "@")) or _NOT_QUITE_A_NUMBER.fullmatch(value)
    ):
        return f"'{value}"
    return value
