"""The life of `primebook serve`: start, say so, run until told to stop."""

import asyncio
import gc
import os
import secrets
import signal
import sys
from collections.abc import Callable, Coroutine
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Any

import structlog

from primebook.admin.activity import RecentActivity
from primebook.admin.requests import ProcessStatus
from primebook.admin.server import admin_port
from primebook.cli.finding import enrolled
from primebook.config.loader import Config
from primebook.engine.core import is_compiled
from primebook.journal.location import Location
from primebook.journal.recovery import State, stand_by
from primebook.process.garbage import stop_full_passes
from primebook.process.tasks import cancel_and_wait
from primebook.runtime import access
from primebook.runtime.clock import Clock
from primebook.runtime.ports import local_host
from primebook.runtime.reloading import Reloader
from primebook.runtime.venue import Venue
from primebook.simulation.market import leftover_quotes, simulate, with_simulated_logins

SWITCH_SECONDS = 0.00005  # how long the journal's thread waits for the interpreter, several times a commit

log = structlog.get_logger()


async def serve(read: Callable[[], Config], data: Path, clock: Clock, simulation_seed: int | None) -> None:
    """`read` gives the venue file as it is now."""
    secret = secrets.token_hex(4)

    def read_config() -> Config:
        return read() if simulation_seed is None else with_simulated_logins(read(), secret)

    stop, reloader = asyncio.Event(), Reloader(read_config(), read_config)
    status = ProcessStatus(reloader=reloader)
    for number, handler in {
        signal.SIGTERM: stop.set,
        signal.SIGINT: stop.set,
        signal.SIGHUP: reloader.reload_soon,
    }.items():
        asyncio.get_running_loop().add_signal_handler(number, handler)
    if not is_compiled():
        log.warning("the engine is not compiled, so it is slower: install with a C compiler present, and not editable")
    stop_full_passes()
    sys.setswitchinterval(SWITCH_SECONDS)
    location = Location.of(reloader.config, data)
    async with AsyncExitStack() as stack:
        admin = await stack.enter_async_context(admin_port(reloader.config, status))
        journal = await stack.enter_async_context(location.open(writable=True))
        await stack.enter_async_context(enrolled(journal, reloader.config, {"admin": admin}))
        state = await _unless_stopped(stop, stand_by(journal, _Standby(status, reloader, admin).note))
        if state is not None:
            async with reloader.lock:
                config, lineage = await reloader.config_to_lead_with(state.profile)
                venue = Venue(
                    config, location, journal, state, clock, leftover_quotes(state), reloader.certificates, lineage
                )
                reloader.venue = await stack.enter_async_context(venue)
            ports = {name: listener.address[1] for name, listener in venue.listeners.items()}
            await stack.enter_async_context(enrolled(journal, config, ports | {"admin": admin}))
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


class _Standby:
    def __init__(self, status: ProcessStatus, reloader: Reloader, admin: int) -> None:
        self._status = status
        self._reloader = reloader
        self._admin = admin
        self._reloads = 0

    def note(self, state: State) -> None:
        """When the leader has reloaded its file, ours has probably changed too."""
        file, reloads = self._reloader.config.file, state.profile.lineage.reloads
        if self._status.role != "standby":
            self._status.role = "standby"
            log.info("standing by", admin=f"{file.admin.host or file.venue.host}:{self._admin}")
        elif reloads != self._reloads:
            self._reloader.reload_soon()
        self._reloads = reloads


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
        if status.reloader is not None:
            status.reloader.venue = None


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
