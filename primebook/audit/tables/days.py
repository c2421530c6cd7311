"""What a journal holds: a row for each day."""

from collections import Counter

from primebook.audit.tables.reading import Reading, Row
from primebook.engine import events

_COUNTED = {events.Trade: "trades", events.AuctionStarted: "auctions"}


async def days(reading: Reading) -> list[Row]:
    counts: dict[tuple[int, str], Counter[str]] = {}
    async for entry, is_selected in reading.entries():
        if is_selected and entry.day:
            count = counts.setdefault((entry.day, entry.date), Counter(commands=0, trades=0, auctions=0))
            count["commands"] += 1
            count.update(_COUNTED[type(event)] for event in entry.events if type(event) in _COUNTED)
    return [{"day": day, "date": date, **count} for (day, date), count in counts.items()]
