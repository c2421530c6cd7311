import re

import pytest

from primebook.config.text import InputError
from primebook.scenario import script
from primebook.scenario.player import play
from primebook.scenario.transcript import transcript
from support.scenarios import FILES, SIMPLE_FILES, check, mirror, name

SPREAD = """
option A XYZ 2027-07-16 20 call
option B XYZ 2027-07-16 25 call
strategy S +1 A -1 B
quote MA 2.00x10 2.10x10 on=A
quote MB 1.00x10 1.10x10 on=B
"""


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
    assert notes_on("trade", commands) == notes


def notes_on(word, commands):
    outcomes = [outcome for step in play(script.parse(commands, "")) for outcome in step]
    return [note for outcome in outcomes if outcome.words[0] == word for note in outcome.notes]


@pytest.mark.parametrize(
    ("commands", "note"),
    [
        (
            "quote Q 1.00x50 1.04x50\naway X - 1.06x1\norder B firm buy 60 1.04 ioc",
            "its limit is 1.04, and we have no offer left",
        ),
        (
            "away X - 1.03x1\norder B firm buy 5 1.04 ioc",
            "the away offer, 1.03, comes first, and it may not be routed; we have no offer left",
        ),
        (
            "prime A buy 20 1.05\nrespond R mm sell 20 1.05\nwait 100",
            "tier 3; the contra at 1.05 took 10; it got 10 of the 20: alone in its group, all 10 left",
        ),
        (
            "prime A buy 5 1.05\nrespond R firm sell 5 1.05\norder U firm sell 5 1.02",
            "tier 3; the order that ended the auction at 1.03 took all 5; it stood at 1.05",
        ),
        (
            "quote Q 1.00x50 1.09x50\nprime A buy 50 1.05\nrespond MM01 mm sell 50 1.04\n"
            "respond R mm sell 50 1.04 member=Q\nwait 100",
            "tier 3; priority responses at 1.04 took all 50; MM01 held no priority quote",
        ),
        ("order A firm buy 5 1.00\ncancel A", "its member cancelled it"),
        (
            f"{SPREAD}prime P buy 50 2.05 on=A\norder C customer buy 5 1.10 ioc on=S",
            "the legs' prices are within 1.10, but an auction holds one of them; the strategy book is empty",
        ),
        (
            f"{SPREAD}away X 1.01x1 - on=B\norder C customer buy 5 1.10 ioc on=S",
            "the legs' prices are within 1.10, but an away market has a better price for one of them; the strategy "
            "book is empty",
        ),
        (
            f"{SPREAD}order C customer buy 15 1.50 protect=1 on=S",
            "the legs could not fill it at its protection limit of 1.12, and the strategy book is empty",
        ),
        (
            "stp F\norder C customer sell 5 1.00\norder O firm sell 5 1.00 member=F\norder B firm buy 5 1.00 member=F",
            "its firm's incoming interest reached its price, and the firm prevents self-trades",
        ),
        (
            "quote M 1.00x9 1.20x9\naway X - 1.10x5\norder C customer buy 5 1.10\nrespond R broker sell 9 1.00",
            "it trades only with its route timer, and none of our best bid, 1.00, is on one",
        ),
    ],
)
def test_what_is_cancelled_says_why_it_got_no_more(commands, note):
    assert notes_on("cancelled", commands)[0] == note


@pytest.mark.parametrize(
    ("commands", "note"),
    [
        ("away X 1.00x1 1.06x1\nprime A buy 50 1.10", "1.10 is above the national offer, 1.06"),
        ("away X 1.00x1 1.06x1\nprime A sell 50 0.99", "0.99 is below the national bid, 1.00"),
        ("prime A buy 50 1.10 limit=1.08", "1.10 is above the agency order's limit, 1.08"),
        ("prime A buy 5 1.05\nwait 30\nprime B buy 5 1.05", "an auction holds the option for up to 70 ms more"),
        ("prime A buy 5 1.05\nrespond R firm sell 5 1.06", "1.06 is above the initiating price, 1.05"),
        ("solicit A buy 499 1.05", "499 is under a solicitation's least size, 500"),
        ("set ticks nickel_dime\norder A firm buy 1 3.05", "3.05 is not a multiple of the tick there, 0.10"),
    ],
)
def test_a_reject_gives_its_numbers(commands, note):
    assert notes_on("reject", commands) == [note]


@pytest.mark.parametrize("path", FILES, ids=name)
def test_no_cancel_or_reject_goes_unexplained(path):
    outcomes = [outcome for step in play(script.parse(path.read_text(), "")) for outcome in step]
    assert [each.text for each in outcomes if each.words[0] in ("cancelled", "reject") and not each.notes] == []


@pytest.mark.parametrize(
    ("commands", "cause"),
    [
        ("firm F A", "two or more different MPIDs"),
        ("firm F A A", "two or more different MPIDs"),
        ("order A firm buy 1 1.00\nfirm F A B", "'A' has been"),
        ("firm F A B\nfirm G B C", "'B' has been"),
        ("firm F A B\nfirm F C D", "declared twice"),
    ],
)
def test_a_firm_is_declared_once_and_before_its_mpids_are_used(commands, cause):
    with pytest.raises(InputError, match=cause):
        script.parse(commands, "")
