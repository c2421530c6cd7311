"""Series files as exchanges and vendors publish them."""

from datetime import date

import pytest

from primebook.config.series_file import parse_series, read_series
from primebook.config.text import InputError
from support.processes import REPOSITORY

SAMPLES = sorted(path for path in (REPOSITORY / "tests/series").iterdir() if path.suffix != ".md")
EXPIRING_IN_2069 = ("bloomberg-tickers", "ibkr-contracts", "optionmetrics", "thetadata-thousandths")
SDS, SDS1 = "SDS360118C00020000", "SDS1360118C00020000"


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_each_published_shape_lists_its_four(path):
    warnings = []
    listings = read_series(path, warnings.append)
    expiry = date(2069, 7, 19) if path.stem in EXPIRING_IN_2069 else date(2036, 1, 18)
    assert len(warnings) == (1 if path.stem == "thetadata-thousandths" else 0)
    assert sorted((each.underlying, each.expiry, each.strike, each.call) for each in listings) == [
        ("XYZ", expiry, strike, call) for strike in (2000, 2250) for call in (False, True)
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
        "SDS US 01/18/36 C15 Equity (new)\nSDS US 01/18/36 C20 Equity",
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


@pytest.mark.parametrize(
    "text",
    [
        "underlying,expiry,strike,type",
        "Symbol\n",
        "root;expiration;strike;right\n;;;\n# none today\n",
        "Series Search Results for SDS\nProductSymbol\tyear\tMonth\tDay\tInteger\tDec\tC/P\n",
    ],
)
def test_a_file_with_only_a_header_draws_a_warning(text):
    warnings = []
    assert parse_series(text, "file", warnings.append) == []
    assert warnings == ["file: has a header but no rows, so it lists no series"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("XYZ US 01/02/36 C22.5 Equity", ("XYZ", "XYZ", 2250)),
        ("Security;Last\nbrk/b us 1/2/36 c500 equity;1,5", ("BRKB", "BRKB", 50_000)),
        ("ticker,underlying\nSPXW 01/02/36 C5000 Index,SPX Index", ("SPX", "SPXW", 500_000)),
        ("ticker,expiry,strike,type\nXYZ US 01/02/36 C.5 Equity,01/02/2036,500,Call", ("XYZ", "XYZ", 50)),
        ("security,expiry,strike,type\nXYZ US 01/02/36 C20 Equity,01/02/2036,20,Call", ("XYZ", "XYZ", 2000)),
        ("class,expiry,strike,type,hedge\nXYZ,20360102,20,C,ABC US 01/02/36 P5 Equity", ("XYZ", "XYZ", 2000)),
        ("class,root,expiry,strike,type,symbol\nX,XW,20360102,20,C,X US 01/02/36 C20 Equity", ("X", "XW", 2000)),
        ("symbol,code\nSPX US 01/02/36 C5000 Index,SPXW360102C05000000", ("SPXW", "SPXW", 500_000)),
    ],
)
def test_a_bloomberg_ticker_gives_the_terms_unless_it_is_an_aside(text, expected):
    (listing,) = parse_series(text, "file", pytest.fail)
    assert (listing.underlying, listing.root, listing.strike) == expected
    assert (listing.expiry, listing.call) == (date(2036, 1, 2), True)


@pytest.mark.parametrize(
    ("ticker", "message"),
    [
        ("XYZ US 18/01/36 C20 Equity", "has no valid MM/DD/YY expiry"),
        ("XYZ US 01/18/36 X20 Equity", "is not a Bloomberg ticker"),
        ("XYZ US 01/18/36 C20.125 Equity", "is not a whole number of cents"),
    ],
)
def test_a_mistyped_bloomberg_ticker_is_refused(ticker, message):
    with pytest.raises(InputError, match=f"file:2: .*{message}"):
        parse_series(f"XYZ US 01/18/36 C20 Equity\n{ticker}", "file")


def test_optionmetrics_symbols_give_the_root_and_its_share_class_is_no_underlying():
    text = (
        "secid,symbol,exdate,cp_flag,strike_price,root,ticker,class\n"
        "1,SPX 360118C5000000,20360118,C,5000000,,SPX,\n"
        "1,SPXW 360118C5000000,20360118,C,5000000,,SPX,\n"
        "2,GOOGL 360118C95000,20360118,C,95000,,GOOGL,A\n"
    )
    found = [(each.underlying, each.root, each.strike) for each in parse_series(text, "file", pytest.fail)]
    assert found == [("SPX", "SPX", 500_000), ("SPX", "SPXW", 500_000), ("GOOGL", "GOOGL", 9500)]


def test_an_exdate_is_an_expiry_only_in_optionmetrics_files():
    with pytest.raises(InputError, match="has no expiry column"):
        parse_series("ticker,ex_date,strike,type\nXYZ,2036-01-18,20,C", "file")
