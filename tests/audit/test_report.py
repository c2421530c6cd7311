"""The expected figures are model-labelled: worked out from the orders below, and not by running the report."""

import asyncio
import csv
import json

import pytest

from primebook import Origin, Side
from primebook.engine.commands import AdoptRules
from primebook.wire import feeds
from support.harness import next_of
from support.processes import on_a_terminal, primebook


@pytest.fixture
async def data(venue):
    maker, other, broker, second = [await venue.member(name) for name in ("MM001", "MM002", "BRK01", "BRK02")]
    await maker.quote(1, (100, 500), (110, 500))
    # XYZ from 50. 100 stopped at 1.08: 20 at 1.05, then the contra's 50% of 100 and 30 to MM01.
    await broker.prime(1, Side.BUY, 100, 108)
    await other.equote(1, Side.SELL, 20, 105, type="A", event=1)
    await maker.equote(1, Side.SELL, 90, 108, type="A", event=1)
    await broker.advance_clock(100)
    # 60 stopped at the bid, so not improved: the contra's 50% and 30 to the quote. It ends 75 ms early.
    await broker.prime(1, Side.SELL, 60, 100)
    await broker.advance_clock(25)
    await second.order(1, Side.SELL, 7, 100, origin=Origin.BROKER)
    # XYZ under 50. Three orders of 2 at 1.07, all to the contra, each ended 90 ms early by a buy of 1 from BR02.
    for _ in range(3):
        await broker.prime(1, Side.BUY, 2, 107, account="=SPLIT")
        await broker.advance_clock(10)
        await second.order(1, Side.BUY, 1, 110, origin=Origin.BROKER)
    # ABC, outside auctions. BR01 trades with its own customer after 999 ms, and again after a whole second.
    await broker.order(13, Side.BUY, 200, 100)
    await broker.advance_clock(999)
    await broker.order(13, Side.SELL, 80, 100, origin=Origin.FIRM)
    await broker.advance_clock(1)
    await broker.order(13, Side.SELL, 5, 100, origin=Origin.FIRM)
    for account, count in (("BUSY", 391), ("CALM", 390)):
        await asyncio.gather(*(second.order(2, Side.BUY, 1, 1, account=account) for _ in range(count)))
    await venue.stop()
    return venue.data


def figures(row):
    return {key: value for key, value in row.items() if value not in (0, None)}


async def test_the_figures_and_the_leads(data):
    report = json.loads(primebook("report", data, "--format", "json").stdout)
    small_abc, large_abc, small, large = map(figures, report["statistics"])
    assert small_abc == {"class": "ABC", "size": "under 50", "contracts_outside": 5}
    assert large_abc == {"class": "ABC", "size": "50 or more", "contracts_outside": 80}
    assert small == {
        "class": "XYZ",
        "size": "under 50",
        "auctions": 3,
        "contracts": 6,
        "improved_percent": 100,
        "improvement_cents": 3,
        "initiator_percent": 100,
        "ended_marketable": 3,
        "early_by_ms": 90,
        "contracts_outside": 7 + 3,
    }
    assert large == {
        "class": "XYZ",
        "size": "50 or more",
        "auctions": 2,
        "contracts": 160,
        "responders_per_auction": 1,
        "improved_percent": 100 * 100 / 160,
        "improvement_cents": round((20 * 5 + 80 * 2) / 160, 2),
        "initiator_percent": 100 * (50 + 30) / 160,
        "ended_timer": 1,
        "ended_marketable": 1,
        "early_by_ms": 75,
    }
    assert [
        (lead["rule"], lead["pattern"], lead["member"], lead["account"], lead["count"]) for lead in report["leads"]
    ] == [
        ("100", "is no Priority Customer", "BR02", "BUSY", 391),
        ("515A.01", "ends auctions early", "BR02", "", 4),
        ("515A.01", "splits agency orders", "BR01", "=SPLIT", 3),
        ("520", "trades with its own customer", "BR01", "", 1),
    ]
    assert report["leads"][3]["evidence"][0].endswith("exposed for 999 ms")


async def leads_of(venue):
    await venue.stop()
    leads = json.loads(primebook("report", venue.data, "--format", "json").stdout)["leads"]
    return {(lead["pattern"], lead["member"], lead["count"]): lead["evidence"] for lead in leads}


async def test_ending_auctions_with_responses_is_a_lead(venue):
    maker, broker = await venue.member("MM001"), await venue.member("BRK01")
    await maker.quote(1, (100, 500), (110, 500))
    ais = await venue.feed("ais")
    for _ in range(4):
        await broker.prime(1, Side.BUY, 100, 108)
        await broker.respond(await next_of(ais, feeds.LiquidityEvent), 1, 100, origin=Origin.FIRM)
    leads = await leads_of(venue)
    assert list(leads) == [("ends auctions early", "BR01", 4)]
    assert leads["ends auctions early", "BR01", 4][0].startswith("its own auction 1 after 0.0 ms, response_at_book")


@pytest.mark.parametrize("origin", [Origin.FIRM, Origin.CUSTOMER])
async def test_so_is_ending_ones_own_auction_to_trade_with_it(venue, origin):
    maker, broker = await venue.member("MM001"), await venue.member("BRK01")
    await maker.quote(1, (100, 500), (110, 500))
    await broker.prime(1, Side.BUY, 100, 108)
    await broker.order(1, Side.SELL, 100, 100, origin=origin)
    expected = {("ends its own auction to trade with it", "BR01", 1): ["auction 1: id 3 took 100 at 1.04"]}
    assert await leads_of(venue) == (expected if origin is Origin.FIRM else {})


@pytest.mark.parametrize(
    ("pieces", "origin", "evidence"),
    [
        ([(20, 105), (20, 105)], Origin.FIRM, "auction 1 of 20: 2 responses at 1.05, 40 in all"),
        ([(1, 105)] * 3, Origin.FIRM, "auction 1 of 20: 3 responses at 1.05, 3 in all"),
        ([(10, 105), (10, 105)], Origin.FIRM, None),
        ([(20, 103), (20, 104), (20, 105)], Origin.FIRM, None),
        ([(20, 105)] * 3, Origin.CUSTOMER, None),
    ],
)
async def test_split_responses_are_a_lead(venue, pieces, origin, evidence):
    ais, broker, responder = await venue.feed("ais"), await venue.member("BRK01"), await venue.member("BRK02")
    await broker.prime(1, Side.BUY, 20, 105)
    rfr = await next_of(ais, feeds.LiquidityEvent)
    await responder.cancel(await responder.respond(rfr, 20, 105, origin=origin))
    for size, price in pieces:
        await responder.respond(rfr, size, price, origin=origin)
    await broker.advance_clock(100)
    assert await leads_of(venue) == ({("splits responses", "BR02", 1): [evidence]} if evidence else {})


@pytest.mark.parametrize(
    ("quoted", "side", "limit", "ending"),
    [
        (False, Side.BUY, -9_999_999, "at -99999.99, below the bid of -20.00"),
        (True, Side.BUY, 94, "at 0.94, below the bid of 0.95"),
        (True, Side.SELL, 106, "at 1.06, above the offer of 1.05"),
        (True, Side.BUY, 95, None),
        (False, Side.BUY, -100, None),
    ],
)
async def test_a_complex_auction_that_only_holds_its_legs_is_a_lead(venue, quoted, side, limit, ending):
    """Since revision 3 such an order starts no auction, so only an older journal has one."""
    await venue.operate(AdoptRules(2))
    maker, away, broker = [await venue.member(name) for name in ("MM001", "AWAY1", "BRK01")]
    if quoted:
        await maker.quote(1, (200, 5), (205, 5))
        await away.away_quote("CBOE", 3, (100, 5), (105, 5))
    await broker.complex_order({1: 1, 3: -1}, side, 1, limit, auction=True)
    await broker.advance_clock(100)
    leads = await leads_of(venue)
    assert list(leads) == ([("holds options with auctions that cannot trade", "BR01", 1)] if ending else [])
    assert all(evidence.endswith(ending) for (evidence,) in leads.values())


async def test_so_is_a_solicitation_below_the_bid(venue):
    maker, broker = await venue.member("MM001"), await venue.member("BRK01")
    await maker.quote(1, (100, 5), (110, 5))
    for price in (1, 100):
        await broker.solicit(1, Side.BUY, 500, price)
        await broker.advance_clock(100)
    assert list(await leads_of(venue)) == [("holds options with auctions that cannot trade", "BR01", 1)]


async def test_tables_csv_and_dates(data):
    assert "splits agency orders" in primebook("report", data).stdout
    assert len(list(csv.DictReader(primebook("report", data, "--format", "csv").stdout.splitlines()))) == 4
    leads = list(csv.DictReader(primebook("report", data, "--format", "csv", "--leads").stdout.splitlines()))
    assert leads[2]["account"] == "'=SPLIT"
    later = primebook("report", data, "--format", "json", "--from", "22 Dec 2026")
    assert json.loads(later.stdout) == {"statistics": [], "leads": []}


@pytest.mark.parametrize("columns", [60, 80, 120])
async def test_a_narrow_terminal_breaks_no_word(data, columns):
    def words(text):
        return set(text.replace("─", "").split())

    shown = on_a_terminal(columns, "report", data)
    assert max(map(len, shown.splitlines())) <= columns
    assert words(shown) == words(primebook("report", data).stdout)
