"""A quote that is moved in place has the same result as one that is taken out and entered again."""

import random

import pytest

from primebook import Origin, Side
from primebook.engine import commands
from primebook.engine.commands import QuoteEntry
from primebook.engine.continuous import prefetch, requote
from primebook.engine.core import Engine, is_compiled
from primebook.engine.record import Series
from primebook.engine.settings import Settings
from primebook.engine.snapshot.dump import dump
from primebook.engine.terms import MILLISECOND, Ticks

OPENING = [
    commands.OpenDay("2027-01-15"),
    commands.Configure("XYZ", Settings(ticks=Ticks.PENNY_NICKEL, min_quote_size=2, lead="M0")),
    commands.ListSeries(Series(1, "XYZ", "XYZ", "2069-07-16", 2000, True)),
    commands.SetLimits("M1", 18, 0, 0),
]


def any_command(chance, id):
    def price(way):
        return 280 + way * (chance.randint(1, 9) if chance.random() < 0.85 else chance.randint(-4, 25))

    draw, side = chance.random(), chance.choice(list(Side))
    if draw < 0.75:
        sides = [QuoteEntry(1, Side.BUY, price(-1), chance.randint(1, 20))]
        sides.insert(chance.randint(0, 1), QuoteEntry(1, Side.SELL, price(1), chance.randint(1, 20)))
        return commands.Quotes(f"M{chance.randrange(3)}", id, sides)
    if draw < 0.85:
        return commands.NewOrder("A", id, 1, side, chance.randint(1, 9), price(chance.choice([1, -1])), Origin.FIRM)
    if draw < 0.95:
        return commands.AwayQuote("W", id, "CBOE", 1, price(-1), 5, price(1), 5)
    return commands.PairedOrder("B", id, id + 10**6, 1, side, 50, 280)


def play(seed):
    chance, engine = random.Random(seed), Engine()
    flow = OPENING + [any_command(chance, id) for id in range(1500)]
    return [engine.apply(20 * MILLISECOND * step, each) for step, each in enumerate(flow)], dump(engine.exchange)


@pytest.mark.skipif(is_compiled(), reason="a compiled call cannot be replaced; `make test` runs this interpreted too")
@pytest.mark.parametrize("seed", range(3))
def test_moving_in_place_changes_no_event_and_no_state(seed, monkeypatch):
    moved, try_in_place = [], requote.try_in_place
    monkeypatch.setattr(requote, "try_in_place", lambda *terms: moved.append(try_in_place(*terms)) or moved[-1])
    in_place = play(seed)
    assert 100 < sum(moved) < len(moved) - 100
    monkeypatch.setattr(requote, "try_in_place", lambda *_: False)
    assert play(seed) == in_place


def test_a_large_market_takes_a_bulk_as_it_takes_its_quotes_one_by_one():
    """Only a large market reads ahead. Product IDs that share their low bits are found like any others."""
    chance = random.Random(1)
    products = [*range(1, prefetch.QUOTES_THAT_STAY_CACHED + 100), *range(2**16, 2**22, 2**16)]
    listing = [commands.ListSeries(Series(id, "XYZ", "XYZ", "2069-07-16", id, True)) for id in products]
    order = products + chance.choices([*products[-100:], 2**23], k=500)
    quotes = [
        [QuoteEntry(id, side, 280 + way * chance.randint(-1, 5), 9) for side, way in [(Side.BUY, -1), (Side.SELL, 1)]]
        for id in order
    ]

    def books(per_bulk):
        engine = Engine()
        for command in OPENING[:2] + listing:
            engine.apply(0, command)
        for start in range(0, len(quotes), per_bulk):
            engine.apply(0, commands.Quotes("M0", 1, [side for each in quotes[start:][:per_bulk] for side in each]))
        options = map(engine.exchange.options.get, products)
        return [[(order.limit, order.left) for order in each.bids.orders() + each.offers.orders()] for each in options]

    assert all(in_bulks := books(25))
    assert in_bulks == books(1)
