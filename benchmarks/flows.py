"""Seeded order flow. Every book under test gets the same list."""

import random
from functools import cache

from primebook.engine.commands import Cancel, Configure, ListSeries, NewOrder, OpenDay
from primebook.engine.core import Engine
from primebook.engine.events import Trade
from primebook.engine.record import Series
from primebook.engine.settings import Settings
from primebook.terms import Origin, Side

MIDDLE = 1000
TIME = 1_800_000_000 * 10**9


Action = tuple[int, bool, int, int]  # id, buys, price and size of an order; with size 0, the cancel of order `id`


def open_engine(options: int = 1) -> Engine:
    engine = Engine()
    engine.apply(TIME, OpenDay("2027-01-15"))
    engine.apply(TIME, Configure("XYZ", Settings()))
    for product in range(1, options + 1):
        engine.apply(TIME, ListSeries(Series(product, "XYZ", "XYZ", "2069-07-16", product, True)))
    return engine


def make_flow(commands: int, resting: int, ticks: int, adds: float, cancels: float, seed: int = 1) -> list[Action]:
    """`resting` passive orders, then `commands` actions in the given shares, the rest of them marketable.

    Every cancel is of a live order, picked at random. Marketable orders are larger while the book is over its
    depth, which holds it there.
    """
    chance, engine = random.Random(seed), open_engine()
    flow: list[Action] = []
    live: set[int] = set()
    candidates: list[int] = []
    for id in range(1, resting + commands + 1):
        draw, buys = chance.random() if id > resting else 0.0, chance.random() < 0.5
        if adds <= draw < adds + cancels and live:
            target = _take_at_random(chance, candidates, live)
            engine.apply(TIME, Cancel("A", 0, target))
            flow.append((target, buys, 0, 0))
            continue
        if draw < adds:
            distance, size = chance.randint(1, ticks), chance.randint(1, 20)
        else:
            distance, size = -ticks, chance.randint(1, 28 if len(live) > resting else 12)
        price = MIDDLE - distance if buys else MIDDLE + distance
        flow.append((id, buys, price, size))
        live.add(id)
        candidates.append(id)
        order = NewOrder("A", id, 1, Side.BUY if buys else Side.SELL, size, price, Origin.CUSTOMER)
        for event in engine.apply(TIME, order):
            if isinstance(event, Trade):
                live -= {party.id for party in (event.buyer, event.seller) if not party.left}
    return flow


def _take_at_random(chance: random.Random, candidates: list[int], live: set[int]) -> int:
    while True:
        position = chance.randrange(len(candidates))
        candidates[position], candidates[-1] = candidates[-1], candidates[position]
        if (id := candidates.pop()) in live:
            live.remove(id)
            return id


def deep_flow() -> list[Action]:
    return make_flow(100_000, resting=20_000, ticks=30, adds=0.50, cancels=0.475)


@cache
def standard_flow() -> list[Action]:
    return make_flow(200_000, resting=1000, ticks=20, adds=0.50, cancels=0.38)
