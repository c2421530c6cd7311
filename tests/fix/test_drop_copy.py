"""The drop copy, busts and adjustments."""

import asyncio
import json

import pytest

from primebook import Origin, Side
from primebook.wire import feeds, orders
from support.api import open_api
from support.fix import option, shown, terms
from support.harness import next_of, reports
from support.processes import primebook

REASON = {"reason": "obvious error"}


@pytest.fixture
async def drop(venue):
    return await venue.firm("DROP1", "")


async def run(*arguments):
    return (await asyncio.to_thread(primebook, *arguments, check=True)).stdout


async def positions(member):
    return [(each.product, each.net, each.bought, each.sold) for each in await member.positions()]


async def test_it_has_every_fill_of_either_protocol_and_nothing_else(venue, call, drop):
    firm, maker, broker = await venue.firm(), await venue.member("MM001"), await venue.member("BRK01")
    quote = await maker.quote(1, (90, 5), (110, 5))
    resting = await broker.order(1, Side.SELL, 2, 111, origin=Origin.FIRM, account="A|B=C")
    await broker.replace(resting, 4, 111)
    own = await firm.ask("D", f"11=A|{call}54=1|{terms(7, 1.11)}1=ACCT|439=123|440=SUB|58=note|203=1|9449=BILL|")
    told = await drop.news()
    assert shown(told, "57 11 54 32 31 38 14 151 1003 204 1 439 440 58") == [
        "FX01 A 1 5 1.10 7 5 2 1 0 ACCT 123 SUB note",
        f"MM01 {quote}.1 2 5 1.10 5 5 0 1 4 - - - -",
        "FX01 A 1 2 1.11 7 7 0 2 0 ACCT 123 SUB note",
        f"BR01 {resting} 2 2 1.11 4 2 2 2 1 A|B=C - - -",
    ]
    assert shown(told[::2], "17 37 6") == shown(own[1:], "17 37 6")
    drop.mpid = "FX01"
    assert shown(await drop.ask("D", f"11=B|{call}54=1|{terms(1, 1.0)}"), "35 380") == ["j 3"]


async def test_it_has_binary_strategies_crosses_and_routes_after_a_restart(venue):
    broker, router = await venue.member("BRK01", reconnect_seconds=0), await venue.member("AWAY1", reconnect_seconds=0)
    await broker.complex_order({1: -1, 3: 1}, Side.SELL, 2, -40, account="SPREAD")
    await router.away_quote("CBOE", 5, None, (100, 5))
    await broker.order(5, Side.BUY, 5, 100, account="ROUTED")
    await router.advance_clock(1000)
    await broker.prime(7, Side.BUY, 50, 105, account="AGENCY")
    await venue.crash()
    await venue.start()
    drop, other = await venue.firm("DROP1", ""), await venue.member("BRK02")
    await other.complex_order(1, Side.SELL, 2, 40)
    await (await venue.member("AWAY1")).report_route(*venue.venue.exchange.routes, 5)
    await other.advance_clock(100)
    told = [each for each in await drop.news() if each[57] == "BR01"]
    assert shown(told, "1 442 54 32 207") == [
        "SPREAD 3 2 2 -",
        "SPREAD 2 1 2 -",
        "SPREAD 2 2 2 -",
        "ROUTED - 1 5 CBOE",
        "AGENCY - 1 50 -",
        "- - 2 50 -",
    ]
    assert told[0][31] == "-0.40"


async def test_an_adjustment_and_then_a_bust_reach_everybody(venue, call, drop):
    firm, maker, tom, api = (
        await venue.firm(),
        await venue.member("MM001"),
        await venue.feed("tom"),
        await open_api(venue),
    )
    await maker.quote(1, (90, 20), (110, 20))
    fill = (await firm.ask("D", f"11=A|{call}54=1|{terms(10, 1.10)}1=ACCT|"))[1]
    await asyncio.gather(
        *(maker.quote(2, (size, 1), None) for size in range(1, 9)), drop.news(), next_of(tom, feeds.LastSale)
    )
    await api("POST", "/api/trades/1/adjust", json=REASON | {"price": 100, "size": 6})
    assert await positions(maker) == [(1, -6, 0, 6)]
    assert "can only be reduced" in (await api("POST", "/api/trades/1/adjust", 409, json=REASON | {"size": 7}))["error"]
    await api("POST", "/api/trades/1/adjust", 409, json=REASON)
    await api("POST", "/api/trades/1/bust", json=REASON)
    assert "has been busted" in (await api("POST", "/api/trades/1/bust", 409, json=REASON))["error"]
    told = await drop.news()
    assert shown(told, "35 57 20 9020 9021 1003 54 31 32") == [
        "UCC FX01 2 2 1 1 1 1.00 6",
        "UCC MM01 2 2 1 1 2 1.00 6",
        "UCC FX01 1 1 2 1 1 1.00 6",
        "UCC MM01 1 1 2 1 2 1.00 6",
    ]
    assert shown(told[:1], "17 37 11 1 55 42") == shown([fill], "17 37 11 1 55 60")
    heard = [
        (each.correction, each.size_before, each.price, each.size)
        for each in await reports(maker, orders.TradeCorrected)
    ]
    assert heard == [(1, 10, 100, 6), (2, 6, 100, 0)]
    printed = [await next_of(tom, feeds.LastSale | feeds.TradeCancel) for _ in range(3)]
    assert [(each.code, each.correction, each.price, each.size) for each in printed] == [
        (b"X", 0, 110, 10),
        (b"T", 1, 100, 6),
        (b"X", 1, 100, 6),
    ]
    assert await positions(maker) == [(1, 0, 0, 0)]
    assert venue.venue.exchange.options[1].offers.best_level().size == 10
    assert (await api("GET", "/api/recent"))["trades"][0]["context"] == "busted"
    trail = await run("replay", venue.data, "--trade", 1)
    assert "made as 10 at 1.10 with the NBBO 0.90 x 1.10, adjusted to 6 at 1.00 (correction 1): obvious error" in trail
    assert "busted (correction 2)" in await run("replay", venue.data, "--order", "FX01:5000000001")


async def test_a_trade_of_the_day_before_can_be_busted_after_a_restart_and_no_older_one(venue):
    for size in (50, 60, 70):
        broker = await venue.member("BRK01", reconnect_seconds=0)
        await broker.prime(1, Side.BUY, size, 105)
        await broker.advance_clock(100)
        await broker.order(3, Side.BUY, size, 100)
        await (await venue.member("BRK02", reconnect_seconds=0)).order(3, Side.SELL, size, 100)
        await venue.roll()
    await venue.stop()
    await venue.start()
    api, broker, drop = await open_api(venue), await venue.member("BRK01"), await venue.firm("DROP1", "")
    last = (await broker.advance_clock(0)).tom_sequence
    await api("POST", "/api/trades/1/bust", 400, json=REASON | {"day": 2})
    await api("POST", "/api/trades/1/bust", 404, json=REASON)
    await api("POST", "/api/trades/3/bust", 404, json=REASON | {"day": 3})
    await api("POST", "/api/trades/1/bust", 400, json={"reason": "two\nlines", "day": 3})
    await api("POST", "/api/trades/1/bust", json=REASON | {"day": 3})
    await api("POST", "/api/trades/2/adjust", json=REASON | {"day": 3, "size": 5})
    assert (await broker.advance_clock(0)).tom_sequence == last
    assert [each.previous_day for each in await reports(broker, orders.TradeCorrected)] == [True] * 3
    assert shown(await drop.news(), "20 32 204") == ["1 70 0", "1 70 1", "2 5 0", "2 5 0"]
    assert await positions(broker) == [(3, 115, 0, 0), (1, 0, 0, 0)]
    (row,) = json.loads(await run("report", venue.data, "--format", "json"))["statistics"]
    assert (row["contracts"], row["contracts_outside"]) == (110, 115)


async def test_a_complex_trades_legs_go_together(venue):
    buyer, seller, api = await venue.member("BRK01"), await venue.member("BRK02"), await open_api(venue)
    await buyer.complex_order({1: 1, 3: -2}, Side.BUY, 5, 40)
    await seller.complex_order(1, Side.SELL, 5, 40)
    assert (
        "multiple of its ratio, 2"
        in (await api("POST", "/api/trades/2/adjust", 409, json=REASON | {"size": 5}))["error"]
    )
    assert [each["size"] for each in await api("POST", "/api/trades/2/adjust", json=REASON | {"size": 6})] == [3, 6]
    assert await positions(buyer) == [(1, 3, 3, 0), (3, -6, 0, 6)]
    assert [each["trade"] for each in await api("POST", "/api/trades/1/bust", json=REASON)] == [1, 2]
    assert [net for _, net, _, _ in await positions(seller)] == [0, 0]


async def test_a_line_with_no_drop_copy_is_told_of_a_bust_itself(harness):
    await harness.start(logins={"FIX01": {"secret": "DEMO", "roles": ["orders"], "mpids": ["FX01"]}})
    firm, call = await harness.firm(), option(harness.series(1))
    for side in (1, 2):
        await firm.ask("D", f"11={side}|{call}54={side}|{terms(1, 1.0)}")
    await (await open_api(harness))("POST", "/api/trades/1/bust", json=REASON)
    assert shown(await firm.news(), "35 11") == ["UCC 1", "UCC 2"]
