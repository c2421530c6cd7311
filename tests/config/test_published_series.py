"""Series files as exchanges and vendors publish them."""

from datetime import date

import pytest

from primebook.config.series_file import parse_series, read_series
from primebook.config.text import InputError
from support.processes import REPOSITORY

SAMPLES = sorted(path for path in (REPOSITORY / "tests/series").iterdir() if path.suffix != ".md")
SDS, SDS1 = "SDS360118C00020000", "SDS1360118C00020000"


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_each_published_shape_lists_its_four(path):
    listings = read_series(path, warn=pytest.fail)
    assert sorted((each.underlying, each.expiry, each.strike, each.call) for each in listings) == [
        ("XYZ", date(2036, 1, 18), strike, call) for strike in (2000, 2250) for call in (False, True)
    ]


@pytest.mark.parametrize(
    "text",
    [
        f"ticker,expiry,strike,type,code\nSDS,2036-01-18,20,C,{SDS}\nSDS,2036-01-18,20,C,{SDS1}",
        f"ticker,underlying_ticker,expiration_date,strike_price,contract_type\n"
        f"O:{SDS},SDS,2036-01-18,20,call\nO:{SDS1},SDS,2036-01-18,20,call",
        f"underlying;expiry;strike;type;symbol\nSDS;2020-01-01;99;put;{SDS}\nSDS;;;;{SDS1}",
        f"class|left|right\nSDS|{SDS}|{SDS1}\nclass|left|right",
        f"# two roots\n{SDS},SDS\n{SDS1},SDS",
        "Series Search Results for SDS\nProductSymbol\tyear\tMonth\tDay\tInteger\tDec\tC/P\n"
        "SDS\t\t2036\t01\t18\t20\t000\tC\t0\nSDS1\t\t2036\t01\t18\t20\t000\tC\t0",
    ],
)
def test_two_roots_at_one_expiry_and_strike_stay_two(text):
    found = [(each.underlying, each.root, each.strike, each.call) for each in parse_series(text, "", pytest.fail)]
    assert found == [("SDS", "SDS", 2000, True), ("SDS", "SDS1", 2000, True)]


@pytest.mark.parametrize(
    ("text", "strikes"),
    [
        ("class;expiry;strike;type\nX;Fri Jan 18 2036;20,000;C\nX;2036-01-18;22,5;C", [2000, 2250]),
        ("class\texpiry\tstrike\ttype\nX\t2036-01-18\t20.000\tC\nX\t2036-01-18\t1000.000\tC", [2000, 100_000]),
        (f"{SDS},1.15,1.20\n{SDS.replace('200', '250')},0.50,0.55", [2000, 2500]),
    ],
)
def test_the_rest_of_a_file_settles_what_a_row_means(text, strikes):
    assert [each.strike for each in parse_series(text, "")] == strikes


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("ticker,expiration,strike,kind\nXYZ,2036-01-18,20,call", "the header on line 1 has no type column"),
        ("Chain\nticker,bid,ask\nXYZ,1,2", "the header on line 2 has no expiry or strike or type column"),
        ("expiry,strike,type\n2036-01-18,20,call", "file:1: no series found: the header has no underlying column"),
        ("a,b\n1,2", "have neither of these: a column of OCC symbols, or a header"),
        (f"{SDS[:-1]}\n{SDS1}", "file:1: 'SDS360118C0002000' is not an OCC symbol"),
        (f"Calls,Puts\n{SDS},{SDS1}\n{SDS},SDS3601", "file:3: 'SDS3601' is not an OCC symbol"),
        (f"code,bid\n{SDS},1\n,2", "file:3: has no OCC symbol"),
        (f"code,bid\noops,1\n{SDS},1", "file:2: 'oops' is not an OCC symbol"),
        (f"symbol\n#N/A\n{SDS}", "file:2: '#N/A' is not an OCC symbol"),
        (f"code,class,expiry,strike,type\n{SDS},SDS,,,\n{SDS1}0,SDS,2036-01-18,20,C", "file:3: .* not an OCC symbol"),
        ("class;expiry;strike;type\nX;18.01.2036;20.000;C", "three decimals or be in thousands"),
    ],
)
def test_a_refusal_names_what_is_missing_or_wrong(text, message):
    with pytest.raises(InputError, match=message):
        parse_series(text, "file")


@pytest.mark.parametrize(
    "text",
    [
        f"{SDS} (new)\n{SDS1}",
        f".SDS360118C20\n{SDS1}",
        "X,2036-01-18,15,call\nclass,expiry,strike,type\nX,2036-01-18,20,C",
    ],
)
def test_a_series_above_the_table_is_named(text):
    warnings = []
    assert len(parse_series(text, "file", warnings.append)) == 1
    assert warnings == ["file:1: looks like a series, but is above the table and is not listed"]


def test_a_stray_quotation_mark_swallows_no_row():
    header = "class,expiry,strike,type,note\n"
    assert len(parse_series(f'{header}X,2036-01-18,20,C,"two\nlines"\nX,2036-01-18,22,C,', "file")) == 2
    with pytest.raises(InputError, match="file:2: a quotation mark here is not closed"):
        parse_series(f'{header}X,2036-01-18,20,C,"new\nX,2036-01-18,22,C,a', "file")
