"""Rows for a terminal or a spreadsheet. A member's text stays text in both."""

import csv
import sys
from collections.abc import Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from primebook.scenario.transcript import printable

UNBOUNDED_WIDTH = 10_000


def print_table(rows: Sequence[Mapping[str, object]], title: str = "") -> None:
    console = Console(width=None if sys.stdout.isatty() else UNBOUNDED_WIDTH, highlight=False)
    if title:
        console.print(Text(title, style="bold"))
    if not rows:
        console.print("none")
        return
    table = Table(
        *(Column(key.replace("_", " "), overflow="fold") for key in rows[0]), box=box.SIMPLE_HEAD, show_edge=False
    )
    for row in rows:
        table.add_row(*(Text(printable("-" if value is None else str(value))) for value in row.values()))
    console.print(table)


def print_csv(columns: Sequence[str], rows: Sequence[Mapping[str, object]]) -> None:
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows([_inert(row[column]) for column in columns] for row in rows)


def _inert(value: object) -> object:
    """A spreadsheet would run text that begins like a formula."""
    return f"'{value}" if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")) else value
