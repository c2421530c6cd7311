"""Tries resting complex orders again when their legs move, without looking at those that cannot trade.

A strategy's best order is some cents short of its implied price. That gap is split among the legs, and each leg gets
an alarm at its part of the way. The order cannot trade until at least one alarm is reached, so a leg update costs one
comparison, with the nearest alarm, however many strategies watch the leg.
"""

from typing import Final

from sortedcontainers import SortedList

from engine.book import BookSide
from engine.exchange import Exchange
from engine.order import MISSING
from engine.strategies import first_revision, resting
from engine.strategies.strategy import Strategy

# Alarms are ranks: a side's best price, negated for offers so that higher is always better.
ANY_CHANGE: Final = -MISSING
ANY_PRICE: Final = ANY_CHANGE + 1


def try_resting_orders(exchange: Exchange) -> None:
    """Call it once a command is complete. Strategies go in the order of their creation."""
    before = -1
    while before != exchange.last_complex_trade_id:  # legging moves legs in its turn
        before = exchange.last_complex_trade_id
        for strategy in _due(exchange):
            if exchange.legacy.net_prices_are_passed_over:
                first_revision.trade(exchange, strategy)
            else:
                resting.trade(exchange, strategy)


def _due(exchange: Exchange) -> list[Strategy]:
    """Alarms depend on history, which a snapshot does not keep. So they only ever narrow the search."""
    for book in exchange.touched():
        if isinstance(book, Strategy):
            watch(book)
    due = []
    for id in sorted(_alarmed(exchange)):
        strategy = exchange.strategies[id]
        watch(strategy)
        if (first_revision.can_trade if exchange.legacy.net_prices_are_passed_over else resting.can_trade)(strategy):
            due.append(strategy)
    return due


def needs_a_look(exchange: Exchange) -> bool:
    book = exchange.first_touched
    while book is not None and not (book.is_complex or _rings(book.bids) or _rings(book.offers)):
        book = book.next_touched
    return book is not None


def _rings(side: BookSide) -> bool:
    return side.nearest_alarm != MISSING and _rank(side, side.best_price()) >= side.nearest_alarm


def _rank(side: BookSide, price: int) -> int:
    return price if side.buys else -price


def _alarmed(exchange: Exchange) -> set[int]:
    ids: set[int] = set()
    for book in exchange.touched():
        for side in (book.bids, book.offers):
            if side.alarms is not None and _rings(side) and exchange.open and not book.option_class.halted:
                ids.update([id for _, id in side.alarms.irange(maximum=(_rank(side, side.best_price()), MISSING))])
    return ids


def watch(strategy: Strategy) -> None:
    """Set a strategy's alarms afresh."""
    for side, alarm in strategy.watches:
        if side.alarms is not None:
            side.alarms.remove((alarm, strategy.id))
            side.nearest_alarm = side.alarms[0][0] if side.alarms else MISSING
    strategy.watches = _alarms_for(strategy)
    for side, alarm in strategy.watches:
        if side.alarms is None:
            side.alarms = SortedList()
        side.alarms.add((alarm, strategy.id))
        side.nearest_alarm = min(side.nearest_alarm, alarm)


def _alarms_for(strategy: Strategy) -> list[tuple[BookSide, int]]:
    alarms: list[tuple[BookSide, int]] = []
    for side in (strategy.bids, strategy.offers):
        if not side.levels:
            continue
        limit, implied = side.best_price(), strategy.implied(side)
        if side.reaches(limit, side.opposite().best_price()) or (implied is not None and side.reaches(limit, implied)):
            # Something other than price holds it back, and any change in a leg may lift that.
            return [(leg.option.bids, ANY_CHANGE) for leg in strategy.legs]
        taken = [leg.taken_by(side) for leg in strategy.legs]
        if implied is None:
            alarms.append((next(far for far in taken if far.best_level() is None), ANY_PRICE))
        else:
            part = -(-abs(implied - limit) // sum([leg.contracts for leg in strategy.legs]))
            alarms += [(far, _rank(far, far.best_price()) + part) for far in taken]
    return alarms
