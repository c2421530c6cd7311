"""The life of `primebook serve`: start, say so, run until told to stop."""

import asyncio
import gc
import signal
from pathlib import Path

import structlog

from config.loader import Config
from engine.core import is_compiled
from service.clock import Clock
from service.simulation.market import simulate, with_simulated_logins
from service.venue import RunningVenue, local_venue

NO_FULL_PASSES = 2**31 - 1

log = structlog.get_logger()


async def serve(config: Config, data: Path, clock: Clock, simulation_seed: int | None) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        asyncio.get_running_loop().add_signal_handler(number, stop.set)
    if not is_compiled():
        log.warning("the engine is not compiled, so it is slower: install with a C compiler present, and not editable")
    if simulation_seed is not None:
        config = with_simulated_logins(config)
    async with local_venue(config, data, clock) as venue:
        # A full pass over a large book outlasts an auction, so none runs until the day closes.
        gc.freeze()
        gc.set_threshold(*gc.get_threshold()[:2], NO_FULL_PASSES)
        addresses = {name: "{}:{}".format(*port.address) for name, port in venue.ports.items()}
        log.info("ready", **addresses, data=str(data), options=len(venue.exchange.options), compiled=is_compiled())
        await venue.while_committing(_trade(venue, stop, simulation_seed))
    log.info("stopped")


async def _trade(venue: RunningVenue, stop: asyncio.Event, simulation_seed: int | None) -> None:
    async with asyncio.TaskGroup() as tasks:
        simulation = None if simulation_seed is None else tasks.create_task(simulate(venue, simulation_seed))
        await stop.wait()
        if simulation is not None:
            simulation.cancel()
