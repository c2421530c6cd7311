"""What resting complex orders cost the quotes on their legs."""

import random
import time
from collections.abc import Iterator
from functools import partial

from flows import MIDDLE, TIME, open_engine
from measuring import Figure, interleaved, ratio
from primebook.engine.commands import ComplexOrder, QuoteEntry, Quotes
from primebook.engine.core import Engine
from primebook.terms import Origin, Side

OPTIONS = 1000
STRATEGIES = 10_000
BULKS = 4000


def bulk(chance: random.Random, products: list[int]) -> list[QuoteEntry]:
    """Two-sided quotes, each side 1 to 5 cents from the middle."""
    return [
        QuoteEntry(product, side, MIDDLE + way * chance.randint(1, 5), chance.randint(1, 100))
        for product in products
        for side, way in ((Side.BUY, -1), (Side.SELL, 1))
    ]


def quoted_engine(strategies: int) -> Engine:
    """Each strategy is a spread with one order, 5 to 30 cents short of the best that its legs will ever show."""
    chance, engine = random.Random(1), open_engine(OPTIONS)
    for product in range(1, OPTIONS + 1):
        engine.apply(TIME, Quotes("M", 0, bulk(chance, [product])))
    id = 0
    while len(engine.exchange.strategies) < strategies:
        id += 1
        bought, sold = sorted(chance.sample(range(1, OPTIONS + 1), 2))
        side, way = chance.choice(((Side.BUY, 1), (Side.SELL, -1)))
        limit = way * (2 - chance.randint(5, 30))
        engine.apply(TIME, ComplexOrder("B", id, 0, [(bought, 1), (sold, -1)], side, 5, limit, Origin.FIRM))
    return engine


def quote_rate(engine: Engine, bulks: list[Quotes]) -> float:
    began = time.perf_counter()
    for command in bulks:
        engine.apply(TIME, command)
    seconds = time.perf_counter() - began
    if engine.exchange.last_trade_id:
        raise RuntimeError("something traded")
    return 50 * len(bulks) / seconds


def quotes_with_strategies() -> Iterator[Figure]:
    chance = random.Random(2)
    bulks = [Quotes("M", id, bulk(chance, chance.sample(range(1, OPTIONS + 1), 25))) for id in range(BULKS)]
    watched, alone = interleaved(*(partial(quote_rate, quoted_engine(count), bulks) for count in (STRATEGIES, 0)))
    yield ratio("quotes_with_strategies", watched, alone, "quote sides a second")
