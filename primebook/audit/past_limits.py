"""521: an adjustment past an order's limit is carried out, and the operator is told. The limit is in the journal."""

import re
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from primebook.audit.past_trades import Execution
from primebook.engine import commands, events
from primebook.engine.commands import Command
from primebook.engine.events import Event
from primebook.engine.life import asked_for
from primebook.engine.record import Counterparty, PastTrade
from primebook.engine.terms import Kind
from primebook.journal import batches
from primebook.journal.archived import ArchivedJournal
from primebook.prices import dollars
from primebook.process.errors import Damaged
from primebook.terms import Side

Pace = Callable[[], Awaitable[None]]

_ID_BYTES_MAX = 9
_VERDICTS = (events.Accepted, events.Entered, events.Replaced)


class _Limit(NamedTuple):
    price: int | None  # None for a market order
    side: Side | None = None  # None for a replace, which does not say


async def limits_passed(
    journal: ArchivedJournal, execution: Execution, named: PastTrade, prices: Mapping[int, int], pace: Pace
) -> list[str]:
    """Say whose limits the execution passes once its trades have these prices, which are by trade ID.

    It was within them as it was made, so the journal is searched only for a party that is now worse off.
    """
    warnings = []
    for party, side in ((named.buyer, Side.BUY), (named.seller, Side.SELL)):
        own = [trade for trade in execution.trades if party in (trade.buyer, trade.seller)]
        is_complex = len({trade.option for trade in own}) > 1
        trades, units = (own, execution.units) if is_complex else ([named], named.size)
        cost = _cost(party, trades, prices, units)
        if cost <= _cost(party, trades, {trade.id: trade.price for trade in trades}, units):
            continue
        who = f"{party.member}'s {'quote' if party.kind is Kind.QUOTE else 'order'} {party.id}"
        limit = await _find_limit(journal, execution, party, None if is_complex else side, pace)
        if limit is None:
            warnings.append(f"the limit of {who} is not at hand, so this may be past it")
        elif limit.price is not None and cost > (limit.price if limit.side is Side.BUY else -limit.price):
            warnings.append(f"it is past the {'net ' * is_complex}limit of {who}, {dollars(limit.price)}")
    return warnings


def _cost(party: Counterparty, trades: list[PastTrade], prices: Mapping[int, int], units: int) -> Fraction:
    """Return what the party pays for one contract, or for one unit of its strategy. A credit is negative."""
    return Fraction(sum(prices[each.id] * (each.size if each.buyer == party else -each.size) for each in trades), units)


async def _find_limit(
    journal: ArchivedJournal, execution: Execution, party: Counterparty, side: Side | None, pace: Pace
) -> _Limit | None:
    """Read back from the trade, decoding only the batches that name the order. Each day states its GTC orders again."""
    member, id = (re.escape(batches.pack(each)) for each in (party.member, party.id))
    naming = re.compile(b"%s.{0,%d}?%s" % (member, _ID_BYTES_MAX, id), re.DOTALL)
    latest: _Limit | None = None
    with suppress(Damaged):
        for number in range(execution.batch, 0, -1):
            await pace()
            data = await journal.read(number)
            if naming.search(data):
                batch = batches.decode(number, data)
                end = execution.position + 1 if number == execution.batch else None
                for command, happened in reversed(list(zip(batch.commands, batch.events))[:end]):
                    if (found := _limit_set(command, happened, party)) is not None:
                        latest = _Limit((latest or found).price, side or found.side)
                        if latest.side is not None:
                            return latest
            if batches.decode_last_trade(number, data)[0] < execution.trades[0].day:
                break
    return None


def _limit_set(command: Command, happened: list[Event], party: Counterparty) -> _Limit | None:
    """Return the limit that this command gave the party, if it gave one."""
    key = (party.member, party.id)
    for event in happened if party.kind is not Kind.QUOTE else ():
        if type(event) is events.Carried and (event.party.member, event.party.id) == key:
            return _Limit(event.limit, event.side)
    if not any(isinstance(event, _VERDICTS) and event.member == party.member for event in happened):
        return None
    match command:
        case commands.Quotes() if party.kind is Kind.QUOTE and command.id == party.id:
            return _Limit(command.entries[party.index].price) if party.index < len(command.entries) else None
        case _ if party.kind is Kind.QUOTE:
            return None
        case commands.Replace() if command.target == party.id:
            return _Limit(command.limit)
        case commands.PairedOrder() if command.id == party.id and command.limit is not None:
            return _Limit(command.limit, command.side)
        case commands.PairedOrder() if command.contra_id == party.id and command.auto_match:
            return _Limit(command.auto_match_limit, command.side.opposite)
    return next((_Limit(each.limit, each.side) for each in asked_for(command, {}) if each.id == party.id), None)
