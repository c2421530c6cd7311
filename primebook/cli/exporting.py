"""The commands that give a journal's data out."""

import sys
from collections import deque
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from datetime import date
from importlib.util import find_spec
from pathlib import Path
from typing import BinaryIO

import click
import uvloop

from primebook.audit.tables import auctions, days, duties, orders, trades
from primebook.audit.tables.reading import Columns, Reading, Row, Selection
from primebook.audit.wording import MPID_HINT, clock_time
from primebook.cli.flags import partition_option
from primebook.cli.journal import check_dates, day_option, directory_argument, location_of, progress
from primebook.cli.row_files import WRITERS
from primebook.cli.tables import print_table
from primebook.config.sections import unknown
from primebook.config.text import InputError, parse_date
from primebook.journal.location import Location
from primebook.process import files, logs, signals
from primebook.process.errors import VenueError

TABLES: dict[str, tuple[Columns, Callable[[Reading], AsyncIterator[Row]]]] = {
    "trades": (trades.COLUMNS, trades.rows),
    "orders": (orders.COLUMNS, orders.rows),
    "auctions": (auctions.COLUMNS, auctions.rows),
    "duties": (duties.COLUMNS, duties.rows),
}
SUFFIXES = dict.fromkeys(("", ".csv", ".txt"), "csv")
SUFFIXES |= {".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "jsonl", ".parquet": "parquet", ".pq": "parquet"}
AUCTIONS_SHOWN = 20


@click.command()
@directory_argument
@click.argument("table", type=click.Choice(list(TABLES), case_sensitive=False))
@partition_option
@click.option("-o", "--output", type=click.Path(path_type=Path, dir_okay=False), help="Default: standard output.")
@click.option("--format", type=click.Choice(list(WRITERS), case_sensitive=False), help="Default: the output's, or csv.")
@day_option
@click.option("--from", "since", type=parse_date, metavar="DATE", help="The first trading day.")
@click.option("--to", "until", type=parse_date, metavar="DATE", help="The last trading day.")
@click.option("--class", "underlying", default="", help="Only this class.")
@click.option("--mpid", default="", help="Only what this member took part in.")
@signals.leaving_nothing_unfinished()
def export(
    directory: Path,
    table: str,
    partition: int | None,
    output: Path | None,
    format: str | None,
    day: int | None,
    since: date | None,
    until: date | None,
    underlying: str,
    mpid: str,
) -> None:
    """Write a row for each trade, order or auction, after any bust or adjustment; or for each day's duties of a maker.

    DIR is a data directory, a journal file, or the venue file of a replicated journal. Prices are in dollars.
    """
    logs.configure(quiet=True)
    check_dates(since, until)
    format = format or SUFFIXES.get(output.suffix.lower() if output else "")
    if format is None:
        raise click.UsageError(f"{output} names no format: end it in .csv, .jsonl or .parquet, or give --format")
    if format == "parquet" and find_spec("pyarrow") is None:
        raise VenueError("Parquet needs primebook's parquet extra: pip install pyarrow")
    if format == "parquet" and output is None and sys.stdout.isatty():
        raise click.UsageError("Parquet is not text, so give --output")
    dates = since.isoformat() if since else "", (until or date.max).isoformat()
    selection = Selection(day, *dates, underlying.upper(), mpid.upper())
    count = uvloop.run(_export(location_of(directory, partition), selection, table, format, output))
    if output is not None or not count:
        click.echo(f"Wrote {count:,} {table}{f' to {output}' if output else ''}.", err=True)
    if mpid and not count:
        click.echo(f"Note: {MPID_HINT}.", err=True)


async def _export(location: Location, selection: Selection, table: str, format: str, output: Path | None) -> int:
    (columns, rows), count = TABLES[table], 0
    async with _reading(location, selection) as reading:
        with _opened(output) as file, WRITERS[format](file, columns) as write:
            async for row in rows(reading):
                write(row)
                count += 1
            _check_found(reading)
    return count


def _check_found(reading: Reading) -> None:
    selection, classes = reading.selection, dict.fromkeys(each.underlying for each in reading.reference.series.values())
    if selection.day is not None and selection.day > reading.reference.day:
        raise VenueError(f"the journal has no day {selection.day}: `primebook days` lists them")
    if selection.underlying and selection.underlying not in classes:
        raise VenueError(unknown("class", selection.underlying, classes))


@asynccontextmanager
async def _reading(location: Location, selection: Selection) -> AsyncIterator[Reading]:
    async with location.open(writable=False) as journal:
        with progress(await journal.last()) as advance:
            yield Reading(journal, selection, advance)


@contextmanager
def _opened(output: Path | None) -> Iterator[BinaryIO]:
    """A file takes its name only when it is whole."""
    if output is None:
        yield sys.stdout.buffer
        return
    try:
        if output.exists() and not output.is_file():  # a pipe or a device
            with output.open("wb") as file:
                yield file
            return
        with files.appearing_as(output) as unfinished, unfinished.open("wb") as file:
            yield file
            files.sync(file)
    except OSError as error:
        raise InputError(f"{output}: cannot be written: {error.strerror}") from None


@click.command("days")
@directory_argument
@partition_option
@day_option
def list_days(directory: Path, partition: int | None, day: int | None) -> None:
    """List a journal's trading days, and its latest auctions. With --day, all of that day's.

    These are the numbers that `replay` and `export` take. Times are US Eastern.
    """
    logs.configure(quiet=True)
    found, latest = uvloop.run(_survey(location_of(directory, partition), day))
    print_table(found, "Days")
    click.echo()
    total = sum(each["auctions"] for each in found)
    print_table(
        latest, "Auctions" if len(latest) >= total or day else f"The latest {len(latest)} of {total:,} auctions"
    )


async def _survey(location: Location, day: int | None) -> tuple[list[Row], list[Row]]:
    async with _reading(location, Selection(day)) as reading:
        found = await days.days(reading)
        _check_found(reading)
    with_auctions = [each["day"] for each in found if each["auctions"]]
    latest: deque[Row] = deque(maxlen=None if day else AUCTIONS_SHOWN)
    if with_auctions:
        async with _reading(location, Selection(with_auctions[-1])) as reading:
            async for row in auctions.rows(reading):
                time = clock_time(round(row["time"].timestamp() * 10**6) * 1000)[:12]
                order = f"{row['side']} {row['size']} at {row['price']:.2f}"
                which = {"day": row["day"], "auction": row["auction"], "eastern_time": time, "kind": row["kind"]}
                latest.append(which | {"in": row["symbol"], "mpid": row["mpid"], "order": order})
    return found, list(latest)
