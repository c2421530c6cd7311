"""Brings what a bulk quote will touch into the processor's cache. It changes nothing.

In a large market, one quote is a chain of some twenty reads from memory, each of which waits for the one before.
Reading the same link of every chain in one loop lets the processor wait for them all together.
"""

from typing import Final

from primebook.terms import Side

from ..commands import QuoteEntry
from ..state.member import Member

QUOTES_THAT_STAY_CACHED: Final = 2000
LEVELS_NEAR_THE_TOP: Final = 5


def is_worthwhile(member: Member, entries: list[QuoteEntry]) -> bool:
    return len(entries) > 4 and len(member.quotes_by_option) > QUOTES_THAT_STAY_CACHED


def prefetch(member: Member, entries: list[QuoteEntry]) -> int:
    """The sum means nothing. It keeps the compiler from leaving the reads out."""
    total = 0
    quotes = [member.quotes_by_option.get(entry.option) for entry in entries]
    orders = [None if quote is None else quote.get(entry.side is Side.BUY) for quote, entry in zip(quotes, entries)]
    for order in orders:
        if order is not None:
            ahead, behind, level = order.ahead, order.behind, order.displayed_at
            total += order.side.away + (0 if level is None else level.displayed_size)
            total += (0 if ahead is None else ahead.place) + (0 if behind is None else behind.place)
    for order in orders:
        if order is not None:
            total += len(order.side.levels) + order.side.published_size + order.side.book.is_changed
    for order in orders:
        if order is not None:
            levels = order.side.levels
            for index in range(max(0, len(levels) - LEVELS_NEAR_THE_TOP), len(levels)):
                total += levels[index].price
    for order, entry in zip(orders, entries):
        level = None if order is None else order.side.find(entry.price or 0)
        last = None if level is None else level.last
        total += 0 if last is None else last.place
    return total
