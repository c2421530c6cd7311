"""Tries resting complex orders again when their legs move, without looking at those that cannot trade.

A strategy's best order is some cents short of its implied price. That gap is split among the legs, and each leg gets
a trigger at its part of the way. The order cannot trade until at least one trigger is reached, so a leg update costs
one comparison, with the nearest trigger, however many strategies have that leg.
"""

from typing import Final

from sortedcontainers import SortedList

from ..state.book import BookSide
from ..state.exchange import Exchange
from ..state.order import MISSING
from ..state.strategy import Strategy
from ..terms import Phase
from . import first_revision, resting

# Triggers are ranks: a side's best price, negated for offers so that higher is always better.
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
    """Triggers depend on history, which a snapshot does not keep. So they only ever narrow the search."""
    for book in exchange.changed_books():
        if isinstance(book, Strategy):
            set_triggers(book)
    due = []
    for id in sorted(_triggered(exchange)):
        strategy = exchange.strategies[id]
        set_triggers(strategy)
        if (first_revision.can_trade if exchange.legacy.net_prices_are_passed_over else resting.can_trade)(strategy):
            due.append(strategy)
    return due


def any_triggered(exchange: Exchange) -> bool:
    book = exchange.first_changed
    while book is not None and not (book.is_complex or _is_triggered(book.bids) or _is_triggered(book.offers)):
        book = book.next_changed
    return book is not None


def _is_triggered(side: BookSide) -> bool:
    return side.nearest_trigger != MISSING and _rank(side, side.best_price()) >= side.nearest_trigger


def _rank(side: BookSide, price: int) -> int:
    return price if side.buys else -price


def _triggered(exchange: Exchange) -> set[int]:
    ids: set[int] = set()
    for book in exchange.changed_books():
        for side in (book.bids, book.offers):
            if side.triggers is not None and _is_triggered(side) and exchange.phase_of(book.option_class) is Phase.OPEN:
                ids.update([id for _, id in side.triggers.irange(maximum=(_rank(side, side.best_price()), MISSING))])
    return ids


def set_triggers(strategy: Strategy) -> None:
    """Set a strategy's triggers afresh."""
    for side, trigger in strategy.triggers:
        if side.triggers is not None:
            side.triggers.remove((trigger, strategy.id))
            side.nearest_trigger = side.triggers[0][0] if side.triggers else MISSING
    strategy.triggers = _triggers_for(strategy)
    for side, trigger in strategy.triggers:
        if side.triggers is None:
            side.triggers = SortedList()
        side.triggers.add((trigger, strategy.id))
        side.nearest_trigger = min(side.nearest_trigger, trigger)


def _triggers_for(strategy: Strategy) -> list[tuple[BookSide, int]]:
    triggers: list[tuple[BookSide, int]] = []
    for side in (strategy.bids, strategy.offers):
        if not side.levels:
            continue
        limit, implied = side.best_price(), strategy.implied(side)
        if side.reaches(limit, side.opposite().best_price()) or (implied is not None and side.reaches(limit, implied)):
            # Something other than price holds it back, and any change in a leg may lift that.
            return [(leg.option.bids, ANY_CHANGE) for leg in strategy.legs]
        taken = [leg.taken_by(side) for leg in strategy.legs]
        if implied is None:
            triggers.append((next(far for far in taken if far.best_level() is None), ANY_PRICE))
        else:
            part = -(-abs(implied - limit) // sum([leg.contracts for leg in strategy.legs]))
            triggers += [(far, _rank(far, far.best_price()) + part) for far in taken]
    return triggers
