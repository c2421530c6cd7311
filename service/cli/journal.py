"""The commands that read a journal. They work beside a running venue."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click
import uvloop
from rich.console import Console
from rich.progress import Progress

from service import logs
from service.errors import VenueError
from service.history.audit import Audit, Question, audit
from service.journal.location import Location

directory_argument = click.argument("directory", metavar="DIR", type=click.Path(path_type=Path))
day_option = click.option("--day", type=click.IntRange(1), metavar="N", help="Only the venue's Nth trading day.")


def location_of(path: Path) -> Location:
    return Location(str(path))


@contextmanager
def progress(batches: int) -> Iterator[Callable[[], None]]:
    """A bar on standard error, if that is a terminal."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal, redirect_stdout=False) as bar:
        task = bar.add_task("Reading the journal", total=batches)
        yield lambda: bar.advance(task)


def _order_key(context: click.Context, parameter: click.Parameter, text: str | None) -> tuple[str, int] | None:
    if text is None:
        return None
    mpid, _, id = text.partition(":")
    if not mpid or not id.isdecimal():
        raise click.BadParameter("give the MPID and the order's id, such as BR01:7")
    return mpid.upper(), int(id)


@click.command()
@directory_argument
@click.option("--order", metavar="MPID:ID", callback=_order_key, help="Tell the history of this order.")
@click.option("--auction", type=click.IntRange(1), metavar="ID", help="Tell the history of this auction.")
@day_option
def replay(directory: Path, order: tuple[str, int] | None, auction: int | None, day: int | None) -> None:
    """Check a journal against the engine, and tell the history of an order or an auction.

    DIR is a venue's data directory. Exit status 1 means that the journal is damaged, that the engine does not
    reproduce it, or that it has no such order or auction.
    """
    logs.configure(quiet=True)
    lines: list[str] = []
    result = uvloop.run(_audit(location_of(directory), Question(order, auction, day), lines.append))
    for line in lines:
        click.echo(line)
    if result.fault:
        raise VenueError(result.fault)
    days = f"{result.days} trading day{'' if result.days == 1 else 's'}"
    click.echo(f"Checked {result.commands:,} commands in {result.batches:,} batches over {days}: all events agree.")
    if (order or auction) and not lines:
        raise VenueError(f"the journal has no such {'order' if order else 'finished auction'}")


async def _audit(location: Location, question: Question, tell: Callable[[str], None]) -> Audit:
    async with location.open(writable=False) as journal:
        with progress(await journal.last()) as advance:
            return await audit(journal, question, tell, advance)
