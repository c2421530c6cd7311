"""The reference model agrees with the scenario files, and its random scenarios reach every kind of outcome."""

from pathlib import Path

import pytest

import reference

SCENARIOS = Path(__file__).parent.parent / "scenarios"
FILES = sorted(path for path in SCENARIOS.rglob("*.scn") if path.relative_to(SCENARIOS).parts[0] != "complex")

REJECTS = """duplicate_id halted bad_size bad_price bad_terms unknown_order in_auction routing not_eligible
auction_in_progress managed_interest crossed_market penny_wide bad_stop behind_book no_auction wrong_side
worse_than_stop crosses_book"""
ENDINGS = "timer halt response_at_book quote_lock marketable improved through_stop done away_moved"


def written_outcomes(text):
    commands = []
    for line in text.splitlines():
        line = line.partition("#")[0].strip()
        if line.startswith("="):
            commands[-1].append(" ".join(line[1:].split()))
        elif line:
            commands.append([])
    return [sorted(outcomes) for outcomes in commands]


def test_scenario_files_are_found():
    assert FILES


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.relative_to(SCENARIOS).as_posix())
def test_model_reproduces_scenario(path):
    text = path.read_text(encoding="utf-8")
    assert reference.play(text) == written_outcomes(text)


def test_seed_fixes_the_scenario():
    assert reference.random_scenario(1) == reference.random_scenario(1) != reference.random_scenario(2)


def test_random_scenarios_reach_every_reason():
    played = [reference.play(reference.random_scenario(seed)) for seed in range(150)]
    lines = [line.split() for scenario in played for outcomes in scenario for line in outcomes]
    assert {words[2] for words in lines if words[0] == "reject"} == set(REJECTS.split())
    assert {words[2] for words in lines if words[0] == "end"} == set(ENDINGS.split())
