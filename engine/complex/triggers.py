"""Tries resting complex orders again when their legs move, without looking at those that cannot trade.

A strategy's best order is some cents short of its implied price. That gap is split among the legs, and each leg gets
a trigger at its part of the way. The order cannot trade until at least one trigger is reached, so a leg update costs
one comparison, with the nearest trigger, however many strategies have that leg.

An order that has its price may still lack a whole unit: one leg is too small, is held, or is beaten by the away
market. It then waits for that leg alone, until its best price has enough contracts open to legging.
"""

from ..risk.pulling import clear
from ..state.book import Book, BookSide
from ..state.exchange import Exchange
from ..state.leg_triggers import ANY_CHANGE, ANY_PRICE, LegTriggers, Thresholds
from ..state.option import Option
from ..state.order import MISSING
from ..state.strategy import Strategy
from ..terms import Phase
from . import first_revision, resting
from .legging import open_level


def try_resting_orders(exchange: Exchange) -> None:
    """Call it once a command is complete. Strategies go in the order of their creation."""
    before = -1
    while before != len(exchange.events):  # legging moves legs in its turn, and so does clearing them
        before = len(exchange.events)
        for strategy in _due(exchange):
            clear(exchange, strategy)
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
    if side.nearest_trigger == MISSING or (rank := _rank(side)) < side.nearest_trigger:
        return False
    return rank >= _of(side).ranks.lowest or _open_size(side.book, side) >= _of(side).sizes.lowest


def _rank(side: BookSide) -> int:
    return side.best_price() if side.buys else -side.best_price()


def _open_size(book: Book, side: BookSide) -> int:
    level = open_level(book, side) if isinstance(book, Option) else None
    return 0 if level is None else level.size


def _triggered(exchange: Exchange) -> set[int]:
    ids: set[int] = set()
    for book in exchange.changed_books():
        for side in (book.bids, book.offers):
            if side.triggers is not None and _is_triggered(side) and exchange.phase_of(book.option_class) is Phase.OPEN:
                ids.update(side.triggers.ranks.reached_by(_rank(side)))
                ids.update(side.triggers.sizes.reached_by(_open_size(book, side)))
    return ids


def set_triggers(strategy: Strategy) -> None:
    """Set a strategy's triggers afresh."""
    old, new = strategy.triggers, _triggers_for(strategy)
    if new == old:
        return
    strategy.triggers = new
    for _, thresholds, value in old:
        thresholds.remove(value, strategy.id)
    for _, thresholds, value in new:
        thresholds.add(value, strategy.id)
    for side, _, _ in old + new:
        side.nearest_trigger = _of(side).nearest()


def _triggers_for(strategy: Strategy) -> list[tuple[BookSide, Thresholds, int]]:
    triggers: list[tuple[BookSide, Thresholds, int]] = []
    for side in (strategy.bids, strategy.offers):
        if not side.levels:
            continue
        if not strategy.is_open() or strategy.has_held_back_orders:
            return _on_any_change(strategy)
        limit, implied = side.best_price(), strategy.implied(side)
        taken = [leg.taken_by(side) for leg in strategy.legs]
        if side.reaches(limit, side.opposite().best_price()):  # it lacks leg prices, and any change may bring some
            return _on_any_change(strategy)
        if implied is None:
            empty = next(far for far in taken if far.best_level() is None)
            triggers.append((empty, _of(empty).ranks, ANY_PRICE))
        elif not side.reaches(limit, implied):
            part = -(-abs(implied - limit) // sum([leg.contracts for leg in strategy.legs]))
            triggers += [(far, _of(far).ranks, _rank(far) + part) for far in taken]
        elif short := [leg for leg, far in zip(strategy.legs, taken) if _open_size(leg.option, far) < leg.contracts]:
            lacking = short[0].taken_by(side)
            triggers.append((lacking, _of(lacking).sizes, short[0].contracts))
        else:  # it is about to trade, or its class is not open
            return _on_any_change(strategy)
    return triggers


def _on_any_change(strategy: Strategy) -> list[tuple[BookSide, Thresholds, int]]:
    return [(leg.option.bids, _of(leg.option.bids).ranks, ANY_CHANGE) for leg in strategy.legs]


def _of(side: BookSide) -> LegTriggers:
    if side.triggers is None:
        side.triggers = LegTriggers()
    return side.triggers
