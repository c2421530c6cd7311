"""Strikes in dollars and strikes in thousandths of a dollar."""

import pytest

from primebook.config.series_file import parse_series
from primebook.config.text import InputError

PLAIN = "underlying,expiry,strike,type"
THETADATA = "root,expiration,strike,right"
OPTIONMETRICS = "ticker,exdate,strike_price,cp_flag"
REMEDY = "head the column strike_thousandths or strike_dollars to say which"


def read(header, underlying, strikes):
    rows = [f"{underlying},20360118,{strike},C" for strike in strikes.split()]
    warnings = []
    return [each.strike / 100 for each in parse_series("\n".join([header, *rows]), "file", warnings.append)], warnings


@pytest.mark.parametrize(
    ("header", "underlying", "strikes", "expected"),
    [
        (OPTIONMETRICS, "XYZ", "20000 22500", [20, 22.5]),
        (OPTIONMETRICS, "XYZ", "20000.0 22500.0", [20, 22.5]),
        (OPTIONMETRICS, "XYZ", "500", [0.5]),
        (OPTIONMETRICS, "F", "11820 12000 12820", [11.82, 12, 12.82]),
        (OPTIONMETRICS, "NDX", "20000000", [20_000]),
        (THETADATA, "XYZ", "95000 100000", [95, 100]),
        (THETADATA, "NDXP", "20000000 20010000", [20_000, 20_010]),
        ("class,expiry,Strike (thousandths),type", "XYZ", "250 20000", [0.25, 20]),
    ],
)
def test_thousandths_that_the_file_shows_are_read_without_a_warning(header, underlying, strikes, expected):
    assert read(header, underlying, strikes) == (expected, [])


@pytest.mark.parametrize("header", [PLAIN, THETADATA, OPTIONMETRICS])
@pytest.mark.parametrize(
    ("underlying", "strikes"),
    [("XYZ", "20 22.5"), ("SPY", "600"), ("NDX", "20000 22500"), ("BKNG", "5000 5020 5040"), ("BKNG", "5005 6005")],
)
def test_dollars_are_dollars_under_any_header(header, underlying, strikes):
    assert read(header, underlying, strikes) == ([float(strike) for strike in strikes.split()], [])


def test_a_plain_file_of_one_strike_of_500_is_in_dollars():
    assert read(PLAIN, "SPY", "500") == ([500], [])


def test_thetadatas_thousandths_that_could_be_dollars_draw_a_warning():
    reading = "strikes are read as thousandths, as in ThetaData's older files, so 22500 is listed as 22.50"
    assert read(THETADATA, "XYZ", "20000 22500") == ([20, 22.5], [f"file: {reading}; {REMEDY}"])


@pytest.mark.parametrize(
    ("header", "strikes"),
    [(PLAIN, "20000 22500"), (THETADATA, "500"), (THETADATA, "20 20000 22500"), (OPTIONMETRICS, "20 20000 22500")],
)
def test_dollars_that_could_be_thousandths_draw_a_warning(header, strikes):
    listed, (warning,) = read(header, "XYZ", strikes)
    assert listed == [float(strike) for strike in strikes.split()]
    assert warning.startswith("file: strikes are read as dollars, but may be in thousandths")
    assert warning.endswith(REMEDY)


def test_the_heading_that_a_warning_asks_for_ends_it():
    assert read("root,expiration,strike_dollars,right", "XYZ", "20000") == ([20_000], [])
    assert read("root,expiration,strike_thousandths,right", "XYZ", "20000") == ([20], [])


@pytest.mark.parametrize(("first", "second", "expected"), [(20000, 22500, 2250), (20, 22500, 2_250_000)])
def test_a_symbol_gives_the_unit_for_the_rows_that_have_none(first, second, expected):
    text = f"{PLAIN},code\nXYZ,20360118,{first},C,XYZ360118C00020000\nXYZ,20360118,{second},C,"
    assert [each.strike for each in parse_series(text, "file", pytest.fail)] == [2000, expected]


@pytest.mark.parametrize(
    ("header", "strikes", "message"),
    [
        (PLAIN, "95000 100000", "file:3: .* not '100000'; if the strikes are in thousandths, head the column"),
        (THETADATA, "20 25 300000", "file:4: a strike must be from 0.01 to 99999.99"),
        (OPTIONMETRICS, "20000 22500 20625", "file:4: strike '20625', in thousandths of a dollar, is not a whole"),
        (OPTIONMETRICS, "20000 n/a", "file:3: strike 'n/a' is not a price"),
    ],
)
def test_a_strike_that_does_not_fit_the_unit_is_refused(header, strikes, message):
    with pytest.raises(InputError, match=message):
        read(header, "XYZ", strikes)
