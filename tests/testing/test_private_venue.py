"""The test kit."""

import asyncio
import time

import pytest

from primebook import MemberClient, Origin, PrimebookError, RequestRejected, Side
from primebook.testing import PrivateVenue
from primebook.wire import feeds, mei, orders
from support.harness import at

CALL = "XYZ690716C00020000"


@pytest.fixture
async def venue():
    async with PrivateVenue([CALL], {"ticks": "penny_nickel"}) as running:
        yield running


def of_type(client, type):
    return [report for report in client.reports_so_far() if isinstance(report, type)]


async def respond_after(turns, maker, ais, heard):
    async for update in ais:
        heard.append(update)
        if isinstance(update.message, feeds.LiquidityEvent):
            for _ in range(turns):
                await asyncio.sleep(0)
            await maker.respond(update.message, 10, 104)


async def play(hold_up):
    """Everything that two responders and a broker were told."""
    async with PrivateVenue([CALL]) as venue:
        clients, heard = [await venue.member(name) for name in ("MM001", "MM002", "BRK01")], []
        tasks = [
            asyncio.create_task(respond_after(turns, maker, await venue.subscriber("ais"), heard))
            for turns, maker in zip((50, 3), clients)
        ]
        for size in range(5, 25):
            await clients[2].prime(CALL, Side.BUY, size, 105)
            hold_up()
            await venue.advance(100)
        for task in tasks:
            task.cancel()
        return heard, [client.reports_so_far() for client in clients]


async def test_responders_answer_every_auction_and_every_run_is_the_same():
    heard, reports = await play(lambda: None)
    assert [sum(isinstance(each, orders.Filled) for each in told) for told in reports[:2]] == [20, 20]
    assert (heard, reports) == await play(lambda: time.sleep(0.011))


async def test_one_advance_lets_tasks_act_between_timers(venue):
    broker = await venue.member("BRK01")

    async def one_after_another():
        async for report in broker.reports():
            if isinstance(report, orders.Filled) and report.side is Side.BUY:
                ends.append(venue.now)
                await broker.prime(CALL, Side.BUY, 5, 105)

    ends, began = [], venue.now
    task = asyncio.create_task(one_after_another())
    await broker.prime(CALL, Side.BUY, 5, 105)
    await venue.advance(350)
    task.cancel()
    assert [(each - began) // 10**6 for each in [*ends, venue.now]] == [100, 200, 300, 350]


async def test_a_task_that_never_waits_does_not_hang_the_clock(venue):
    async def spin():
        while True:
            await asyncio.sleep(0)

    task, began = asyncio.create_task(spin()), venue.now
    await venue.advance(1)
    task.cancel()
    assert venue.now == began + 10**6


async def test_options_settings_and_start_are_chosen():
    async with PrivateVenue(["ABC   200117P00012500"], {"response_ms": 300}, "2020-01-02 10:00") as venue:
        assert venue.now == at("2020-01-02 10:00")
        broker = await venue.member("brk01")
        assert [each.symbol for each in broker.series.values()] == ["ABC200117P00012500"]
        await broker.prime("abc200117p00012500", Side.BUY, 5, 105)
        await venue.advance(299)
        assert not of_type(broker, orders.Filled)
        await venue.advance(1)
        assert len(of_type(broker, orders.Filled)) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"options": ["XYZ200117C00020000"]}, "expired on 2020-01-17.*give an earlier `start`"),
        ({"options": ["XYZ"]}, "not an OCC symbol"),
        ({"settings": {"respons_ms": 5}}, "response_ms"),
        ({"start": "soon"}, "soon"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        PrivateVenue(**arguments)


async def test_away_markets_and_halts_reach_the_rules_and_rejects_give_their_numbers(venue):
    broker, maker = await venue.member("BRK01"), await venue.member("MM001")
    await venue.away(CALL, (100, 10), (106, 10))
    with pytest.raises(RequestRejected, match=r"bad_stop: 1\.10 is above the national offer, 1\.06") as rejected:
        await broker.prime(CALL, Side.BUY, 50, 110)
    assert rejected.value.reason == "bad_stop"
    with pytest.raises(RequestRejected, match=r"3\.01 is not a multiple of the tick there, 0\.05"):
        await maker.quote(CALL, None, (301, 10))
    with pytest.raises(RequestRejected, match="no auction, route timer or imbalance"):
        await maker.equote(CALL, Side.SELL, 5, 105, type="A", event=9)
    with pytest.raises(RequestRejected, match="XYZ690716C00021000"):
        await broker.order("XYZ690716C00021000", Side.BUY, 1, 100)
    await venue.halt("xyz")
    with pytest.raises(RequestRejected, match="halted"):
        await broker.order(CALL, Side.BUY, 1, 100)
    await venue.resume("XYZ")
    assert await broker.order(CALL, Side.BUY, 1, 100)


async def test_a_cut_link_pulls_quotes_and_a_mended_one_misses_nothing(venue):
    maker, absent, broker = [await venue.member(name) for name in ("MM001", "BRK02", "BRK01")]
    await maker.quote(CALL, (100, 10), (105, 10))
    await absent.order(CALL, Side.SELL, 5, 106, origin=Origin.FIRM)
    await venue.cut("MM001")
    await venue.cut("BRK02")
    await broker.order(CALL, Side.BUY, 5, 106)
    await venue.advance()
    assert [each.price for each in of_type(broker, orders.Filled)] == [106]
    assert not of_type(absent, orders.Filled)
    await venue.mend("BRK02")
    assert [each.size for each in of_type(absent, orders.Filled)] == [5]


async def test_dropped_packets_are_recovered_in_order(venue):
    whole, lossy = await venue.subscriber("tom"), await venue.subscriber("tom", udp=True)
    broker, heard = await venue.member("BRK01"), ([], [])

    async def listen(feed, into):
        async for update in feed:
            into.append(update[::2])

    tasks = [asyncio.create_task(listen(*pair)) for pair in zip((whole, lossy), heard)]
    for price in range(100, 106):
        venue.drop_packets("tom", price % 2)
        await broker.order(CALL, Side.BUY, 1, price)
    await venue.advance()
    for task in tasks:
        task.cancel()
    assert heard[0] == heard[1]
    assert len(heard[0]) >= 6
    with pytest.raises(PrimebookError, match="udp=True"):
        venue.drop_packets("ais", 1)


async def test_code_that_makes_its_own_client_is_in_step_too(venue):
    async with MemberClient(venue.address(), "BRK01", "DEMO") as broker:
        await broker.prime(CALL, Side.BUY, 5, 105)
        await venue.advance(100)
        assert len(of_type(broker, orders.Filled)) == 2


async def test_an_order_is_explained(venue):
    maker, broker = await venue.member("MM001"), await venue.member("BRK01")
    waiting = await broker.order(CALL, Side.SELL, 5, 105, origin=Origin.FIRM)
    await maker.quote(CALL, (100, 10), (105, 10))
    await broker.order(CALL, Side.BUY, 10, 105)
    assert "not filled  # tier 3; priority quotes at 1.05 took 10" in await venue.explain("br01", waiting)
    with pytest.raises(ValueError, match="MM001 is its login"):
        await venue.explain("MM001", 1)


async def test_the_day_turns_at_midnight(venue):
    broker = await venue.member("BRK01")
    await broker.order(CALL, Side.BUY, 1, 100)
    await venue.advance(24 * 3_600_000)
    assert [each.cause for each in of_type(broker, orders.Cancelled)] == ["close"]
    assert await broker.order(CALL, Side.BUY, 1, 100)


async def test_a_breakpoint_costs_no_connection_or_quote(venue, harness):
    """On any manual clock: the kit's, and one behind real sockets."""
    await harness.start()
    makers = [await venue.member("MM001"), await harness.member("MM001", reconnect_seconds=0)]
    for maker in makers:
        await maker.quote(1, (100, 10), (105, 10))
    time.sleep(3.6)  # the pause itself, which is longer than SesM's 3 s of silence
    for broker in (await venue.member("BRK01"), await harness.member("BRK01")):
        await broker.order(1, Side.BUY, 5, 105)
    await venue.advance()
    await makers[1].advance_clock(0)
    assert [len(of_type(maker, mei.Execution)) for maker in makers] == [1, 1]
