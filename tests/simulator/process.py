"""The venue's process, and the supervisor that starts it again."""

import asyncio
import copy

from primebook.admin.activity import RecentActivity
from primebook.admin.requests import ProcessStatus
from primebook.admin.server import admin_port
from primebook.config.loader import build
from primebook.journal.batches import CHECKSUM_SIZE
from primebook.journal.location import Location
from primebook.journal.recovery import stand_by
from primebook.process.errors import VenueError
from primebook.runtime.agreement import Contradiction
from primebook.runtime.clock import Clock
from primebook.runtime.reloading import Reloader
from primebook.runtime.venue import Venue
from simulator.cast import PORTS


class Process:
    def __init__(self, world):
        self.file = world.first_file  # the venue file, as a table
        self.files_by_checksum = {}  # the one that was in force when each batch was written
        self.is_ready = False
        self.while_stopped = None  # work to do before the next start
        self._world = world
        self._venue = None
        self._tables = {}  # by the id of the Config that was built from each
        self._failing = set()  # data directories
        self._stop = asyncio.Event()
        self._crashed = asyncio.Event()

    def read_file(self):
        config = build(copy.deepcopy(self.file), "venue.toml", self._world.disk.root)
        self._tables[id(config)] = (config, self.file)
        return config

    def note_write(self, batch):
        self.files_by_checksum[batch[:CHECKSUM_SIZE]] = self._tables[id(self._venue.config)][1]

    def expect_failure(self, directory):
        self._failing.add(directory)

    def stop(self):
        self._stop.set()

    def crash(self, log_bytes=None):
        """The old process runs on until it notices, but has neither links nor the data directory."""
        world = self._world
        world.note("crash")
        world.disk.lose_power(log_bytes)
        for port in PORTS.values():
            world.loop.servers.pop(port, None)
        for link in world.loop.links:
            link.cut(world.chance.uniform(0, 0.05), 0)
        self.is_ready = False
        self._crashed.set()

    async def supervise(self):
        world = self._world
        while True:
            self._stop.clear()
            self._crashed.clear()
            life, crashed = world.spawn(self._live(world.disk.data)), world.spawn(self._crashed.wait())
            await asyncio.wait([life, crashed], return_when=asyncio.FIRST_COMPLETED)
            life.cancel()
            crashed.cancel()
            await asyncio.wait([life])
            work, self.while_stopped = self.while_stopped, None
            if work is not None:
                await work()
            await asyncio.sleep(world.chance.uniform(0, 0.2))

    async def _live(self, data):
        try:
            await self._serve(data)
        except Contradiction:
            good = self.files_by_checksum[self._world.record.last_checksum]
            assert self.file is not good, "a start refused the very file that the journal was written under"
            self.file = good
        except Exception as error:
            if data == self._world.disk.data and not (isinstance(error, VenueError) and data in self._failing):
                raise
        finally:
            self._failing.discard(data)
            self.is_ready = False

    async def _serve(self, data):
        world, reloader = self._world, Reloader(self.read_file(), self.read_file)
        status, location = ProcessStatus(reloader=reloader), Location.of(reloader.config, data)
        async with admin_port(reloader.config, status), location.open(writable=True) as journal:
            state = await stand_by(journal, lambda _: None)
            await world.record.follow_restart(journal)
            async with reloader.lock:
                self._venue = Venue(reloader.config, location, journal, state, Clock())
                reloader.venue = await self._venue.__aenter__()
            try:
                status.activity, status.role, self.is_ready = RecentActivity(self._venue), "leader", True
                world.note("ready")
                await self._venue.while_committing(self._stop.wait())
            finally:
                venue, reloader.venue, status.activity, self.is_ready = reloader.venue, None, None, False
                await venue.__aexit__()


async def start_and_stop(table, directory):
    """Run a venue of its own, on other ports, for as long as it takes to start."""
    table = copy.deepcopy(table)
    for section in (table["gateway"], table["fix"], *table["feeds"].values()):
        section["port"] = 0
    config = build(table, "venue.toml", directory)
    location = Location.of(config, directory)
    async with location.open(writable=True) as journal:
        state = await stand_by(journal, lambda _: None)
        async with Venue(config, location, journal, state, Clock()):
            pass
