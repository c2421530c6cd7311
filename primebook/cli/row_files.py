"""Rows to a file, a few at a time, as CSV, JSON Lines or Parquet."""

import csv
import io
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from datetime import datetime
from typing import Any, BinaryIO

import msgspec

from primebook.audit.tables.reading import Columns, Row
from primebook.cli.tables import inert

ROWS_PER_GROUP = 20_000

Write = Callable[[Row], object]


@contextmanager
def _csv(file: BinaryIO, columns: Columns) -> Iterator[Write]:
    text = io.TextIOWrapper(file, "utf-8", newline="")
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    try:
        yield lambda row: writer.writerow([_cell(row[column]) for column in columns])
    finally:
        text.detach()


def _cell(value: object) -> object:
    if isinstance(value, list):
        return msgspec.json.encode(value).decode()
    return _timestamp(value) if isinstance(value, datetime) else inert(value)


def _timestamp(moment: datetime) -> str:
    """Always with its fraction, since pandas wants one format in a column."""
    return f"{moment:%Y-%m-%dT%H:%M:%S.%f}Z"


@contextmanager
def _json_lines(file: BinaryIO, columns: Columns) -> Iterator[Write]:
    times = [name for name, type in columns.items() if type is datetime]
    yield lambda row: file.write(msgspec.json.encode(row | {name: _timestamp(row[name]) for name in times}) + b"\n")


@contextmanager
def _parquet(file: BinaryIO, columns: Columns) -> Iterator[Write]:
    import pyarrow.parquet

    def fields(columns: Columns) -> list[tuple[str, Any]]:
        types = {
            int: pyarrow.int64(),
            float: pyarrow.float64(),
            str: pyarrow.string(),
            datetime: pyarrow.timestamp("us", "UTC"),
        }
        return [
            (name, pyarrow.list_(pyarrow.struct(fields(type[0]))) if isinstance(type, list) else types[type])
            for name, type in columns.items()
        ]

    def flush() -> None:
        writer.write_table(pyarrow.Table.from_pylist(rows, schema))
        rows.clear()

    def write(row: Row) -> None:
        rows.append(row)
        if len(rows) == ROWS_PER_GROUP:
            flush()

    schema, rows = pyarrow.schema(fields(columns)), list[Row]()
    with pyarrow.parquet.ParquetWriter(file, schema) as writer:
        yield write
        flush()


WRITERS: dict[str, Callable[[BinaryIO, Columns], AbstractContextManager[Write]]] = {
    "csv": _csv,
    "jsonl": _json_lines,
    "parquet": _parquet,
}
