"""Market makers' duties, through a venue and its commands. The expected figures are model-labelled."""

import csv
import json

import pandas
import pytest

from primebook import RequestRejected, Side
from primebook.journal.profile import Lineage
from support.api import open_api
from support.archives import archive_all_but_today
from support.harness import at
from support.processes import primebook
from support.venues import config_of, venue_table

NEAR, FAR = "XYZ270804C00020000", "XYZ290204C00020000"  # 7 and 25 months from the start
OTHER = "ABC270804P00050000"
TIGHT, WIDE = ((100, 5), (110, 5)), ((100, 5), (2000, 5))
DAY = 86_400


class Venue:
    """MM01 and MM02 make markets in every class."""

    def __init__(self, harness, directory):
        self.harness, self.directory = harness, directory

    async def start(self, *options, start="2027-01-04 10:00", hours="manual", **sections):
        self.table = venue_table() | {"venue": {"hours": hours, "options": list(options)}} | sections
        self.table["logins"]["MM002"] = {"secret": "DEMO", "roles": ["market_maker"], "mpids": ["MM02"]}
        await self.harness.start(config_of(self.table, self.directory), start=at(start))
        return await self.harness.member("MM001", reconnect_seconds=0)

    async def wait(self, seconds):
        for waited in range(0, seconds, DAY):
            self.harness.venue.sequencer.advance_clock(1000 * min(DAY, seconds - waited))
        await self.harness.venue.committer.flush()

    async def next_day(self, days=1):
        self.harness.venue.scheduler.close()
        await self.wait(days * DAY)
        await self.harness.roll()
        return await self.harness.member("MM001", reconnect_seconds=0)

    async def reload(self, **sections):
        self.harness.venue.apply(config_of(self.table | sections, self.directory), Lineage())
        await self.harness.venue.committer.flush()

    def export(self, *flags):
        result = primebook("export", self.harness.data, "duties", "--format", "jsonl", *flags)
        assert result.returncode == 0, result.stderr
        return [json.loads(line) for line in result.stdout.splitlines()]

    def seconds(self, *flags):
        """Return how long MM01 complied, and of how long, in each row."""
        return [(row["complied_seconds"], row["open_seconds"]) for row in self.export("--mpid", "mm01", *flags)]

    def report(self):
        return json.loads(primebook("report", self.harness.data, "--format", "json").stdout)["duties"]


@pytest.fixture
def venue(harness, tmp_path):
    return Venue(harness, tmp_path)


async def test_a_wide_quote_is_a_breach_in_a_near_option_and_not_in_a_long_term_one(venue, tmp_path):
    maker = await venue.start(NEAR, FAR)
    await maker.quote(FAR, *WIDE)
    await maker.quote(NEAR, *WIDE)
    await venue.wait(10)
    await maker.quote(NEAR, (100, 5), (600, 5))
    await venue.wait(30)
    lines = primebook("export", venue.harness.data, "duties").stdout.splitlines()
    assert [row[:5] for row in csv.reader(lines)] == [
        ["date", "mpid", "role", "complied", "wide_quotes"],
        ["2027-01-04", "MM01", "registered", "0.75", "1"],
        ["2027-01-04", "MM02", "registered", "0.0", "0"],
    ]
    widths = [{"mpid": "MM01", "class": "XYZ", "wide_quotes": 1, "wide_seconds": 10, "widest": 19}]
    assert venue.report()["widths"] == widths
    assert "MM01 XYZ 1 10.0 19.00" in " ".join(primebook("report", venue.harness.data).stdout.split())
    primebook("export", venue.harness.data, "duties", "-o", tmp_path / "it.parquet")
    assert pandas.read_parquet(tmp_path / "it.parquet").to_dict("records") == venue.export()


async def test_a_fill_a_reject_and_a_mass_cancel_each_end_a_quote(venue):
    maker, broker = await venue.start(NEAR, settings={"min_quote_size": 5}), await venue.harness.member("BRK01")
    await maker.quote(1, *TIGHT)
    await broker.order(1, Side.BUY, 4, 110)
    await venue.wait(1)
    await broker.order(1, Side.BUY, 1, 110)
    await venue.wait(10)
    await maker.quote(1, *TIGHT)
    await venue.wait(2)
    with pytest.raises(RequestRejected):
        await maker.quote(1, (100, 1), (2000, 1))
    await venue.wait(20)
    await maker.quote(1, *TIGHT)
    await venue.wait(4)
    await maker.mass_cancel()
    await venue.wait(40)
    assert venue.seconds() == [(7, 77)]
    assert venue.report()["widths"] == []


async def test_neither_pre_open_nor_a_halt_is_counted(venue):
    maker = await venue.start(NEAR, start="2027-01-04 09:29", hours="09:00-09:30-16:00")
    api = await open_api(venue.harness)
    await maker.quote(1, *WIDE)
    await venue.wait(30)
    await maker.quote(1, *TIGHT)
    await venue.wait(30 + 8)
    await api("POST", "/api/classes/XYZ/halt")
    await venue.wait(100)
    await api("POST", "/api/classes/XYZ/resume")
    await venue.wait(2)
    (row,) = venue.export("--mpid", "MM01")
    assert (row["complied"], row["open_seconds"], row["wide_quotes"]) == (0.8, 10, 0)


async def test_a_series_is_exempt_on_the_day_that_it_is_added_and_always_if_it_is_adjusted(venue):
    await venue.start(NEAR, "XYZ270804C00025000")
    maker, api = await venue.next_day(), await open_api(venue.harness)
    await api("POST", "/api/series", json={"symbol": "XYZ270804C00030000"})
    await api("POST", "/api/series", json={"symbol": "XYZ1270804C00020000", "underlying": "XYZ"})
    await maker.quote(1, *TIGHT)
    await venue.wait(1)
    await api("DELETE", "/api/series/2")
    await venue.wait(2)
    maker = await venue.next_day()
    await maker.quote(1, *TIGHT)
    await venue.wait(4)
    await maker.quote(3, *TIGHT)
    await venue.wait(8)
    assert venue.seconds("--from", "2027-01-05") == [(2, 3), (8, 12)]


async def test_each_role_has_its_share_over_its_classes_and_follows_reloads(venue):
    calls = [f"XYZ270804C{1000 * strike:08}" for strike in range(1, 11)]
    maker = await venue.start(*calls, OTHER, classes={"XYZ": {"lead": "MM01"}})
    for product in range(1, 8):
        await maker.quote(product, *TIGHT)
    await venue.wait(1)
    await maker.quote(8, *TIGHT)  # which is all but two
    await venue.wait(2)
    await venue.reload(classes={}, duties={"leads": {"MM01": ["XYZ"]}})
    await venue.wait(4)
    await venue.reload(classes={}, duties={"leads": {"MM01": ["XYZ"]}, "lead_percent": 80})
    await venue.wait(8)
    await venue.reload(classes={})  # 8 of 11
    await venue.wait(16)
    assert [row["role"] for row in venue.export("--mpid", "MM01")] == ["lead", "primary_lead", "registered"]
    assert venue.seconds() == [(8, 12), (2, 3), (16, 31)]
    assert venue.seconds("--class", "abc") == [(0, 31)]


async def test_a_new_valid_width_holds_for_the_quotes_that_stand(venue):
    maker, api = await venue.start(NEAR), await open_api(venue.harness)
    await maker.quote(1, (100, 5), (900, 5))
    await venue.wait(1)
    await api("PATCH", "/api/classes/XYZ", json={"valid_width": "10.00"})
    await venue.wait(2)
    await api("PATCH", "/api/classes/XYZ", json={"valid_width": "5.00"})
    await venue.wait(4)
    assert venue.seconds() == [(2, 7)]
    assert [(row["wide_quotes"], row["wide_seconds"]) for row in venue.report()["widths"]] == [(2, 5)]


async def test_the_time_for_which_the_venue_is_down_is_not_counted(venue):
    await (await venue.start(NEAR)).quote(1, *TIGHT)
    await venue.wait(9)
    await venue.harness.crash()
    await venue.start(NEAR, start="2027-01-04 11:00")
    await venue.wait(1)
    assert venue.seconds() == [(9, 10)]


async def test_the_month_is_judged_by_its_total_time(venue):
    await (await venue.start(NEAR, start="2027-01-30 10:00")).quote(1, *TIGHT)
    await venue.wait(90)
    for _ in range(2):
        await venue.next_day()
        await venue.wait(10)
    months = [(row["month"], row["complied"], row["duty"]) for row in venue.report()["months"] if row["mpid"] == "MM01"]
    assert months == [("2027-01", 0.9, "met"), ("2027-02", 0, "missed")]


async def test_an_archived_day_alone_knows_its_roles_its_widths_and_when_its_series_were_listed(venue):
    long_term, eleven_months = "XYZ280104C00020000", "XYZ280103C00020000"
    await venue.start(long_term, eleven_months, duties={"leads": {"MM01": ["XYZ"]}})
    await (await open_api(venue.harness))("PATCH", "/api/classes/XYZ", json={"valid_width": "10.00"})
    for days in (90, 1):  # with nine months left, and then with less
        maker = await venue.next_day(days)
        await maker.quote(long_term, *WIDE)
        await maker.quote(eleven_months, (100, 5), (1100, 5))
        await venue.wait(5)
    await venue.next_day()
    whole = venue.export("--from", "2027-01-05")
    ours = [(row["date"], row["role"], row["complied"], row["wide_quotes"]) for row in whole if row["mpid"] == "MM01"]
    assert ours[:2] == [("2027-04-04", "lead", 1, 0), ("2027-04-05", "lead", 0, 1)]
    (await archive_all_but_today(venue.harness))[0].unlink()
    assert venue.export() == whole
