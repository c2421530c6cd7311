"""A quote that is moved in place has the same result as one that is taken out and entered again."""

import random

import pytest

from primebook import Origin, Side
from primebook.engine import commands
from primebook.engine.commands import QuoteEntry
from primebook.engine.continuous import requote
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
