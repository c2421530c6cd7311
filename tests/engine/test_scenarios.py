import re

import pytest

from primebook.scenario import script
from primebook.scenario.player import play
from primebook.scenario.transcript import transcript
from support.scenarios import FILES, SIMPLE_FILES, check, mirror, name


@pytest.mark.parametrize("path", FILES, ids=name)
def test_scenario(path):
    check(path.read_text())


@pytest.mark.parametrize("path", SIMPLE_FILES, ids=name)
def test_mirror_image(path):
    check(mirror(path.read_text()))


@pytest.mark.parametrize("path", FILES, ids=name)
def test_a_transcript_is_a_scenario_with_every_fill_explained(path):
    scenario = script.read(path)
    text = transcript(scenario, play(scenario))
    check(text)
    assert all(re.search(r" # .*5(03|1\d)", line) for line in text.splitlines() if line.startswith("= trade"))


@pytest.mark.parametrize(
    ("commands", "notes"),
    [
        (
            "prime A buy 20 1.05\nrespond R mm sell 20 1.05\nwait 100",
            [
                "contra, 50% of 20, one other participant, 515A(a)(2)(iii)(H)",
                "professional interest, alone in its group, all 10 left, 515A(a)(2)(iii)(D)",
            ],
        ),
        (
            "quote A 1.00x9 1.10x20\nquote B 1.00x9 1.10x10\norder C customer sell 1 1.10\norder X firm buy 11 1.10",
            [
                "Priority Customer, in time order, 1 of the 11 left, 514(d)(1)",
                "priority interest, pro rata, 10 x 20/30 = 6 rounded down, plus an odd contract, 514(e)(1)",
                "priority interest, pro rata, 10 x 10/30 = 3 rounded down, 514(e)(1)",
            ],
        ),
        (
            "prime A buy 20 1.05\nrespond R firm sell 500 1.04\nwait 100",
            [
                "professional interest, 500 capped at the auction size of 20; gets 20, as the 20 left cover the "
                "group's 20, 515A(a)(2)(iii)(D)"
            ],
        ),
        (
            "prime A buy 1 1.05\nrespond R firm sell 1 1.05\nrespond S firm sell 1 1.05\nwait 100",
            ["contra, the one-contract minimum, as 40% of 1 is less, 2 other participants, 515A(a)(2)(iii)(H)"],
        ),
        (
            "prime A buy 5 1.05\nrespond R firm sell 5 1.05\norder U firm sell 5 1.02",
            [
                "the order that ended the auction, at the midpoint of 1.05 and 1.02, rounded toward 1.02, 5 of the 5 "
                "left, 515A(a)(2)(iii)(F), (G)"
            ],
        ),
        (
            "prime A buy 5 1.05\nrespond R firm sell 1 1.00\nrespond S firm sell 5 1.05\norder U firm sell 5 1.04",
            [
                "professional interest, filled in full, as the 5 left cover the group's 1, 515A(a)(2)(iii)(D)",
                "the order that ended the auction, at its own limit, which the midpoint of 1.00 and 1.04 would go "
                "through, 4 of the 4 left, 515A(a)(2)(iii)(F), (G)",
            ],
        ),
        (
            "solicit A buy 500 1.05\nrespond R firm sell 500 1.02\naway X 1.04x1 -\nwait 100",
            [
                "professional interest, moved to the away bid, filled in full, as the 500 left cover the group's 500, "
                "515A(a)(2)(iii)(D); in place of the solicited order, 515A(b)(2)(iii)"
            ],
        ),
        (
            "set auto_match_leftover limit\naway X 1.03x1 -\nprime A buy 5 1.05 auto=1.01\nwait 100",
            ["contra, the balance of 5, at the away bid, short of its auto-match limit, 515A(a)(2)(iii)(I)"],
        ),
    ],
)
def test_explanations_give_the_rule_and_the_arithmetic(commands, notes):
    assert [note for outcome in play(script.parse(commands, ""))[-1] for note in outcome.notes] == notes
