"""What a member has: its open orders and its positions."""

import asyncio

import pytest

from primebook import MemberClient, Origin, RequestRejected, Side
from primebook.gateway.binary.session import ENTRIES_PER_SECOND
from primebook.wire import orders
from support.api import open_api
from support.fix import option, terms
from support.processes import Server, primebook


async def test_after_a_reconnect_a_member_can_rebuild_its_orders(venue):
    async with MemberClient(venue.address(), "BRK01", "DEMO") as broker:
        plain = await broker.order(1, Side.BUY, 10, 100, origin=Origin.FIRM, time_in_force="gtc")
        await broker.cancel(await broker.order(1, Side.BUY, 1, 90))
        spread = await broker.complex_order({5: -1, 7: 1}, Side.BUY, 2, -40)
        pair = await broker.prime(3, Side.SELL, 50, 105)
    await (await venue.member("BRK02")).order(1, Side.SELL, 4, 100)
    await (await venue.firm("BRK01", "BR01")).ask("D", f"11=A|{option(venue.series(1))}54=1|{terms(3, 0.5)}")
    broker = await venue.member("BRK01")
    assert [
        (each.id, each.instrument, each.side, each.limit, each.size, each.left, each.in_auction)
        for each in await broker.open_orders()
    ] == [
        (plain, 1, "buy", 100, 10, 6, False),
        (spread, 1, "buy", -40, 2, 2, False),
        (pair.agency, 3, "sell", 105, 50, 50, True),
        (pair.contra, 3, "buy", 105, 50, 50, True),
    ]
    api = await open_api(venue)
    assert [each["cl_ord_id"] for each in await api("GET", "/api/members/br01/orders?offset=3")] == [None, "A"]
    assert [(each["product"], each["net"]) for each in await api("GET", "/api/members/BR02/positions")] == [(1, -4)]


async def test_a_list_is_true_at_its_place_among_the_reports(venue):
    buyer, seller = await venue.member("BRK01"), await venue.member("BRK02")
    await buyer.order(1, Side.BUY, 1000, 100)

    async def sell():
        for _ in range(200):
            await seller.order(1, Side.SELL, 1, 100)

    selling, lists = asyncio.create_task(sell()), []
    while not selling.done():
        lists += [(await buyer.open_orders())[0].left, sum(each.net for each in await buyer.positions())]
    filled, at_marks = 0, []
    for report in buyer.reports_so_far():
        filled += isinstance(report, orders.Filled)
        at_marks += [filled] * isinstance(report, orders.ListEnded)
    assert lists == [filled if number % 2 else 1000 - filled for number, filled in enumerate(at_marks)]
    assert len(set(lists)) > 10


async def test_positions_last_from_day_to_day_and_count_routed_fills(venue):
    broker, router = await venue.member("BRK01"), await venue.member("AWAY1")
    await router.away_quote("CBOE", 1, None, (100, 5))
    await broker.order(1, Side.BUY, 5, 100)
    await router.advance_clock(1000)
    await router.report_route(*venue.venue.exchange.routes, 3)
    assert [(each.net, each.bought) for each in await broker.positions()] == [(3, 3)]
    await venue.roll()
    await venue.stop()
    await venue.start()
    (position,) = await (await open_api(venue))("GET", "/api/members/BR01/positions")
    assert (position["net"], position["bought"]) == (3, 0)


async def test_lists_are_a_logins_own_and_are_rationed(venue):
    with pytest.raises(RequestRejected, match="unknown_mpid"):
        await (await venue.member("BRK02", mpid="BR01")).positions()
    broker = await venue.member("BRK01")
    await asyncio.gather(*(broker.order(1, Side.BUY, 1, 100) for _ in range(100)))
    venue.venue.gateway.directory.sessions["BRK01"].listing.per_second = ENTRIES_PER_SECOND // 1000
    assert len(await broker.open_orders()) == 100
    with pytest.raises(RequestRejected, match="too_often"):
        await broker.open_orders()


def test_the_commands_list_and_correct(tmp_path):
    with Server(tmp_path) as server:
        where = ["member", "--address", server.ready["gateway"], "--ais", server.ready["ais"]]
        said = primebook(
            *where, input="order A customer buy 10 1.05\norder B firm sell 4 1.05\norders\npositions"
        ).stdout
        assert "A: buy 10 of option 1 at 1.05, day; 6 open" in said
        assert "option 1: net +0; today bought 4 and sold 4" in said
        assert "1.05" in server.admin("orders", "BR01").stdout
        assert "1.02" in server.admin("adjust", 1, "--price", "1.02", "--size", 3, "--reason", "521").stdout
        assert server.admin("positions", "BR01").stdout.split()[-3:] == ["0", "3", "3"]
        assert server.admin("bust", 1, "--reason", "521").returncode == 0
