"""What the operator and the exports are told of busts and adjustments. The expected figures are model-labelled."""

import asyncio
import json

import pytest

from primebook import Origin, Side
from support.api import open_api
from support.processes import primebook

SPREAD = {1: 1, 3: -2}


@pytest.fixture
async def adjust(venue):
    """Return the answer's warning, if it has one."""
    api = await open_api(venue)

    async def adjust(trade, price, **more):
        (answer,) = await api("POST", f"/api/trades/{trade}/adjust", json={"price": price, "reason": "521"} | more)
        assert answer["price"] == price
        return answer.get("warning")

    adjust.url = api.url
    return adjust


def rows(venue, table):
    return [
        json.loads(line) for line in primebook("export", venue.data, table, "--format", "jsonl").stdout.splitlines()
    ]


async def trade_a_spread(venue, units=10):
    """BR01, whose limit is 0.25, buys it at 0.20 by legging in."""
    maker, broker = await venue.member("MM001"), await venue.member("BRK01")
    await maker.quote(1, (210, 200), (220, 200))
    await maker.quote(3, (100, 200), (110, 200))
    return await broker.complex_order(SPREAD, Side.BUY, units, 25)


@pytest.mark.parametrize(("action", "terms", "units"), [("bust", {}, 10), ("adjust", {"size": 6}, 4)])
async def test_what_is_taken_back_from_a_spread_is_in_its_units(venue, action, terms, units):
    await trade_a_spread(venue)
    await (await open_api(venue))("POST", f"/api/trades/1/{action}", json={"reason": "521"} | terms)
    (order,) = rows(venue, "orders")
    assert (order["filled"], order["why"]) == (10 - units, f"a bust or an adjustment took back {units}")
    assert "trade 2 of day 1, the leg in XYZ" in primebook("replay", venue.data, "--trade", 2).stdout


async def test_the_statistics_size_a_complex_order_by_its_units(venue):
    maker, broker = await venue.member("MM001"), await venue.member("BRK01")
    await maker.quote(1, (100, 200), (110, 200))
    await maker.quote(3, (190, 200), (200, 200))
    await broker.complex_order({1: 2, 3: -1}, Side.BUY, 30, 30)
    statistics = json.loads(primebook("report", venue.data, "--format", "json").stdout)["statistics"]
    assert [(row["size"], row["contracts_outside"]) for row in statistics] == [("under 50", 90)]


async def test_the_operator_is_told_of_a_price_past_a_limit(venue, adjust):
    maker, broker = await venue.member("MM001"), await venue.member("BRK01")
    quote = await maker.quote(1, (100, 5), (110, 5))
    order = await broker.order(1, Side.BUY, 5, 115)
    await maker.quote(1, (50, 5), (60, 5))
    assert await adjust(1, 115) is None
    assert await adjust(1, 116) == f"it is past the limit of BR01's order {order}, 1.15"
    assert await adjust(1, 109) == f"it is past the limit of MM01's quote {quote}, 1.10"
    command = ("admin", "--url", adjust.url, "--token", "DEMO", "adjust", 1, "--price", "2.00", "--reason", "521")
    assert "past the limit of BR01's order" in (await asyncio.to_thread(primebook, *command)).stdout


async def test_the_limit_is_the_one_that_the_order_had_as_it_traded(venue, adjust):
    order = await (await venue.member("BRK01")).order(1, Side.BUY, 5, 90, time_in_force="gtc")
    await venue.roll()
    buyer, seller = await venue.member("BRK01"), await venue.member("BRK02")
    await seller.order(1, Side.SELL, 1, None)
    await buyer.replace(order, 5, 100)
    await seller.order(1, Side.SELL, 1, None)
    await buyer.replace(order, 5, 200)
    await venue.roll()
    assert (await adjust(1, 91, day=2)).endswith(", 0.90")
    assert (await adjust(2, 101, day=2)).endswith(", 1.00")
    assert await adjust(2, 1, day=2) is None


async def test_a_complex_order_has_a_net_limit_and_a_contra_its_stop(venue, adjust):
    order = await trade_a_spread(venue)
    assert await adjust(1, 225) is None
    assert await adjust(2, 99) == f"it is past the net limit of BR01's order {order}, 0.25"
    broker = await venue.member("BRK02")
    pair = await broker.prime(2, Side.BUY, 50, 105)
    await broker.advance_clock(100)
    assert await adjust(3, 104) == f"it is past the limit of BR02's order {pair.contra}, 1.05"


async def test_the_nbbo_of_a_trade_that_an_away_quote_set_off_has_that_quote(venue, adjust):
    away, buyer, seller = [await venue.member(name) for name in ("AWAY1", "BRK01", "BRK02")]
    await away.away_quote("CBOE", 1, (90, 5), (100, 5))
    await seller.order(1, Side.SELL, 5, 105, origin=Origin.FIRM)
    await buyer.order(1, Side.BUY, 5, 105, origin=Origin.FIRM)
    await away.away_quote("CBOE", 1, (90, 5), (120, 5))
    await adjust(1, 104)
    assert [row["national_offer"] for row in rows(venue, "trades")] == [1.05]
    assert "x 1.05, adjusted to 5 at 1.04" in primebook("replay", venue.data, "--trade", 1).stdout
