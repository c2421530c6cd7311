"""The life of `primebook serve`: start, say so, run until told to stop."""

import asyncio
import gc
import signal
import sys
from pathlib import Path

import structlog

from config.loader import Config
from engine.core import is_compiled
from service import access
from service.admin.calls import Post
from service.admin.server import admin_port
from service.admin.watch import Watch
from service.clock import Clock
from service.simulation.market import simulate, with_simulated_logins
from service.venue import RunningVenue, local_host, local_venue

NO_FULL_PASSES = 2**31 - 1

log = structlog.get_logger()


async def serve(config: Config, data: Path, clock: Clock, simulation_seed: int | None) -> None:
    stop, post = asyncio.Event(), Post()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    if not is_compiled():
        log.warning("the engine is not compiled, so it is slower: install with a C compiler present, and not editable")
    if simulation_seed is not None:
        config = with_simulated_logins(config)
    async with admin_port(config, post) as admin, local_venue(config, data, clock) as venue:
        await _lead(venue, post, admin, stop, simulation_seed)
    log.info("stopped")


async def _lead(venue: RunningVenue, post: Post, admin: int, stop: asyncio.Event, simulation_seed: int | None) -> None:
    post.watch, post.role = Watch(venue), "leader"
    # A full pass over a large book outlasts an auction, so none runs until the day closes.
    gc.freeze()
    gc.set_threshold(*gc.get_threshold()[:2], NO_FULL_PASSES)
    _say_ready(venue, admin)
    try:
        await venue.while_committing(_trade(venue, stop, simulation_seed))
    finally:
        post.watch, post.role = None, "stopping"


def _say_ready(venue: RunningVenue, admin: int) -> None:
    file = venue.config.file
    addresses = {name: "{}:{}".format(*port.address) for name, port in venue.ports.items()}
    host = file.admin.host or file.venue.host
    console = f"{'https' if file.tls.certificate else 'http'}://{local_host(host)}:{admin}/"
    if access.is_public(file.admin.token):  # any other token is a secret, and stays out of the log
        console += f"#token={file.admin.token}"
    details = {"journal": venue.journal.name, "options": len(venue.exchange.options), "compiled": is_compiled()}
    log.info("ready", **addresses, admin=f"{host}:{admin}", console=console, **details)
    if sys.stdout.isatty():
        print(f"\n  Open the console: {console}\n", flush=True)


async def _trade(venue: RunningVenue, stop: asyncio.Event, simulation_seed: int | None) -> None:
    async with asyncio.TaskGroup() as tasks:
        simulation = None if simulation_seed is None else tasks.create_task(simulate(venue, simulation_seed))
        await stop.wait()
        if simulation is not None:
            simulation.cancel()
