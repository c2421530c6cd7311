"""A minute of the simulator. `make simulate` runs as many seeds as are asked for."""

import pytest

from primebook.gateway.fix import resending
from simulator.world import Failure, simulate

SEEDS_PER_TEST = 20


@pytest.mark.parametrize("first", range(1, 121, SEEDS_PER_TEST))
def test_the_venue_keeps_its_promises(first):
    worlds = [simulate(seed) for seed in range(first, first + SEEDS_PER_TEST)]
    assert all(world.ledger.requests for world in worlds)
    assert sum(len(world.record.trades) for world in worlds) > 10 * SEEDS_PER_TEST
    assert all(any(world.happenings[each] for world in worlds) for each in ("crash", "backup through", "damaged"))


def test_a_seed_gives_the_same_journal_every_time():
    digests = [simulate(seed).record.digest.digest() for seed in (7, 8, 9, 9, 8, 7)]
    assert digests == digests[::-1] and len(set(digests)) == 3


def test_a_broken_promise_is_found_and_names_its_seed(monkeypatch):
    monkeypatch.setattr(resending, "_messages_of", lambda chunk: [])
    with pytest.raises(Failure, match=r"seed \d+: .* was sent a gap fill in place of"):
        for seed in range(1, 20):
            simulate(seed)
