"""The life of `primebook serve`: start, say so, run until told to stop."""

import asyncio
import gc
import os
import secrets
import signal
import sys
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from pathlib import Path

import structlog

from primebook.admin.activity import RecentActivity
from primebook.admin.connections import CONNECTIONS_MAX
from primebook.admin.requests import ProcessStatus
from primebook.admin.server import admin_port
from primebook.cli.finding import enrolled
from primebook.config.loader import Config
from primebook.engine.core import is_compiled
from primebook.journal.location import Location
from primebook.journal.recovery import State, stand_by
from primebook.process import descriptors
from primebook.process.errors import Deposed
from primebook.process.garbage import stop_full_passes
from primebook.process.signals import Stopped, StopRequest
from primebook.runtime import access
from primebook.runtime.clock import Clock
from primebook.runtime.ports import local_host
from primebook.runtime.reloading import Reloader
from primebook.runtime.venue import Venue
from primebook.simulation.market import leftover_quotes, simulate, with_simulated_logins

SWITCH_SECONDS = 0.00005  # how long the journal's thread waits for the interpreter, several times a commit
MEMBER_PORTS = 4  # the gateway and the three feeds, beside any for FIX
OWN_DESCRIPTORS = 100  # for the journal, the archives, the jobs' pipes and the loop itself

log = structlog.get_logger()


async def serve(read: Callable[[], Config], data: Path, clock: Clock, simulation_seed: int | None) -> None:
    """`read` gives the venue file as it is now."""
    secret, stop = secrets.token_hex(4), StopRequest()

    def read_config() -> Config:
        config = read() if simulation_seed is None else with_simulated_logins(read(), secret)
        _warn_if_short_of_descriptors(config)
        return config

    with stop.listening(), suppress(Stopped):
        descriptors.raise_limit()
        try:
            await _run(read_config, data, clock, stop, simulation_seed)
        except Deposed as deposed:
            if not stop.is_made:
                raise
            log.warning("deposed while stopping", cause=str(deposed))  # so it does not start again as a standby
    log.info("stopped")


async def _run(
    read_config: Callable[[], Config], data: Path, clock: Clock, stop: StopRequest, simulation_seed: int | None
) -> None:
    """Raise Stopped if the process is told to stop before it is ready."""

    async def read_file() -> Reloader:
        return Reloader(read_config(), read_config)

    reloader = await stop.interrupting(read_file)
    status = ProcessStatus(reloader=reloader)
    asyncio.get_running_loop().add_signal_handler(signal.SIGHUP, reloader.reload_soon)
    if not is_compiled():
        log.warning("the engine is not compiled, so it is slower: install with a C compiler present, and not editable")
    stop_full_passes()
    sys.setswitchinterval(SWITCH_SECONDS)
    location = Location.of(reloader.config, data)
    async with AsyncExitStack() as stack:
        admin = await stack.enter_async_context(admin_port(reloader.config, status))
        journal = await stop.cancelling(stack.enter_async_context(location.open(writable=True)))
        await stack.enter_async_context(enrolled(journal, reloader.config, {"admin": admin}))
        state = await stop.interrupting(lambda: stand_by(journal, _Standby(status, reloader, admin).note))

        async def start_venue() -> Venue:
            async with reloader.lock:
                config, lineage = await reloader.config_to_lead_with(state.profile)
                venue = Venue(
                    config, location, journal, state, clock, leftover_quotes(state), reloader.certificates, lineage
                )
                reloader.venue = await stack.enter_async_context(venue)
            return venue

        venue = await stop.cancelling(start_venue())
        ports = {name: listener.address[1] for name, listener in venue.listeners.items()}
        await stack.enter_async_context(enrolled(journal, venue.config, ports | {"admin": admin}))
        status.activity, status.role = RecentActivity(venue), "leader"
        gc.freeze()
        _say_ready(venue, admin)
        try:
            await venue.while_committing(_trade(venue, stop, simulation_seed))
        finally:
            status.activity, status.role = None, "stopping"
            reloader.venue = None


def _warn_if_short_of_descriptors(config: Config) -> None:
    ports = MEMBER_PORTS + (0 if config.file.fix.port is None else 1)
    needed = ports * config.file.limits.connections + CONNECTIONS_MAX + OWN_DESCRIPTORS
    if descriptors.limit() < needed:
        log.warning(
            "too few open files are allowed for every port to be full: raise `ulimit -n`, or lower limits.connections",
            allowed=descriptors.limit(),
            needed=needed,
        )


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
            log.info("standing by", admin=f"{file.host('admin')}:{self._admin}")
        elif reloads != self._reloads:
            self._reloader.reload_soon()
        self._reloads = reloads


def _say_ready(venue: Venue, admin: int) -> None:
    file = venue.config.file
    addresses = {name: "{}:{}".format(*port.address) for name, port in venue.listeners.items()}
    host = file.host("admin")
    console = f"{'https' if file.tls.certificate else 'http'}://{local_host(host)}:{admin}/"
    if access.is_public(file.admin.token):  # any other token is a secret, and stays out of the log
        console += f"#token={file.admin.token}"
    details = {"journal": venue.journal.name, "options": len(venue.exchange.options), "compiled": is_compiled()}
    log.info("ready", **addresses, admin=f"{host}:{admin}", console=console, process=os.getpid(), **details)
    if sys.stdout is not None and sys.stdout.isatty():
        print(f"\n  Open the console: {console}\n", flush=True)


async def _trade(venue: Venue, stop: StopRequest, simulation_seed: int | None) -> None:
    async with asyncio.TaskGroup() as tasks:
        simulation = None if simulation_seed is None else tasks.create_task(simulate(venue, simulation_seed))
        await stop.wait()
        if simulation is not None:
            simulation.cancel()
