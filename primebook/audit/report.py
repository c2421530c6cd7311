"""What a regulator asks for, from one reading of the journal."""

import dataclasses
from collections.abc import Callable

from primebook.audit.auction_records import AuctionRecorder
from primebook.audit.duties.summary import DutySummary
from primebook.audit.duties.tracker import DutyTracker
from primebook.audit.entries import ReferenceData, read_entries
from primebook.audit.leads import Lead
from primebook.audit.statistics import Row, Statistics
from primebook.audit.surveillance import Surveillance
from primebook.journal.archived import ArchivedJournal


@dataclasses.dataclass(frozen=True)
class Report:
    statistics: list[Row]
    leads: list[Lead]
    duties: dict[str, list[Row]]  # by table


async def compile_report(
    journal: ArchivedJournal, since: str, until: str, advance: Callable[[], None], with_duties: bool = True
) -> Report:
    """Report on the trading days dated `since` to `until`."""
    reference, recorder = ReferenceData(), AuctionRecorder()
    figures, surveillance = Statistics(reference), Surveillance(reference)
    tracker, duties = DutyTracker(reference), DutySummary()
    first = journal.archives.first_batch(lambda archive: archive.date < since)
    last_day = 0
    async for entry in read_entries(journal, reference, lambda *_: advance(), first, with_settings=with_duties):
        if entry.date > until and entry.day > last_day + 1:  # the next day may still correct a trade
            break
        figures.correct(entry)
        for day in tracker.follow(entry, with_duties and since <= entry.date <= until):
            duties.add(day)
        if since <= entry.date <= until:
            last_day = entry.day
            figures.add_other_trades(entry)
            surveillance.add(entry)
            for record in recorder.follow(entry):
                figures.add_auction(record)
                surveillance.auctions.add_auction(record, entry)
    for day in tracker.finish():
        duties.add(day)
    return Report(figures.rows(), surveillance.leads(), duties.tables())
