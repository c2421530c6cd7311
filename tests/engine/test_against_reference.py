"""The engine against the reference model. `--random-scenarios 50000 --timeout 0` makes it a long run."""

import pytest

import reference
from primebook.scenario import script
from primebook.scenario.player import play

SLICES = 4


@pytest.mark.parametrize("first", range(SLICES))
def test_random_scenarios_give_the_same_outcomes(first, pytestconfig):
    for seed in range(first, pytestconfig.getoption("random_scenarios"), SLICES):
        text = reference.random_scenario(seed)
        scenario = script.parse(text, f"seed {seed}")
        for line, ours, theirs in zip(scenario.commands, play(scenario), reference.play(text), strict=True):
            assert sorted(outcome.text for outcome in ours) == theirs, f"seed {seed}, line {line.number} of\n{text}"
