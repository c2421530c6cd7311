import pytest

from primebook.config.text import InputError
from primebook.scenario import script
from support.processes import primebook
from support.scenarios import ROOT

EXAMPLE = ROOT / "published/2017-22-example-1.scn"


@pytest.mark.parametrize("flags", [[], ["--live"]])
def test_run_explains_fills(flags):
    result = primebook("run", *flags, EXAMPLE)
    assert (result.returncode, result.stderr) == (0, "")
    assert "# contra, 50% of 20, one other participant, 515A(a)(2)(iii)(H)" in result.stdout


def test_a_difference_is_a_diff_and_status_1(tmp_path):
    (tmp_path / "s.scn").write_text("order A firm buy 1 1.00\norder B firm sell 1 1.00\nshow\n= bbo 1.00x1 -\n")
    result = primebook("run", "s.scn", cwd=tmp_path)
    assert result.returncode == 1
    assert result.stderr.splitlines()[2:] == [
        "@@ s.scn:2: order B firm sell 1 1.00",
        "+= trade A B 1 1.00",
        "@@ s.scn:3: show",
        "-= bbo 1.00x1 -",
        "+= bbo - -",
    ]


def test_a_malformed_file_is_status_2_and_runs_nothing(tmp_path):
    (tmp_path / "s.scn").write_text("show\nprime A buy lots 1.05\n")
    result = primebook("run", "s.scn", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert "s.scn:2: 'lots' is not a whole number\n  expected: prime ID buy|sell SIZE PRICE [limit=P]" in result.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ordr A firm buy 1 1.00", "did you mean order"),
        ("order A firm buy 1", "PRICE|market is missing"),
        ("order A buy 10 1.05", "ORIGIN is missing: give one of customer"),
        ("order A buy 10 1.05 ioc", "ORIGIN is missing"),
        ("option A XYZ XYZ270115C00050000", "not an OCC symbol"),
        ("quote MM 1.00x10", "ASK is missing: give PRICExSIZE"),
        ("order A firm 10 1.05", "buy|sell is missing"),
        ("order A frim buy 10 1.05", "'frim' is not one of customer"),
        ("order A firm buy 1 1.005", "at most two decimals"),
        ("order A firm buy 1.5 1.00", "not a whole number"),
        ("order A firm buy 1 1.00 gtc ioc", "'ioc' cannot follow 'gtc'"),
        ("order A firm buy 1 1.00 dnr DNR", "cannot follow"),
        ("order A firm buy 1 1.00 last", "unknown word 'last'"),
        ("order A firm buy 1 1.00 on=JUL", "unknown name 'JUL'"),
        ("respond A firm buy 1 market", "not a price"),
        ("halt ABC", "no option has the underlying"),
        ("wait -1", "cannot be negative"),
        ("away CBOE 0.00x1 -", "an away price"),
        ("set response_ms 99", "from 100 to 1000, not 99"),
        ("set ticks dime", "one of penny, penny_nickel, nickel_dime"),
        ("show\nset mini true", "before any other command"),
        ("show\noption A XYZ 2027-07-16 20 call", "first option line"),
        ("option A XYZ 2027-07-16 20 call\noption A XYZ 2027-07-16 25 call", "declared twice"),
        ("= bbo - -", "must follow a command"),
        ("show\n= trade A B 1", "expected: = trade BUYER SELLER SIZE PRICE"),
    ],
)
def test_malformed_lines(text, cause):
    with pytest.raises(InputError) as caught:
        script.parse(text, "s.scn")
    assert str(caught.value).startswith(f"s.scn:{len(text.splitlines())}: ")
    assert cause in str(caught.value)


@pytest.mark.parametrize(("lead", "is_noted"), [("mm1", True), ("MM1", False), ("MM2", False)])
def test_a_lead_that_differs_from_a_maker_only_in_case_draws_a_note(tmp_path, lead, is_noted):
    (tmp_path / "s.scn").write_text(f"set lead {lead}\nquote MM1 1.00x10 1.05x10\n")
    assert ("did you mean MM1?" in primebook("run", "s.scn", cwd=tmp_path).stdout) == is_noted
