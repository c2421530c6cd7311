"""Finding an auction that the running venue no longer remembers, as a job for a process of its own."""

import msgspec

from primebook.audit.auction_records import AuctionRecorder
from primebook.audit.auction_view import auction_view
from primebook.audit.entries import ReferenceData, read_entries
from primebook.audit.parties import label
from primebook.journal.location import Location
from primebook.runtime.jobs import Job


class ViewAuction(Job):
    """Gives its view as JSON, or nothing if the journal has no such finished auction."""

    location: Location
    day: int
    auction: int

    async def work(self) -> str:
        reference, recorder = ReferenceData(), AuctionRecorder()
        async with self.location.open(writable=False) as journal:
            first = journal.archives.first_batch(lambda archive: archive.day < self.day)
            async for entry in read_entries(journal, reference, lambda number, data: None, first):
                if entry.day > self.day:
                    break
                for record in recorder.follow(entry):
                    if (record.day, record.started.id) == (self.day, self.auction):
                        name = reference.name(record.started.instrument, record.is_complex)
                        return msgspec.json.encode(auction_view(record, name, label, str)).decode()
        return ""
