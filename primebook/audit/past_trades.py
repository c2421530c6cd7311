"""Finding a trade in the journal. Each batch says how far trade IDs had come, so it takes a few reads."""

from typing import NamedTuple

from primebook.engine import events
from primebook.engine.events import Event, Party
from primebook.engine.record import Counterparty, PastTrade
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, Context
from primebook.journal import batches
from primebook.journal.archived import ArchivedJournal


class Execution(NamedTuple):
    """A trade, with the others that are legs of the same complex trade."""

    trades: list[PastTrade]
    units: int  # of the strategy; 0 for a simple trade
    batch: int
    position: int  # of its command in that batch


async def find_execution(journal: ArchivedJournal, last_batch: int, day: int, id: int) -> Execution | None:
    low = max((await journal.spans())[-1].start, journal.archives.first_batch(lambda archive: archive.day < day))
    high = last_batch
    while low < high:
        middle = (low + high) // 2
        if batches.decode_last_trade(middle, await journal.read(middle)) < (day, id):
            low = middle + 1
        else:
            high = middle
    data = await journal.read(low)
    batch, its_day = batches.decode(low, data), batches.decode_last_trade(low, data)[0]
    its_day -= sum(type(event) is events.DayOpened for happened in batch.events for event in happened)
    for position, (time, happened) in enumerate(zip(batch.times, batch.events)):
        its_day += sum(type(event) is events.DayOpened for event in happened)
        for units, trades in _executions(happened) if its_day == day else []:
            if any(trade.id == id for trade in trades):
                return Execution([_past(day, time, trade) for trade in trades], units, low, position)
    return None


def _executions(happened: list[Event]) -> list[tuple[int, list[events.Trade]]]:
    found: list[tuple[int, list[events.Trade]]] = []
    for event in happened:
        if type(event) is events.ComplexTrade:
            found.append((event.size, []))
        elif type(event) is events.Trade and event.context in (*BETWEEN_COMPLEX_ORDERS, Context.LEGGED):
            found[-1][1].append(event)
        elif type(event) is events.Trade:
            found.append((0, [event]))
    return found


def _past(day: int, time: int, trade: events.Trade) -> PastTrade:
    parties = _counterparty(trade.buyer), _counterparty(trade.seller)
    return PastTrade(day, trade.id, time, trade.option, trade.price, trade.size, *parties, trade.context)


def _counterparty(party: Party) -> Counterparty:
    return Counterparty(party.member, party.id, party.index, party.kind)
