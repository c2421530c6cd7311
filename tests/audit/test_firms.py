"""A member is a firm, in its fills and in the reports. The expected figures are model-labelled."""

import asyncio
import json

import pytest

from primebook import Origin, Side
from primebook.engine.commands import JoinFirm
from primebook.journal import batches
from primebook.journal.profile import Lineage
from primebook.wire import feeds, orders
from support.archives import archive_all_but_today
from support.harness import next_of, reports
from support.processes import primebook
from support.venues import config_of, venue_table


def table(**sections):
    """BRK01 trades as BR01 and BR09."""
    table = venue_table() | sections
    table["logins"]["BRK01"]["mpids"] = ["BR01", "BR09"]
    return table


class TwoHats:
    """One login's client, under either of its MPIDs."""

    def __init__(self, client):
        self._client = client

    def __call__(self, mpid):
        self._client._mpid = mpid
        return self._client


async def report_of(harness, *flags):
    await harness.stop()
    return json.loads(primebook("report", harness.data, "--format", "json", *flags).stdout)


def leads(report):
    return [(each["pattern"], each["member"], each["firm"], each["count"]) for each in report["leads"]]


async def answer_own_auction(harness):
    """Return what the rival gets of 100."""
    broker, rival = TwoHats(await harness.member("BRK01")), await harness.member("BRK02")
    ais = await harness.feed("ais")
    await broker("BR01").prime(1, Side.BUY, 100, 105)
    rfr = await next_of(ais, feeds.LiquidityEvent)
    await broker("BR09").respond(rfr, 100, 105, origin=Origin.FIRM)
    await rival.respond(rfr, 100, 105, origin=Origin.FIRM)
    await rival.advance_clock(100)
    return sum(fill.size for fill in await reports(rival, orders.Filled))


@pytest.mark.parametrize(("firms", "name"), [({}, "BR01+BR09"), ({"Acme Inc.": ["BR01", "BR09"]}, "ACME INC.")])
async def test_a_response_under_another_mpid_takes_nothing_from_a_rival_and_is_seen(harness, tmp_path, firms, name):
    await harness.start(config_of(table(firms=firms), tmp_path))
    assert await answer_own_auction(harness) == 50
    assert leads(await report_of(harness)) == [
        ("responds to its own auction under another MPID", "BR01, BR09", name, 1)
    ]
    assert "NOT EXACT" not in (exported := primebook("replay", harness.data, "--auction", 1, "--export")).stdout
    assert exported.returncode == 0, exported.stderr


async def test_a_reload_parts_a_firm_with_no_more_commands_than_it_takes(harness, tmp_path):
    venue = await harness.start(config_of(table(), tmp_path))
    for firms in ({}, {"OWN": ["BR09"]}, {"OWN": ["BR09"]}):
        venue.apply(config_of(table(firms=firms), tmp_path), Lineage())
    assert await answer_own_auction(harness) == 30
    stored = [each async for number, data in venue.journal.scan(0) for each in batches.decode(number, data).commands]
    assert [each.firm for each in stored if isinstance(each, JoinFirm)] == ["BR01+BR09", "BR01+BR09", "", ""]
    assert leads(await report_of(harness)) == []


async def test_a_day_read_without_the_earlier_ones_knows_its_firms(harness, tmp_path):
    await harness.start(config_of(table(), tmp_path))
    await harness.roll()
    await answer_own_auction(harness)
    await harness.roll()
    (await archive_all_but_today(harness))[0].unlink()
    assert [lead[2] for lead in leads(await report_of(harness))] == ["BR01+BR09"]


async def test_every_pattern_is_counted_over_a_firms_mpids(harness, tmp_path):
    await harness.start(config_of(table(), tmp_path))
    maker, other, ais = await harness.member("MM001"), await harness.member("BRK02"), await harness.feed("ais")
    broker = TwoHats(await harness.member("BRK01"))
    await maker.quote(1, (100, 500), (110, 500))
    await other.prime(1, Side.BUY, 60, 105)
    rfr = await next_of(ais, feeds.LiquidityEvent)
    for mpid in ("BR01", "BR09"):
        await broker(mpid).respond(rfr, 60, 105, origin=Origin.FIRM)
    await other.advance_clock(100)
    for first, second in [("BR01", "BR09"), ("BR09", "BR01"), ("BR01", "BR09")]:
        await broker(first).prime(1, Side.BUY, 2, 107, account="SPLIT")
        await broker(second).order(1, Side.BUY, 1, 110, origin=Origin.BROKER)
    await broker("BR01").order(3, Side.BUY, 5, 100)
    await broker("BR09").order(3, Side.SELL, 5, 100, origin=Origin.FIRM)
    for mpid in ("BR01", "BR09"):
        await asyncio.gather(*(broker(mpid).order(2, Side.BUY, 1, 1, account="BUSY") for _ in range(200)))
    report = await report_of(harness)
    counts = {
        "is no Priority Customer": 400,
        "ends auctions early": 3,
        "splits agency orders": 3,
        "splits responses": 1,
        "trades with its own customer": 1,
    }
    assert leads(report) == [(pattern, "BR01, BR09", "BR01+BR09", count) for pattern, count in counts.items()]
    assert report["leads"][1]["evidence"][0].startswith("its own auction")
    assert report["statistics"][-1]["responders_per_auction"] == 1


async def test_one_logins_self_trade_prevention_holds_for_its_whole_firm(harness, tmp_path):
    file = table(firms={"ACME": ["BR01", "BR02", "MM01"]})
    file["logins"]["MM001"]["prevent_self_trades"] = True
    await harness.start(config_of(file, tmp_path))
    first, second = await harness.member("BRK01"), await harness.member("BRK02")
    await first.order(1, Side.BUY, 5, 100, origin=Origin.FIRM)
    await second.order(1, Side.SELL, 5, 100, origin=Origin.FIRM)
    assert [type(each) for each in await reports(first)] == [orders.Cancelled]
