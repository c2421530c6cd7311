"""What every table needs: which rows are wanted, the corrections that lie ahead, and the orders that are open."""

from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from primebook.audit.entries import Entry, ReferenceData, read_entries
from primebook.audit.tables.open_orders import OpenOrders
from primebook.engine import events
from primebook.journal import batches
from primebook.journal.archived import ArchivedJournal

Row = dict[str, Any]
Columns = dict[str, Any]  # each a type, or a list of one set of columns. Prices are in dollars
EPOCH = datetime.fromtimestamp(0, UTC)
WHEN: Columns = {"day": int, "date": str, "time": datetime}


@dataclass(frozen=True)
class Selection:
    day: int | None = None
    since: str = ""
    until: str = "9999"
    underlying: str = ""
    mpid: str = ""

    def is_before(self, day: int, date: str) -> bool:
        return day < (self.day or 0) or date < self.since

    def is_after(self, day: int, date: str) -> bool:
        return day > (self.day or day) or date > self.until

    def has(self, underlying: str, *mpids: str) -> bool:
        return self.underlying in ("", underlying) and self.mpid in ("", *mpids)


class Reading:
    def __init__(self, journal: ArchivedJournal, selection: Selection, advance: Callable[[], None]) -> None:
        self.selection = selection
        self.reference = ReferenceData()
        self.corrections: dict[tuple[int, int], events.TradeCorrected] = {}  # the last of each trade, by day and ID
        self.orders = OpenOrders(self.reference, self.final_terms)
        self._journal = journal
        self._advance = advance

    def final_terms(self, day: int, trade: events.Trade) -> tuple[int, int]:
        """Its price and size once every correction is made."""
        final = self.corrections.get((day, trade.id)) or trade
        return final.price, final.size

    async def entries(self) -> AsyncIterator[tuple[Entry, bool]]:
        """Each with whether its day is selected. Earlier days that are at hand come too, for their GTC orders."""
        first = self._first_batch()
        await self._find_corrections(first)
        async for pair in self._selected(read_entries(self._journal, self.reference, self._note_batch, first)):
            yield pair

    def entries_with_settings(self) -> AsyncIterator[tuple[Entry, bool]]:
        """Give the same to a table that needs the settings in force, and neither orders nor corrections."""
        first = self._first_batch()
        return self._selected(
            read_entries(self._journal, self.reference, lambda *_: self._advance(), first, with_settings=True)
        )

    def _first_batch(self) -> int:
        return self._journal.archives.first_batch(lambda each: self.selection.is_before(each.day, each.date))

    async def _selected(self, entries: AsyncIterator[Entry]) -> AsyncIterator[tuple[Entry, bool]]:
        async for entry in entries:
            if self.selection.is_after(entry.day, entry.date):
                return
            yield entry, not self.selection.is_before(entry.day, entry.date)

    def _note_batch(self, number: int, data: bytes) -> None:
        self._advance()
        self.orders.note_names(batches.decode_changes(number, data))

    async def _find_corrections(self, first: int) -> None:
        for span in [span for span in await self._journal.spans() if span.stop > first]:
            async for number, data in self._journal.scan(max(first, span.start) - 1):
                for happened in batches.decode(number, data).events if batches.may_correct_a_trade(data) else []:
                    for event in happened:
                        if type(event) is events.TradeCorrected:
                            self.corrections[event.trade.day, event.trade.id] = event
                if number + 1 >= span.stop:
                    break


def when(day: int, date: str, time: int) -> Row:
    return {"day": day, "date": date, "time": EPOCH + timedelta(microseconds=time // 1000)}


def in_dollars(cents: float | None) -> float | None:
    return None if cents is None else round(cents / 100, 6)
