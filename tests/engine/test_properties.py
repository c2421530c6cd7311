import os
import subprocess
import sys
from collections import Counter

import pytest

import reference
from primebook.engine import commands, events
from primebook.engine.revisions import FIRST_REVISION, REVISION
from primebook.engine.terms import Bound, Context, Rule
from primebook.scenario import script
from primebook.scenario.player import Player
from support.invariants import Auditor
from support.mixed_flow import mixed_scenario
from support.priorities import PriorityAuditor
from support.processes import REPOSITORY
from support.scenarios import ROOT

SLICES = 2
DIGEST = """
import hashlib, reference
from primebook.scenario import player, script
digest = hashlib.sha256()
for seed in range(150):
    scenario = script.parse(reference.random_scenario(seed), "")
    playing = player.Player(scenario)
    for step in scenario.steps:
        playing.take(step)
    digest.update(repr(playing.log).encode())
print(digest.hexdigest())
"""


def audit(text, revision=REVISION):
    """Plays a scenario, and returns a count of what the checks met."""
    scenario = script.parse(text, "scenario")
    player, auditor = Player(scenario), Auditor()
    priorities = PriorityAuditor(auditor.limits)
    player.apply(commands.AdoptRules(revision))
    for number, step in enumerate(scenario.steps):
        player.log.clear()
        player.take(step)
        for _, command, happened in player.log:
            try:
                auditor.audit(player.engine.exchange, command, happened)
                priorities.audit(player.engine.exchange, command, happened)
            except AssertionError as error:
                error.add_note("\n".join(line.text for line in scenario.commands[: number + 1]))
                raise
    return auditor.seen + priorities.seen


def test_invariants_hold_in_the_reference_models_markets():
    seen = sum((audit(reference.random_scenario(seed)) for seed in range(10**6, 10**6 + 200)), Counter())
    assert set(seen) >= {events.Trade, events.AuctionEnded, events.RouteReported, events.Cancelled, Rule.OWN_INTEREST}


@pytest.mark.parametrize("first", range(SLICES))
def test_invariants_hold_in_markets_that_mix_every_mechanism(first, pytestconfig):
    seeds = range(first, pytestconfig.getoption("random_markets"), SLICES)
    seen = sum((audit(mixed_scenario(seed)) for seed in seeds), Counter())
    expected = {*Context, Bound.LEG_PRICES, events.RouteReported, "crossed", "a leg at a customer's price"}
    assert expected - set(seen) == set()


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("complex-auction-jumps-better-customer", "a taker jumps a better resting order"),
        ("complex-book-stays-crossed", "a crossed book could trade"),
        ("leftover-response-passes-customer", "a customer is passed over"),
        ("leftover-response-trades-through", "the maker trades through"),
        ("leg-prints-through-booked-customer", "a leg prints through a booked price"),
        ("returned-contracts-end-auction", "it rests above an auction"),
        ("solicitation-outside-nbbo", "the maker trades through"),
        ("stale-managed-price-trades-through", "the maker trades through"),
        ("sweep-takes-customer-first", "a customer is passed over"),
    ],
)
def test_the_invariants_catch_the_faults_of_the_first_revision(name, fault):
    text = (ROOT / "corrections" / f"{name}.scn").read_text()
    audit(text)
    with pytest.raises(AssertionError, match=f"^{fault}"):
        audit(text, FIRST_REVISION)


def test_the_same_commands_give_the_same_events_under_any_hash_seed():
    path = os.pathsep.join(filter(None, [str(REPOSITORY / "tests"), os.environ.get("PYTHONPATH")]))
    digests = {
        subprocess.check_output(
            [sys.executable, "-P", "-c", DIGEST], env=os.environ | {"PYTHONHASHSEED": seed, "PYTHONPATH": path}
        )
        for seed in ("1", "2")
    }
    assert len(digests) == 1
