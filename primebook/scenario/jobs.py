"""Exports and what-ifs, as jobs for a process of their own."""

import msgspec

from primebook.config.text import decode
from primebook.journal.location import Location
from primebook.process.errors import VenueError
from primebook.runtime.jobs import Job
from primebook.scenario.export import export
from primebook.scenario.what_if import what_if


class ExportAuction(Job):
    location: Location
    batch: int  # the auction began in it, or later
    day: int | None
    auction: int

    async def work(self) -> str:
        async with self.location.open(writable=False) as journal:
            first = max(self.batch, journal.archives.first_batch(lambda archive: archive.day < (self.day or 0)))
            async for _, scenario in export(
                journal, first, lambda day, id: id == self.auction and self.day in (None, day)
            ):
                return scenario
        raise VenueError("the journal has no such finished auction")


class WhatIf(Job):
    scenario: bytes

    async def work(self) -> str:
        return msgspec.json.encode(what_if(decode(self.scenario, "the scenario"))).decode()
