"""The life of `primebook serve`: start, say so, run until told to stop."""

import asyncio
import gc
import os
import signal
import sys
from collections.abc import Coroutine
from pathlib import Path
from typing import Any

import structlog

from primebook.admin.activity import RecentActivity
from primebook.admin.requests import ProcessStatus
from primebook.admin.server import admin_port
from primebook.config.loader import Config
from primebook.engine.core import is_compiled
from primebook.journal.location import Location
from primebook.journal.recovery import State, stand_by
from primebook.process.garbage import stop_full_passes
from primebook.process.tasks import cancel_and_wait
from primebook.runtime import access
from primebook.runtime.clock import Clock
from primebook.runtime.venue import Venue, local_host
from primebook.simulation.market import leftover_quotes, simulate, with_simulated_logins

SWITCH_SECONDS = 0.00005  # how long the journal's thread waits for the interpreter, several times a commit

log = structlog.get_logger()


async def serve(config: Config, data: Path, clock: Clock, simulation_seed: int | None) -> None:
    stop, status = asyncio.Event(), ProcessStatus()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    if not is_compiled():
        log.warning("the engine is not compiled, so it is slower: install with a C compiler present, and not editable")
    if simulation_seed is not None:
        config = with_simulated_logins(config)
    stop_full_passes()
    sys.setswitchinterval(SWITCH_SECONDS)
    location = Location.of(config, data)
    async with admin_port(config, status) as admin, location.open(writable=True) as journal:
        state = await _unless_stopped(stop, stand_by(journal, lambda: _say_standing_by(status, config, admin)))
        if state is not None:
            async with Venue(config, location, journal, state, clock, leftover_quotes(state)) as venue:
                await _lead(venue, status, admin, stop, simulation_seed)
    log.info("stopped")


async def _unless_stopped(stop: asyncio.Event, work: Coroutine[Any, Any, State]) -> State | None:
    working, stopping = asyncio.create_task(work), asyncio.create_task(stop.wait())
    await asyncio.wait([working, stopping], return_when=asyncio.FIRST_COMPLETED)
    stopping.cancel()
    if working.done():
        return working.result()
    await cancel_and_wait(working)
    return None


def _say_standing_by(status: ProcessStatus, config: Config, admin: int) -> None:
    if status.role != "standby":
        status.role = "standby"
        log.info("standing by", admin=f"{config.file.admin.host or config.file.venue.host}:{admin}")


async def _lead(
    venue: Venue, status: ProcessStatus, admin: int, stop: asyncio.Event, simulation_seed: int | None
) -> None:
    status.activity, status.role = RecentActivity(venue), "leader"
    gc.freeze()
    _say_ready(venue, admin)
    try:
        await venue.while_committing(_trade(venue, stop, simulation_seed))
    finally:
        status.activity, status.role = None, "stopping"


def _say_ready(venue: Venue, admin: int) -> None:
    file = venue.config.file
    addresses = {name: "{}:{}".format(*port.address) for name, port in venue.listeners.items()}
    host = file.admin.host or file.venue.host
    console = f"{'https' if file.tls.certificate else 'http'}://{local_host(host)}:{admin}/"
    if access.is_public(file.admin.token):  # any other token is a secret, and stays out of the log
        console += f"#token={file.admin.token}"
    details = {"journal": venue.journal.name, "options": len(venue.exchange.options), "compiled": is_compiled()}
    log.info("ready", **addresses, admin=f"{host}:{admin}", console=console, process=os.getpid(), **details)
    if sys.stdout is not None and sys.stdout.isatty():
        print(f"\n  Open the console: {console}\n", flush=True)


async def _trade(venue: Venue, stop: asyncio.Event, simulation_seed: int | None) -> None:
    async with asyncio.TaskGroup() as tasks:
        simulation = None if simulation_seed is None else tasks.create_task(simulate(venue, simulation_seed))
        await stop.wait()
        if simulation is not None:
            simulation.cancel()
