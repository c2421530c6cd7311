import shutil

import pytest

from support.processes import REPOSITORY, primebook


@pytest.fixture
def data(tmp_path):
    return shutil.copytree(REPOSITORY / "tests/fixtures/format-1", tmp_path / "data")


def test_replay_checks_the_journal(data):
    result = primebook("replay", data)
    assert result.returncode == 0
    assert "over 2 trading days: all events agree" in result.stdout


def test_the_history_of_an_order(data):
    lines = primebook("replay", data, "--order", "BR01:1", "--day", 1).stdout.splitlines()
    assert [line[28:] for line in lines[:-1]] == [
        "firm order, day: buy 15 XYZ 2027-01-15 18 call at 1.10",
        "BR01:1 bought 10 at 1.10 from MM01:2 (quote)  # priority interest, filled in full, as the 15 left cover the "
        "group's 10, 514(e)(1)",
        "cancel of order 1",
        "cancelled 5: requested  # its member cancelled it",
    ]


def test_the_history_of_an_auction(data):
    output = primebook("replay", data, "--auction", 1, "--day", 1).stdout
    assert output.startswith("Complex Auction 1 of day 1: +1 XYZ 2027-01-15 18 call / -1 XYZ 2027-01-15 20 call\n")
    assert "+100.0 ms  ended: timer" in output


@pytest.mark.parametrize(
    ("place", "flags", "message"), [("", ["--auction", 99], "no such"), ("other", [], "no journal")]
)
def test_asking_for_what_is_not_there(data, place, flags, message):
    result = primebook("replay", data / place, *flags)
    assert result.returncode == 1
    assert message in result.stderr


def test_the_history_of_a_quote_gives_its_sides(data):
    first = primebook("replay", data, "--order", "MM01:2", "--day", 1).stdout.splitlines()[0]
    assert "sell 10 XYZ 2027-01-15 18 call at 1.10" in first
