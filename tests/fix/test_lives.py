"""An order is the same one for life: across replaces, days, archives, corrections and the comings of a drop copy."""

import asyncio
from urllib.parse import quote

import pytest

from primebook import MemberClient, Origin, Side, TimeInForce
from primebook.audit.tables import orders as order_table
from primebook.audit.tables import trades as trade_table
from primebook.audit.tables.reading import Reading, Selection
from primebook.runtime.reloading import Reloader
from support.api import open_api
from support.archives import archive_all_but_today
from support.fix import cross, legs, now, shown, terms
from support.processes import primebook
from support.venues import broker, config_of, venue_table

REASON = {"reason": "obvious error"}
DROP = {"secret": "DEMO", "roles": ["drop"], "mpids": ["BR01"]}


async def rows(venue, table, columns, **selection):
    await venue.venue.committer.flush()
    found = [row async for row in table.rows(Reading(venue.venue.journal, Selection(**selection), lambda: None))]
    assert all(set(row) == set(table.COLUMNS) for row in found)
    return [tuple(row[name] for name in columns.split()) for row in found]


async def next_day(venue, firm):
    await venue.roll()
    await firm.until_hung_up()
    return await venue.firm()


async def sell(venue, size, price, product=1):
    """The seller connects afresh, since a day may have rolled."""
    async with MemberClient(venue.address(), "BRK02", "DEMO") as seller:
        await seller.order(product, Side.SELL, size, price, origin=Origin.FIRM)


def status(name):
    return "H", f"11={name}|55=XYZ|"


@pytest.fixture
async def reloadable(harness, tmp_path):
    """Call `with_drop` to add or remove a drop copy of BR01."""
    table = venue_table() | {"fix": {"port": 0}}
    table["logins"] |= {"DROP1": DROP, "FIX01": broker("FX01")}
    await harness.start(config_of(table, tmp_path))

    async def with_drop(is_there):
        table["logins"] = {name: each for name, each in table["logins"].items() if name != "DROP1"}
        table["logins"] |= {"DROP1": DROP} if is_there else {}
        reloader = Reloader(harness.venue.config, lambda: config_of(table, tmp_path))
        reloader.venue = harness.venue
        await reloader.reload()

    harness.with_drop = with_drop
    return harness


@pytest.mark.parametrize("was_complex", [False, True])
async def test_a_drop_copy_that_comes_back_takes_no_order_for_an_earlier_one_with_its_id(reloadable, was_complex):
    venue = reloadable
    async with MemberClient(venue.address(), "BRK01", "DEMO") as member:
        old = await (
            member.complex_order({1: 1, 2: -1}, Side.BUY, 5, 10) if was_complex else member.order(1, Side.BUY, 5, 10)
        )
    await venue.with_drop(False)
    await venue.roll()
    member = await venue.member("BRK01")
    member.next_id = lambda: old
    await member.order(3, Side.SELL, 5, 30)
    await venue.with_drop(True)
    drop = await venue.firm("DROP1", "")
    await (await venue.member("BRK02")).order(3, Side.BUY, 2, 30)
    assert shown(await drop.news(), "11 55 54 32 31 151 59") == [f"{old} ABC 2 2 0.30 3 -"]


async def test_a_drop_copy_that_comes_back_does_not_tell_of_an_order_as_it_was_when_it_left(reloadable):
    venue, member = reloadable, await reloadable.member("BRK01")
    order = await member.order(1, Side.BUY, 5, 10)
    await venue.with_drop(False)
    await member.replace(order, 9, 20)
    await venue.with_drop(True)
    drop = await venue.firm("DROP1", "")
    await sell(venue, 2, 20)
    assert shown(await drop.news(), "38 44 14 151") == ["9 0.20 2 7"]


async def test_no_two_reports_of_a_gtc_order_have_one_exec_id(venue, call):
    firm, told = await venue.firm(), []
    told += await firm.ask("D", f"11=N0|{call}54=1|{terms(10, '1.00', tif=1)}")
    for day in range(3):
        await sell(venue, 1, 100)
        told += await firm.ask("G", f"11=N{day + 1}|41=N{day}|{call}54=1|{terms(10, '1.00', tif=1)}")
        firm = await next_day(venue, firm)
    assert shown(told, "150") == ["0", *["1", "5"] * 3]
    assert len(set(shown(told, "17"))) == len(told)
    assert shown(await firm.ask(*status("N3")) + await firm.ask(*status("none")), "20 17 39") == ["3 0 1", "3 0 8"]


async def test_a_status_request_takes_an_earlier_days_cl_ord_id_until_it_is_used_again(venue, call):
    firm = await venue.firm()
    await firm.ask("D", f"11=N0|{call}54=1|{terms(10, '1.00', tif=1)}")
    for number in range(30):
        await firm.ask("G", f"11=N{number + 1}|41=N{number}|{call}54=1|{terms(10, '1.00', tif=1)}")
    firm = await next_day(venue, await next_day(venue, firm))
    await venue.crash()
    await venue.start()
    firm = await venue.firm(logon="141=Y|")
    assert [shown(await firm.ask(*status(name)), "11 39") for name in ("N0", "N29")] == [["N30 0"]] * 2
    assert shown(await firm.ask("D", f"11=N0|{call}54=1|{terms(3, '0.90')}"), "150") == ["0"]
    assert shown(await firm.ask(*status("N0")), "11 38") == ["N0 3"]


async def test_the_status_of_an_order_follows_busts_and_adjustments(venue, call):
    firm, api = await venue.firm(), await open_api(venue)
    await firm.ask("D", f"11=A|{call}54=1|{terms(10, '1.00', tif=1)}")
    await sell(venue, 4, 100)
    await sell(venue, 2, 100)
    await api("POST", "/api/trades/1/adjust", json=REASON | {"price": 85})
    assert shown(await firm.ask(*status("A")), "39 14 151 6")[-1] == "1 6 4 0.90"
    firm = await next_day(venue, firm)
    await api("POST", "/api/trades/2/bust", json=REASON | {"day": 1})
    assert shown(await firm.ask(*status("A")), "39 14 151 6")[-1] == "1 4 4 0.85"
    await sell(venue, 4, 100)
    assert shown(await firm.news(), "150 39 14 151 6") == ["2 2 8 0 0.925000"]


async def test_the_status_of_a_spread_follows_them_too(venue):
    firm, maker, api = await venue.firm(), await venue.member("MM001"), await open_api(venue)
    await maker.quote(1, (210, 200), (220, 200))
    await maker.quote(3, (100, 200), (110, 200))
    await firm.ask("AB", f"11=S|167=MLEG|{legs((venue.series(1), 1), (venue.series(3), -2))}{terms(10, '0.25')}")
    await api("POST", "/api/trades/2/adjust", json=REASON | {"price": 101})
    assert shown(await firm.ask(*status("S")), "39 14 6")[-1] == "2 10 0.18"
    await api("POST", "/api/trades/1/adjust", json=REASON | {"size": 6})
    assert shown(await firm.ask(*status("S")), "39 14 6")[-1] == "2 6 0.18"
    await api("POST", "/api/trades/1/bust", json=REASON)
    assert shown(await firm.ask(*status("S")), "39 14 151")[-1] == "4 0 0"


async def test_a_mass_cancel_of_an_order_that_is_wholly_away_is_reported_as_pending(venue, call):
    firm, router = await venue.firm(), await venue.member("AWAY1")
    await router.away_quote("CBOE", 1, None, (100, 5))
    await firm.ask("D", f"11=A|{call}54=1|{terms(5, '1.00')}1=ROUTED|")
    await router.advance_clock(1000)
    assert shown(await firm.ask("F", f"11=M|9100=31|60={now()}|"), "11 150 58") == ["A 6 mass_cancel"]
    await router.report_route(*venue.venue.exchange.routes, 2)
    assert shown(await firm.news(), "150 14 151") == ["1 2 3", "4 2 0"]
    columns = "trade context exchange size price buyer_cl_ord_id buyer_account buyer_role seller_mpid"
    assert await rows(venue, trade_table, columns) == [(None, "routed", "CBOE", 2, 1.0, "A", "ROUTED", "taker", "")]


async def test_an_order_from_an_archived_day_is_exported_whole(venue, call):
    firm, member = await venue.firm(), await venue.member("BRK01")
    clearing = "1=ACCT|439=123|440=SUB|58=note|203=1|9449=BILL|"
    await firm.ask("D", f"11=A|{call}54=1|{terms(10, '1.00', tif=1)}{clearing}")
    await member.order(2, Side.BUY, 3, 50, time_in_force=TimeInForce.GTC, account="BINARY")
    await sell(venue, 4, 100)
    await firm.ask("G", f"11=B|41=A|{call}54=1|{terms(10, '0.90', tif=1)}{clearing.replace('123', '456')}")
    for _ in range(3):
        await venue.roll()
    await sell(venue, 6, 90)
    await sell(venue, 3, 50, product=2)
    archives = await archive_all_but_today(venue)
    assert await rows(
        venue, order_table, "day cl_ord_id last_cl_ord_id size filled average_price", day=4, mpid="FX01"
    ) == [(1, "A", "B", 10, 10, 0.94)]
    for path in archives:
        path.unlink()
    names = "cl_ord_id last_cl_ord_id account role open_close covered clearing_firm clearing_account billing_mpid text"
    assert await rows(venue, trade_table, " ".join(f"buyer_{name}" for name in names.split()), day=4) == [
        ("A", "B", "ACCT", "maker", "O", "1", "456", "SUB", "BILL", "note"),
        ("", "", "BINARY", "maker", "", "", "", "", "", ""),
    ]


async def test_every_order_that_is_turned_down_has_a_row_and_an_id_of_its_own(venue, call):
    firm, member = await venue.firm(), await venue.member("BRK01")
    await firm.ask("D", f"11=size|{call}54=1|{terms(1_000_000, '1.00')}1=ACCT|")
    await firm.ask("D", f"11=symbol|{call.replace('XYZ', 'NONE')}54=2|{terms(1, '1.00')}")
    await firm.ask("D", f"11=origin|{call}54=1|{terms(1, '1.00', origin=4)}")
    await firm.ask("D", f"11=tag|{call}54=1|{terms(1, '1.00').replace('77=O|', '')}")
    await firm.ask("s", cross("pair", call, 1, 5, "1.00", more="549=6|"))
    await firm.ask("D", f"11=good|{call}54=1|{terms(1, '1.00', tif=3)}")
    await asyncio.gather(member.order(1, Side.BUY, 1, 100, origin=Origin.MM), return_exceptions=True)
    assert await rows(venue, order_table, "cl_ord_id account side status reason why") == [
        ("size", "ACCT", "buy", "rejected", "bad_size", "a size is a whole number from 1 to 999999"),
        ("symbol", "", "sell", "rejected", "unknown_instrument", "no such option is listed here"),
        ("origin", "", "buy", "rejected", "not_permitted", "this login may not enter mm interest here"),
        ("tag", "", "buy", "rejected", "bad_field", "tag 77 (OpenClose) is required here"),
        ("pair", "", "buy", "rejected", "not_eligible", "5 is under a QCC's least size, 1000"),
        ("pair.c", "", "sell", "rejected", "not_eligible", "5 is under a QCC's least size, 1000"),
        ("good", "", "buy", "cancelled", "unfilled", "its limit is 1.00, and we have no offer left"),
        ("", "", "buy", "rejected", "not_permitted", "this login may not enter mm interest here"),
    ]
    assert len(set(await rows(venue, order_table, "id"))) == 8
    await firm.ask("D", f"11=cent|{call}54=1|{terms(1.5, '1.005')}")
    assert (await rows(venue, order_table, "size limit"))[-1] == (None, None)


async def test_each_side_of_a_fill_has_its_role(venue, call):
    firm, maker, member = await venue.firm(), await venue.member("MM001"), await venue.member("BRK01")
    await maker.quote(1, (90, 50), (120, 50))
    await member.order(1, Side.BUY, 1, 120)
    await firm.ask("s", cross("P", call, 1, 50, "1.10"))
    await maker.equote(1, Side.SELL, 10, 109, type="A", event=venue.venue.exchange.last_event_id)
    await member.order(1, Side.SELL, 5, 110)
    await maker.advance_clock(100)
    await member.complex_order({1: 1, 3: -1}, Side.BUY, 2, 40, auction=True)
    await (await venue.member("BRK02")).complex_order({1: 1, 3: -1}, Side.SELL, 2, 40)
    await maker.advance_clock(100)
    assert await rows(venue, trade_table, "buyer_role seller_role") == [
        ("taker", "maker"),
        ("agency", "responder"),
        ("agency", "unrelated"),
        ("agency", "contra"),
        ("agency", "unrelated"),
        ("unrelated", "agency"),
    ]


async def test_people_name_an_order_by_any_cl_ord_id_that_it_has_had(venue, call):
    firm, api, name = await venue.firm(), await open_api(venue), "a/b?c %1"
    await firm.ask("D", f"11=other|{call}54=1|{terms(1, '0.50')}")
    await firm.ask("D", f"11={name}|{call}54=1|{terms(10, '1.00')}1=ACCT|")
    await firm.ask("G", f"11=7|41={name}|{call}54=1|{terms(10, '1.01')}")
    await firm.ask("D", f"11=refused|{call}54=1|{terms(1, '1.00', tif=2)}")
    await firm.ask("G", f"11=cent|41=7|{call}54=1|{terms(10, '1.005')}")
    await sell(venue, 4, 101)
    (listed,) = await api("GET", "/api/members/FX01/orders", params={"order": name})
    assert (listed["cl_ord_id"], listed["account"], listed["left"]) == ("7", "ACCT", 6)
    assert (await api("GET", "/api/recent"))["trades"][0]["buyer_cl_ord_id"] == "7"
    await api("DELETE", "/api/members/FX01/orders/unknown", 404)
    assert (await api("DELETE", f"/api/members/FX01/orders/{quote(name, safe='')}"))["cancelled"] == 6
    told = (await asyncio.to_thread(primebook, "replay", venue.data, "--order", "fx01:cent")).stdout
    assert f"at 1.00 (ClOrdID {name}, account ACCT)" in told
    assert "10 at an invalid price (ClOrdID cent): rejected" in told
    assert "cancelled 6: operator" in told and "0.50" not in told
    told = (await asyncio.to_thread(primebook, "replay", venue.data, "--order", "FX01:refused")).stdout
    assert "rejected, bad_terms  # it is for the opening only, and the option is open" in told
