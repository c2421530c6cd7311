"""`primebook export DIR duties` on a synthetic journal: one day in which 20 makers quote every option, twice."""

import argparse
import asyncio
import resource
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import islice

from primebook.config.schema import Login, Role
from primebook.engine import commands, events
from primebook.engine.record import Series
from primebook.engine.settings import Settings
from primebook.engine.terms import MILLISECOND, Ticks
from primebook.journal import batches
from primebook.journal.batch_body import BatchBody
from primebook.journal.location import Location
from primebook.journal.profile import NO_SECRET, Profile
from primebook.terms import Side

MAKERS = [f"MM{number:02}" for number in range(20)]
ROUNDS = 2
CLASS_SIZE = 1000
BULK_QUOTES = 25
BATCH_COMMANDS = 100
DATE = "2027-01-04"

Step = tuple[commands.Command, list[events.Event]]


def day(options: int) -> Iterator[Step]:
    """Yield commands with the events that the engine would give. One quote in a hundred is too wide."""
    yield commands.OpenDay(DATE), [events.DayOpened(DATE, 1)]
    for product in range(options):
        underlying = f"U{product // CLASS_SIZE}X"
        if not product % CLASS_SIZE:
            yield commands.Configure(underlying, Settings()), []
        series = Series(product + 1, underlying, underlying, "2027-07-16", product + 1, True, DATE)
        yield commands.ListSeries(series), [events.Listed(series, Ticks.PENNY, 500)]
    for round in range(ROUNDS):
        for first in range(1, options + 1, BULK_QUOTES):
            entries = [
                commands.QuoteEntry(product, side, price, 10)
                for product in range(first, min(first + BULK_QUOTES, options + 1))
                for side, price in ((Side.BUY, 100 + round), (Side.SELL, 110 if product % 100 else 900))
            ]
            for maker in MAKERS:
                yield commands.Quotes(maker, first, entries), [events.Accepted(maker, first, 0)]


async def write_journal(directory: str, options: int) -> None:
    logins = {maker: Login(NO_SECRET, [Role.MARKET_MAKER], [maker]) for maker in MAKERS}
    profile = Profile(owners={maker: maker for maker in MAKERS}, logins=logins)
    steps, number = enumerate(day(options)), 0
    async with Location(directory).open(writable=True) as journal:
        while some := list(islice(steps, BATCH_COMMANDS)):
            body, number = BatchBody(), number + 1
            for count, (command, happened) in some:
                body.add(count * MILLISECOND, command, happened)
            await journal.append(number, batches.encode_batch(number, [], body, profile if number == 1 else None, []))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--options", type=int, default=10_000)
    options = parser.parse_args().options
    with tempfile.TemporaryDirectory(prefix="primebook-") as directory:
        asyncio.run(write_journal(directory, options))
        export = [sys.executable, "-m", "primebook", "export", directory, "duties"]
        rows = subprocess.run(export, check=True, capture_output=True, text=True).stdout.splitlines()
    usage, quotes = resource.getrusage(resource.RUSAGE_CHILDREN), ROUNDS * len(MAKERS) * options
    seconds = usage.ru_utime + usage.ru_stime
    print(f"{quotes:,} two-sided quotes in {seconds:.1f} s of CPU, {quotes / seconds:,.0f} a second")
    print(f"{usage.ru_maxrss // 1024} MiB at most; {len(rows) - 1} rows, such as {rows[-1]}")


if __name__ == "__main__":
    main()
