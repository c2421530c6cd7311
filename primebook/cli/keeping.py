"""`primebook backup`, `restore` and `check`."""

import os
import time
from contextlib import closing
from pathlib import Path

import click
import uvloop

from primebook.audit.entries import spans_from
from primebook.cli.flags import config_option, partition_option, venue_config, venue_parts
from primebook.cli.journal import directory_argument, location_of, progress
from primebook.config.loader import Config
from primebook.journal import backup as backups
from primebook.journal import restore as restoring
from primebook.journal.bundle import Bundle
from primebook.journal.location import Location
from primebook.journal.recovery import State, recover
from primebook.process import logs, signals
from primebook.process.errors import Damaged, VenueError
from primebook.runtime import agreement, takeover, venue_file
from primebook.runtime.access import Certificates
from primebook.runtime.jobs import NICENESS

file_argument = click.argument("file", metavar="FILE", type=click.Path(dir_okay=False, path_type=Path))


@click.command()
@directory_argument
@file_argument
@partition_option
@signals.leaving_nothing_unfinished()
def backup(directory: Path, file: Path, partition: int | None) -> None:
    """Copy a running or stopped venue's journal and archives to FILE, and verify the copy.

    DIR is a data directory, or the venue file of a replicated journal. FILE is replaced only if it is an earlier
    backup, and only once the new one is sound. It holds no secrets, and not the venue file.
    """
    logs.configure(quiet=True)
    if file.exists() and file.stat().st_size and not backups.is_backup(file):
        raise VenueError(f"{file} exists and is not a backup, so it is left alone: give another name")
    os.nice(NICENESS)
    try:
        summary = uvloop.run(_back_up(location_of(directory, partition), file))
    except OSError as error:
        raise VenueError(f"cannot write {file}: {error.strerror}") from None
    except Damaged as damage:
        raise VenueError(f"no backup was made: {damage}") from None
    click.echo(f"Wrote and verified {file}: {_described(summary)}, in {file.stat().st_size:,} bytes.")


async def _back_up(location: Location, file: Path) -> backups.Summary:
    async with location.open(writable=False) as journal:
        await spans_from(journal, 1)  # for its warning
        with progress(await journal.last() - await journal.live.first(), "Copying and verifying") as advance:
            return await backups.back_up(journal, file, advance)


@click.command()
@file_argument
@directory_argument
@partition_option
@signals.leaving_nothing_unfinished()
def restore(file: Path, directory: Path, partition: int | None) -> None:
    """Make a journal from a backup, and verify it.

    DIR is a data directory that is new or empty; a partition's journal goes into its own folder there. Or DIR is the
    venue file of a replicated journal, whose stream must not exist yet.
    """
    logs.configure(quiet=True)
    if not backups.is_backup(file):
        cause = "is not a backup, or is damaged" if file.exists() else "does not exist"
        raise VenueError(f"{file} {cause}: give a file that `primebook backup` wrote")
    try:
        with closing(Bundle(file)) as source, progress(2 * source.batch_count, "Restoring") as advance:
            summary = backups.verify(source, advance)
            location = _place_for(summary.state, directory, partition)
            if location.replicated is None:
                restoring.restore_local(source, location, advance)
            else:
                uvloop.run(restoring.restore_replicated(source, location, location.replicated, advance))
    except OSError as error:
        raise VenueError(f"cannot write to {directory}: {error.strerror}") from None
    except Damaged as damage:
        raise VenueError(f"{file} is damaged: {damage}") from None
    place = location.directory if location.replicated is None else f"stream {location.replicated.stream}"
    click.echo(f"Restored and verified {place}: {_described(summary)}.")


def _place_for(state: State, directory: Path, partition: int | None) -> Location:
    own = state.profile.partition
    if partition not in (None, own):
        raise VenueError(f"the backup is that of {f'partition {own}' if own else 'a whole venue'}")
    if not directory.is_file():
        folder = f"partition-{own}"
        return Location(str(directory / folder if own and directory.name != folder else directory))
    config = venue_config(directory, own or None)
    return Location.of(config, config.directory / "data")


def _described(summary: backups.Summary) -> str:
    exchange, archives = summary.state.engine.exchange, f"{summary.archives} archive{'s' * (summary.archives != 1)}"
    return f"batches {summary.first} to {summary.last} and {archives}, up to day {exchange.day} ({exchange.date})"


@click.command()
@config_option
@partition_option
@click.option("--data", type=click.Path(file_okay=False, path_type=Path), help="The journal to hold the file against.")
def check(config: Path | None, partition: int | None, data: Path | None) -> None:
    """Say what a start or a reload would do with the venue file, or why it would refuse. Nothing is changed.

    Without --data, a local journal is looked for in `data` beside the venue file. Exit status: 0 if it can be applied,
    1 if the journal contradicts it, 2 if it is malformed.
    """
    logs.configure(quiet=True)
    for venue in venue_parts(config, partition, with_series=True):
        Certificates(venue)
        if venue.partition:
            click.echo(f"partition {venue.partition}:")
        location = Location.of(venue, data or venue.directory / "data")
        for line in uvloop.run(_forecast(venue, location, may_be_there=data is not None or config is not None)):
            click.echo(line)


async def _forecast(config: Config, location: Location, may_be_there: bool) -> list[str]:
    state, now = State(), time.time_ns()
    if may_be_there and await location.exists():
        async with location.open(writable=False) as journal:
            state = await recover(journal)
            if config.file.journal.keep_days:
                journal.live.check_can_prune()
        lines = [f"Against the journal in {journal.name}, at batch {state.batch}:"]
    else:
        lines = ["There is no journal to hold it against, so this is for a new venue:"]
    exchange, before, after = state.engine.exchange, state.profile, venue_file.profile_of(config)
    now = max(now, exchange.now)
    agreement.check_agreement(config, state, now)
    changes = agreement.changes(before, after)
    if new := sum(listing is not None for listing in venue_file.unlisted(config, exchange, now)):
        changes.append(f"{new:,} series to be listed")
    lines += [f"  {change}" for change in changes or ["nothing would change, unless a secret or a certificate has"]]
    fixed = agreement.changed_keys(before.fixed, after.fixed)
    if config.file.journal.nats:  # the leader's addresses are its own, and need not be this file's
        fixed = [key for key in fixed if not key.endswith((".port", ".host", ".interface"))]
    if fixed:
        lines.append(f"A start would take it. A reload would refuse it: only a restart can change {', '.join(fixed)}.")
    if config.file.journal.nats and takeover.replaced_file(config, before.lineage):
        lines.append("A reload has replaced this very file, so only another reload would put it back in force.")
    for text, details in venue_file.gaps(config, exchange, now):
        lines.append(f"warning: {text}" + "".join(f" ({value})" for value in details.values()))
    return lines
