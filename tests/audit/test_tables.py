"""`primebook export` and `primebook days`, read back as an analyst would."""

import csv
import io
import json
from contextlib import AsyncExitStack

import pandas
import pytest
import uvloop

from primebook import Origin, RequestRejected, Side, TimeInForce
from support.api import open_api
from support.harness import Harness, at, eventually
from support.processes import primebook

CALL, PUT = "XYZ690716C00020000", "ABC690716P00050000"
READERS = {
    "csv": pandas.read_csv,
    "jsonl": lambda path: pandas.read_json(path, lines=True),
    "parquet": pandas.read_parquet,
}


async def trade(directory):
    async with AsyncExitStack() as stack:
        venue = Harness(stack, directory)
        await venue.start(
            start=at("2027-01-04 10:00"), venue={"options": [CALL, PUT]}, classes={}, settings={"ticks": "penny_nickel"}
        )
        first, second, maker, away = [await venue.member(name) for name in ("BRK01", "BRK02", "MM001", "AWAY1")]
        await away.away_quote("CBOE", CALL, (100, 10), (106, 10))
        await first.prime(CALL, Side.BUY, 50, 105, account="=1+1")
        await maker.equote(CALL, Side.SELL, 30, 104, type="A", event=1)
        await first.advance_clock(100)
        await second.order(PUT, Side.SELL, 9, 200, origin=Origin.FIRM, time_in_force=TimeInForce.GTC, account="HOUSE")
        await first.order(PUT, Side.BUY, 2, 200)
        await first.order(PUT, Side.BUY, 3, 199, time_in_force=TimeInForce.IOC)
        with pytest.raises(RequestRejected):
            await first.order(PUT, Side.BUY, 1, 301)
        await second.advance_clock(24 * 3_600_000)
        await eventually(lambda: venue.venue.exchange.day == 2)
        await first.order(PUT, Side.BUY, 4, 200)
        api = await open_api(venue)
        await api("POST", "/api/trades/3/bust", json={"reason": "in error", "day": 1})
        await api("POST", "/api/trades/1/adjust", json={"price": 195, "size": 3, "reason": "agreed"})
        return venue.data


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return uvloop.run(trade(tmp_path_factory.mktemp("venue")))


def rows(data, table, *flags):
    result = primebook("export", data, table, "--format", "jsonl", *flags)
    assert result.returncode == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


def columns(rows, *names):
    return [tuple(row[name] for name in names) for row in rows]


def test_trades_have_what_clearing_needs_and_follow_corrections(data):
    trades = rows(data, "trades")
    assert columns(
        trades, "day", "symbol", "size", "price", "status", "buyer_mpid", "seller_mpid", "seller_account"
    ) == [
        (1, CALL, 30, 1.04, "made", "BR01", "MM01", ""),
        (1, CALL, 20, 1.05, "made", "BR01", "BR01", ""),
        (1, PUT, 0, 2.0, "busted", "BR01", "BR02", "HOUSE"),
        (2, PUT, 3, 1.95, "adjusted", "BR01", "BR02", "HOUSE"),
    ]
    assert columns(
        trades[:1], "time", "buyer_origin", "buyer_account", "national_bid", "national_offer", "auction"
    ) == [("2027-01-04T15:00:00.100000Z", "customer", "=1+1", 1.0, 1.06, 1)]
    assert trades[0]["rule"].startswith("515A")


def test_orders_say_how_they_ended(data):
    assert columns(rows(data, "orders", "--class", "abc"), "size", "status", "filled", "reason", "why") == [
        (2, "busted", 0, "", "a bust or an adjustment took back 2"),
        (3, "cancelled", 0, "unfilled", "its limit is 1.99, and our best offer is 2.00"),
        (1, "rejected", 0, "bad_price", "3.01 is not a multiple of the tick there, 0.05"),
        (4, "filled", 3, "", "a bust or an adjustment took back 1"),
        (9, "open", 3, "", "a bust or an adjustment took back 3"),
    ]


def test_auctions_hold_their_responses(data):
    (auction,) = rows(data, "auctions")
    assert columns([auction], "kind", "filled", "average_price", "contra_filled", "ending") == [
        ("prime", 50, 1.044, 20, "timer")
    ]
    assert columns(auction["responses"], "mpid", "price", "filled") == [("MM01", 1.04, 30)]


@pytest.mark.parametrize(
    ("flags", "wanted"),
    [
        ("--day 2", [(2, 1)]),
        ("--to 20270104 --class ABC", [(1, 3)]),
        ("--from 2027-01-05", [(2, 1)]),
        ("--mpid mm01", [(1, 1)]),
    ],
)
def test_filters(data, flags, wanted):
    assert columns(rows(data, "trades", *flags.split()), "day", "trade") == wanted


@pytest.mark.parametrize("format", READERS)
@pytest.mark.parametrize(("table", "sizes"), [("trades", 53), ("orders", 149), ("auctions", 50)])
def test_pandas_reads_each_format(data, tmp_path, format, table, sizes):
    path = tmp_path / f"it.{format}"
    assert primebook("export", data, table, "-o", path).returncode == 0
    frame = READERS[format](path)
    assert frame["size"].sum() == sizes
    assert pandas.to_datetime(frame["time"]).min().year == 2027


def test_text_stays_text_in_a_spreadsheet(data):
    first = next(csv.DictReader(io.StringIO(primebook("export", data, "trades").stdout)))
    assert first["buyer_account"] == "'=1+1"


@pytest.mark.parametrize(("flags", "message"), [("--day 9", "no day 9"), ("--class XY", "XYZ")])
def test_a_failed_export_leaves_the_old_file(data, tmp_path, flags, message):
    (path := tmp_path / "it.csv").write_text("kept")
    result = primebook("export", data, "trades", "-o", path, *flags.split())
    assert (result.returncode, message in result.stderr) == (1, True)
    assert [each.read_text() for each in tmp_path.iterdir()] == ["kept"]


def test_days_lists_the_days_and_the_auctions(data):
    lines = [" ".join(line.split()) for line in primebook("days", data).stdout.splitlines()]
    assert [line.split()[-2:] for line in lines if " 2027-01-0" in line] == [["3", "1"], ["1", "0"]]
    assert f"1 1 10:00:00.000 prime {CALL} BR01 buy 50 at 1.05" in lines


@pytest.mark.parametrize(
    ("flags", "message"),
    [("-o it.xlsx", "names no format"), ("--from 2027-01-05 --to 2027-01-04", "later than"), ("--mpid BRK01", "login")],
)
def test_an_export_that_cannot_be_what_was_meant_says_so(data, tmp_path, flags, message):
    assert message in primebook("export", data, "trades", *flags.replace("it.", f"{tmp_path}/it.").split()).stderr
    assert list(tmp_path.iterdir()) == []


def test_replay_tells_why_an_order_still_rests(data):
    lines = primebook("replay", data, "--order", "BR02:1").stdout.splitlines()
    assert lines[-2].startswith("still open  # 3 rest at 2.00; tier 3, behind 0")
    assert "still open" not in primebook("replay", data, "--order", "BR02:1", "--day", 1).stdout
