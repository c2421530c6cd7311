"""What every table needs: which rows are wanted, the corrections that lie ahead, and the orders that are open."""

from collections.abc import AsyncIterator, Callable
from contextlib import aclosing
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from primebook.audit.entries import Entry, ReferenceData, read_entries
from primebook.audit.lives import Lives
from primebook.engine import commands, events
from primebook.engine.record import Clearing, Ticket
from primebook.journal import batches
from primebook.journal.archived import ArchivedJournal

Row = dict[str, Any]
Columns = dict[str, Any]  # each a type, or a list of one set of columns. Prices are in dollars
EPOCH = datetime.fromtimestamp(0, UTC)
WHEN: Columns = {"day": int, "date": str, "time": datetime}
_ON_TICKET = ("clearing_firm", "clearing_account", "client_id", "billing_mpid", "text")
CLEARING: Columns = dict.fromkeys(("last_cl_ord_id", "open_close", "covered", *_ON_TICKET), str)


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
        self.lives = Lives(self.final_terms)
        self._journal = journal
        self._advance = advance

    def final_terms(self, day: int, trade: events.Trade) -> tuple[int, int]:
        """Its price and size once every correction is made."""
        final = self.corrections.get((day, trade.id)) or trade
        return final.price, final.size

    async def entries(self, with_earlier_fills: bool = False) -> AsyncIterator[tuple[Entry, bool]]:
        """Yield each with whether its day is selected. Earlier days come too, if their GTC orders need them."""
        first = self._first_batch()
        if first > 1 and (day := await self._oldest_day_needed(first, with_earlier_fills)) is not None:
            first = min(first, self._journal.archives.first_batch(lambda each: each.day < day))
        await self._find_corrections(first)
        async for pair in self._read(first, with_settings=False):
            yield pair

    async def _oldest_day_needed(self, first: int, with_earlier_fills: bool) -> int | None:
        """A day begins by stating each GTC order, but for its fills. One from an old format lacks its account too."""
        days = set()
        async with aclosing(read_entries(self._journal, ReferenceData(), lambda *_: None, first)) as entries:
            async for entry in entries:
                is_selected = not self.selection.is_before(entry.day, entry.date)
                if is_selected and isinstance(entry.command, commands.Request | commands.CloseDay):
                    break
                days |= {each.day for each in entry.events if is_selected and type(each) is events.Carried}
        return min(days) if days and (with_earlier_fills or 0 in days) else None

    def entries_with_settings(self) -> AsyncIterator[tuple[Entry, bool]]:
        """Give the same to a table that needs the settings in force, and neither orders nor corrections."""
        return self._read(self._first_batch(), with_settings=True)

    def _first_batch(self) -> int:
        return self._journal.archives.first_batch(lambda each: self.selection.is_before(each.day, each.date))

    async def _read(self, first: int, with_settings: bool) -> AsyncIterator[tuple[Entry, bool]]:
        async for entry in read_entries(
            self._journal, self.reference, lambda *_: self._advance(), first, with_settings
        ):
            if self.selection.is_after(entry.day, entry.date):
                return
            yield entry, not self.selection.is_before(entry.day, entry.date)

    async def _find_corrections(self, first: int) -> None:
        for span in [span for span in await self._journal.spans() if span.stop > first]:
            async for number, data in self._journal.scan(max(first, span.start) - 1):
                for happened in batches.decode(number, data).events if batches.corrects_a_trade(number, data) else []:
                    for event in happened:
                        if type(event) is events.TradeCorrected:
                            self.corrections[event.trade.day, event.trade.id] = event
                if number + 1 >= span.stop:
                    break


def when(day: int, date: str, time: int) -> Row:
    return {"day": day, "date": date, "time": EPOCH + timedelta(microseconds=time // 1000)}


def in_dollars(cents: float | None) -> float | None:
    return None if cents is None else round(cents / 100, 6)


def clearing_of(ticket: Ticket | None, product: int) -> Row:
    """Return an order's present ClOrdID and its clearing, with that of any leg that it has in `product`."""
    ticket = ticket or Ticket("")
    position = ticket.positions.get(product) or ticket.positions.get(0) or Clearing()
    on_ticket = {name: getattr(ticket, name) for name in _ON_TICKET}
    return {
        "last_cl_ord_id": ticket.cl_ord_id,
        "open_close": position.open_close,
        "covered": position.covered,
    } | on_ticket
