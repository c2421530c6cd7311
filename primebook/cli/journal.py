"""The commands that read a journal. They work beside a running venue."""

import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import date
from pathlib import Path

import click
import uvloop
from rich.console import Console
from rich.progress import Progress

from primebook.audit.replay import Query, ReplayResult, check_journal
from primebook.audit.report import Report, compile_report
from primebook.audit.wording import MPID_HINT
from primebook.cli.flags import partition_option, venue_config
from primebook.cli.report_text import print_report
from primebook.config.starter import VENUE_FILE
from primebook.config.text import InputError, parse_date
from primebook.journal.location import Location
from primebook.journal.sqlite import FILE_NAME
from primebook.journal.sqlite_files import is_database
from primebook.process import logs
from primebook.process.errors import VenueError
from primebook.scenario.jobs import ExportAuction

directory_argument = click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
day_option = click.option("--day", type=click.IntRange(1), metavar="N", help="Only the venue's Nth trading day.")


def location_of(path: Path, partition: int | None) -> Location:
    """A data directory or a file of one; a backup; or a venue file or its directory, for its stream or its `data`."""
    if is_database(path):
        return Location(str(path.parent), file_name=path.name)
    if zipfile.is_zipfile(path):
        raise InputError(f"{path}: is a backup, to be restored first, or an archive, to be read in its venue's DIR")
    if path.is_file() and path.name.startswith((FILE_NAME, "snapshot.")):
        return Location(str(path.parent))
    if path.is_file() or ((path / VENUE_FILE).exists() and not (path / FILE_NAME).exists()):
        config = venue_config(path, partition)
        return Location.of(config, config.directory / "data")
    return Location(str(path / f"partition-{partition}" if partition else path))


@contextmanager
def progress(batches: int, doing: str = "Reading the journal") -> Iterator[Callable[..., None]]:
    """A bar on standard error, if that is a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False) as bar:
        task = bar.add_task(doing, total=batches)
        yield lambda done=1: bar.advance(task, done)


def check_dates(since: date | None, until: date | None) -> None:
    if since is not None and until is not None and since > until:
        raise click.UsageError(f"--from, {since}, is later than --to, {until}")


def _order_key(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[str, str] | None:
    if text is None:
        return None
    mpid, _, id = text.partition(":")
    if not mpid or not id:
        raise click.BadParameter("give the MPID and the order's id or ClOrdID, such as BR01:7")
    return mpid.upper(), id


@click.command()
@directory_argument
@partition_option
@click.option(
    "--order", metavar="MPID:ID", callback=_order_key, help="Tell the history of this order, by its id or its ClOrdID."
)
@click.option("--auction", type=click.IntRange(1), metavar="ID", help="Tell the history of this auction.")
@click.option(
    "--trade", type=click.IntRange(1), metavar="ID", help="Tell of this trade, and of any bust or adjustment."
)
@day_option
@click.option("--export", is_flag=True, help="Print the auction as a scenario instead.")
def replay(
    directory: Path,
    partition: int | None,
    order: tuple[str, str] | None,
    auction: int | None,
    trade: int | None,
    day: int | None,
    export: bool,
) -> None:
    """Check a journal against the engine, and tell the history of an order or an auction.

    DIR is a data directory, a journal file, or the venue file of a replicated journal.
    Exit status 1 means that the journal is damaged, that the engine does not
    reproduce it, or that it has no such order or auction.
    """
    logs.configure(quiet=True)
    if export:
        if auction is None:
            raise click.UsageError("--export needs --auction")
        click.echo(uvloop.run(ExportAuction(location_of(directory, partition), 1, day, auction).work()), nl=False)
        return
    lines: list[str] = []
    result = uvloop.run(_check(location_of(directory, partition), Query(order, auction, day, trade), lines.append))
    for line in lines:
        click.echo(line)
    if result.fault:
        raise VenueError(result.fault)
    if day is not None and not result.days:
        raise VenueError(f"the journal has no day {day}, or that day's archive is not at hand")
    days = f"{result.days} trading day{'' if result.days == 1 else 's'}"
    verdict = "all events agree."
    if result.unchecked:
        verdict = f"{result.unchecked:,} batches could only be read, since an earlier archive is not at hand."
    click.echo(f"Checked {result.commands:,} commands in {result.batches:,} batches over {days}: {verdict}")
    if (order or auction or trade) and not lines:
        hint = f" ({MPID_HINT})" if order else ""
        raise VenueError(
            f"the journal has no such {'order' if order else 'trade' if trade else 'finished auction'}{hint}"
        )


async def _check(location: Location, query: Query, write: Callable[[str], None]) -> ReplayResult:
    async with location.open(writable=False) as journal:
        with progress(await journal.last()) as advance:
            return await check_journal(journal, query, write, advance)


@click.command()
@directory_argument
@partition_option
@click.option(
    "--format", type=click.Choice(["table", "csv", "json"], case_sensitive=False), default="table", show_default=True
)
@click.option(
    "--leads",
    is_flag=True,
    help="Print the surveillance leads alone. CSV holds one table, so it needs this to show them.",
)
@click.option("--from", "since", type=parse_date, metavar="DATE", help="The first trading day.")
@click.option("--to", "until", type=parse_date, metavar="DATE", help="The last trading day.")
def report(
    directory: Path, partition: int | None, format: str, leads: bool, since: date | None, until: date | None
) -> None:
    """Print the auction statistics of Rule 515A.08, market makers' duties, and surveillance leads.

    DIR is a data directory, a journal file, or the venue file of a replicated journal.
    """
    logs.configure(quiet=True)
    check_dates(since, until)
    location, with_duties = location_of(directory, partition), format != "csv" and not leads
    print_report(uvloop.run(_report(location, since or date.min, until or date.max, with_duties)), format, leads)


async def _report(location: Location, since: date, until: date, with_duties: bool) -> Report:
    async with location.open(writable=False) as journal:
        with progress(await journal.last()) as advance:
            return await compile_report(journal, since.isoformat(), until.isoformat(), advance, with_duties)
