import struct

import pytest

from primebook import Origin, RequestRejected, Side
from primebook.wire import ctom, feeds, mei, orders
from support.harness import next_of, reports

LEGS = struct.pack("<IHc8xIHc8x", 1, 1, b"B", 3, 2, b"A")


async def test_a_strategy_is_announced_once_in_canonical_form(venue):
    broker, maker = await venue.member("BRK01"), await venue.raw("MM001")
    ais, complex_top = await venue.raw("FEED1", "ais"), await venue.raw("FEED1", "ctom")
    first, again = await broker.define_strategy({3: 2, 1: -1}), await broker.define_strategy({1: 1, 3: -2})
    assert (first.strategy, first.reversed, again.strategy, again.reversed) == (1, True, 1, False)
    definition = struct.pack("<I11scxc10xB", 1, b"XYZ".ljust(11), b"A", b"N", 2) + LEGS
    assert (await maker.message(b"SC"))[1][10:] == definition
    assert (await ais.message(b"C"))[1][5:] == (await complex_top.message(b"C"))[1][5:] == definition
    assert list(broker.strategies) == [1]


async def test_a_rejected_order_creates_no_strategy(venue):
    broker = await venue.member("BRK01")
    await broker.prime(1, Side.BUY, 50, 105)
    with pytest.raises(RequestRejected, match="auction_in_progress"):
        await broker.complex_order({1: 1, 3: -1}, Side.BUY, 1, 10, auction=True)
    await broker.prime(3, Side.BUY, 50, 105)
    assert not broker.strategies


async def test_an_order_that_names_reversed_legs_keeps_its_own_terms(venue):
    broker, other, complex_top = (
        await venue.member("BRK01"),
        await venue.member("BRK02"),
        await venue.raw("FEED1", "ctom"),
    )
    order = await broker.complex_order({3: 1, 1: -1}, Side.BUY, 5, -40)
    assert (await complex_top.message(b"o"))[1] == struct.pack("<cIIhHHc", b"o", 0, 1, 40, 5, 5, b"A")
    await broker.replace(order, 5, 40_000)
    assert (await complex_top.message(b"f"))[1] == struct.pack("<cIIqIIc", b"f", 0, 1, -4_000_000, 5, 5, b"A")
    await other.complex_order(1, Side.BUY, 2, 0)
    assert (await complex_top.message(b"t"))[1] == struct.pack(
        "<cIIIqIc", b"t", 0, 1, 1, -4_000_000, 2, b"S"
    ) + b" " * 16
    whole, sold, bought = await reports(broker, orders.StrategyFilled, orders.Filled)
    assert (whole.side, whole.price, whole.size, whole.left) == (Side.BUY, 40_000, 2, 3)
    assert [(leg.product, leg.side, leg.size) for leg in (sold, bought)] == [(1, Side.SELL, 2), (3, Side.BUY, 2)]
    assert bought.price - sold.price == 40_000


async def test_a_complex_equote_answers_an_auction_and_gets_a_report_for_each_leg(venue):
    broker, maker = await venue.member("BRK01"), await venue.raw("MM001")
    ais, tom = await venue.raw("FEED1", "ais"), await venue.feed("tom")
    await broker.complex_order({1: 1, 3: -2}, Side.BUY, 10, -5, auction=True)
    fields = (b"l", 0, 1, b"C", 1, b"B", -500, 0, 10, b"    ", b"5")
    assert (await ais.message(b"l"))[1] == struct.pack("<cIIcIcqIi4sc7x", *fields)
    maker.send(struct.pack("<2sI4sQIccIIqIcc15x", b"ce", 9, b"MM01", 0, 1, b"N", b"A", 1, 0, -700, 12, b"A", b" "))
    assert await maker.message(b"CR") == (b"S", struct.pack("<2sI4sQc", b"CR", 9, b"MM01", 2, b" "))
    await broker.advance_clock(100)
    first, second = [mei.Execution.decode((await maker.packet())[9:]) for _ in range(2)]
    assert [(leg.liquidity, leg.side, leg.size) for leg in (first, second)] == [("C", "sell", 10), ("C", "buy", 20)]
    assert first.price - 2 * second.price == -7
    rest = mei.CancelNotice.decode((await maker.packet())[9:])
    assert (rest.instrument, rest.liquidity, rest.size) == (1, "C", 2)
    assert (await next_of(tom, feeds.LastSale)).condition == "f"


async def test_legging_prints_on_both_feeds_and_strategies_can_be_refreshed(venue):
    maker, other, broker = await venue.member("MM001"), await venue.member("MM002"), await venue.member("BRK01")
    tom, complex_top = await venue.feed("tom"), await venue.feed("ctom")
    await maker.quote(1, (200, 9), (220, 9))
    await maker.quote(3, (50, 9), (70, 9))
    await broker.complex_order({1: 1, 3: -1}, Side.SELL, 4, 180, origin=Origin.FIRM)
    await other.complex_equote(1, Side.BUY, 3, 175)
    assert (await next_of(tom, feeds.LastSale)).condition == "j"
    assert await next_of(complex_top, ctom.StrategySale) == ctom.StrategySale(0, 1, 1, 170, 3, "L")
    assert [update.message.offer for update in await complex_top.refresh("T")] == [180]
    assert [update.message.count for update in await complex_top.refresh("C")] == [2]


async def test_a_complex_order_may_ask_for_its_own_price_protection(venue):
    maker, broker = await venue.member("MM001"), await venue.member("BRK01")
    await maker.quote(1, (200, 10), (210, 10))
    await maker.quote(3, (100, 10), (110, 10))
    await broker.complex_order({1: 1, 3: -1}, Side.BUY, 15, 150, protection_ticks=1)
    assert [(each.size, each.cause) for each in await reports(broker, orders.Cancelled)] == [(5, "price_protection")]
