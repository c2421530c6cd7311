"""The commands that run a venue or an engine of their own."""

import os
import shlex
import signal
import sys
import time
from collections import Counter
from functools import partial
from ipaddress import ip_address
from pathlib import Path

import click
import structlog
import uvloop
from click.core import ParameterSource

from primebook.cli import demo as demonstration
from primebook.cli import pcap, serving
from primebook.cli.flags import config_option, partition_option, venue_config
from primebook.cli.local_cluster import run_cluster
from primebook.config.hours import date_of
from primebook.config.loader import Config
from primebook.config.starter import SERIES_FILE, VENUE_FILE, write_starter
from primebook.config.text import InputError
from primebook.process import logs
from primebook.process.errors import Deposed
from primebook.runtime.clock import Clock
from primebook.scenario import script
from primebook.scenario.live import play_live
from primebook.scenario.player import play
from primebook.scenario.transcript import differences, transcript

FILE = click.Path(dir_okay=False, path_type=Path)
DIRECTORY = click.Path(file_okay=False, path_type=Path)


@click.command()
@config_option
@partition_option
@click.option("--data", type=DIRECTORY, default="primebook-data", show_default=True, help="Where the journal is kept.")
@click.option("--simulate", is_flag=True, help="Add simulated market makers, brokers and away exchanges.")
@click.option("--seed", default=1, show_default=True, help="The seed of the simulated market.")
@click.option(
    "--clock",
    type=click.Choice(["real", "manual"]),
    default="real",
    show_default=True,
    help="A manual clock moves only when a client says so, so tests never race an auction's timer.",
)
def serve(config: Path | None, partition: int | None, data: Path, simulate: bool, seed: int, clock: str) -> None:
    """Run the venue until SIGTERM or Ctrl-C. SIGHUP reloads its file.

    It logs `ready` with its addresses. The demo venue listens on 127.0.0.1: gateway 9001, AIS 9002, ToM 9003, cToM
    9004, admin 9080. Its logins, all with computer ID DEMO, are MM001, MM002, BRK01, BRK02, AWAY1 and FEED1.
    """
    logs.configure(background=True)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)  # until there is a file to read again
    if config is not None and click.get_current_context().get_parameter_source("data") is ParameterSource.DEFAULT:
        _warn_of_other_journal(venue_config(config, partition), data)
    read = partial(venue_config, config, partition, with_series=True)
    try:
        uvloop.run(serving.serve(read, data, Clock(manual=clock == "manual"), seed if simulate else None))
    except Deposed as deposed:
        # Its books are ahead of the journal, and nothing forgets them as surely as a new process image.
        structlog.get_logger().warning("deposed; starting again as a standby", cause=str(deposed))
        logs.sink.flush()
        os.execv(sys.executable, [sys.executable, *sys.orig_argv[1:]])


def _warn_of_other_journal(venue: Config, data: Path) -> None:
    beside = venue.directory / "data"
    if not venue.file.journal.nats and beside.is_dir() and beside.resolve() != data.resolve():
        structlog.get_logger().warning(
            "the journal beside the venue file is not the one in use: name it with --data",
            beside=str(beside),
            in_use=str(data),
        )


@click.command()
@click.option("--pcap", "capture", type=FILE, help="Save the feeds' datagrams to this capture file.")
def demo(capture: Path | None) -> None:
    """Play one PRIME auction on a private venue, and explain its fills."""
    logs.configure(quiet=True)
    datagrams = uvloop.run(demonstration.play(click.echo))
    if capture is not None:
        try:
            capture.write_bytes(pcap.capture(datagrams))
        except OSError as error:
            raise InputError(f"{capture}: cannot be written: {error.strerror}") from None
        click.echo(f"Saved {len(datagrams)} datagrams to {capture}.")


@click.command()
@click.argument("file", type=FILE)
@click.option("--live", is_flag=True, help="Play it through the sockets of a private venue.")
def run(file: Path, live: bool) -> None:
    """Play a scenario, and explain every fill.

    Prints each command of FILE with its outcomes. Exit status: 0 if all is well, 1 if the outcomes differ from those
    written in the file, 2 if the file is malformed. A scenario looks like this:

    \b
        quote MM9 1.00x100 1.06x100
        prime A buy 20 1.05
        respond MM1 mm sell 20 1.05
        wait 100
    """
    logs.configure(quiet=True)
    scenario = script.read(file)
    played = uvloop.run(play_live(scenario)) if live else play(scenario)
    click.echo(transcript(scenario, played), nl=False)
    if diff := differences(scenario, played):
        click.echo(diff, nl=False, err=True)
        sys.exit(1)
    words = Counter(outcome.words[0] for outcomes in played for outcome in outcomes)
    if words["rfr"] + words["notify"] > words["end"]:
        click.echo("# An auction or a route timer is still running: `wait` lets it end.")


@click.command()
@click.argument("directory", metavar="DIR", type=DIRECTORY)
@click.option(
    "--host", default="127.0.0.1", show_default=True, type=ip_address, metavar="IP", help="Where the venue will listen."
)
def init(directory: Path, host: object) -> None:
    """Write a commented venue file with fresh secrets, and a series file."""
    write_starter(directory, str(host), date_of(time.time_ns()))
    venue_file = str(directory / VENUE_FILE)
    click.echo(f"Wrote {venue_file}, which holds the secrets, and {directory / SERIES_FILE}. Start it with:\n")
    click.echo("  " + shlex.join(["primebook", "serve", "--config", venue_file, "--data", str(directory / "data")]))
    click.echo("\nEach option opens once a market maker quotes it. To trade without one, add --simulate, or run:\n")
    click.echo("  " + shlex.join(["primebook", "admin", "--config", venue_file, "force", "XYZ"]))


@click.command()
@click.argument("directory", metavar="DIR", type=DIRECTORY, default="primebook-cluster")
@click.option("--simulate", is_flag=True, help="Add a simulated market to whichever leads.")
def cluster(directory: Path, simulate: bool) -> None:
    """Run three NATS servers, a leader and a standby, all on loopback.

    DIR holds their files, and is set up as by `init` the first time. It needs the cluster extra.
    """
    run_cluster(directory, ["--simulate"] if simulate else [], click.echo)
