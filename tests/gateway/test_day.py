"""The opening, the protections, crosses and cPRIME, as members, subscribers and operators meet them."""

import pytest

from primebook import Origin, RequestRejected, Side, TimeInForce
from primebook.config.hours import parse_hours
from primebook.config.loader import build
from primebook.engine.commands import Halt, Resume
from primebook.wire import ctom, feeds, mei, orders
from support.api import open_api
from support.fix import cross, legs, now, option, shown, terms
from support.harness import at, next_of, reports
from support.venues import config_of, venue_table

MINUTE = 60_000
ROTATION = {"opening": "rotation"}


async def rejection(request):
    with pytest.raises(RequestRejected) as raised:
        await request
    return raised.value.reason


async def test_a_day_begins_in_pre_open_and_opens_after_its_hours_do(harness):
    await harness.start(start=at("2026-12-21 08:59"), venue={"hours": "09:00-09:30-16:00"}, settings=ROTATION)
    await (await harness.member("BRK02")).advance_clock(MINUTE)
    maker, broker = await harness.member("MM001", replay=True), await harness.member("BRK01")
    tom, admin = await harness.feed("tom", from_sequence=1), await open_api(harness)
    status = await next_of(tom, feeds.UnderlyingStatus)
    assert (status.status, status.expected_seconds * 10**9) == ("O", at("2026-12-21 09:30"))
    assert {(each.status, each.expected // 10**6) for each in await reports(maker, mei.UnderlyingStatus)} == {
        ("O", 570 * MINUTE + 500)
    }
    await maker.quote(1, (100, 10), (120, 10))
    await maker.equote(1, Side.SELL, 4, 110, type="O")
    unused = await maker.equote(1, Side.SELL, 4, 119, type="O")
    await broker.order(1, Side.BUY, 4, 110, time_in_force=TimeInForce.OPG)
    assert await rejection(broker.prime(1, Side.BUY, 50, 110)) == "not_open"
    assert {(each.message.bid_size, each.message.bid_condition) for each in await tom.refresh("Q")} == {(0, "T")}
    assert "09:30:00" in (await admin("POST", "/api/classes/XYZ/force", 409))["error"]
    await broker.advance_clock(30 * MINUTE + 499)
    assert not await reports(broker, orders.Filled)
    await broker.advance_clock(1)
    opened, filled = await reports(broker, orders.OptionOpened, orders.Filled)
    assert (opened.product, opened.price, opened.size, filled.price) == (1, 110, 4, 110)
    assert [(each.id, each.reason) for each in await reports(maker, mei.CancelNotice)] == [(unused, "W")]
    top = await next_of(tom, feeds.BothSides)
    assert (top.product, top.bid, top.offer, top.bid_condition) == (1, 100, 120, "A")
    assert [each["held_by"] for each in await admin("GET", "/api/books?class=XYZ")][:2] == [None, "pre_open"]
    assert (await admin("POST", "/api/classes/XYZ/force?option=2"))["open"] == 1
    assert (await admin("POST", "/api/classes/XYZ/force"))["open"] == 12


async def test_a_class_without_a_rotation_waits_for_the_hours_and_needs_no_quote(harness):
    await harness.start(start=at("2026-12-21 09:29"), venue={"hours": "09:00-09:30-16:00"})
    broker = await harness.member("BRK01")
    await broker.order(1, Side.BUY, 5, None)
    await broker.order(1, Side.SELL, 5, 110)
    assert not await reports(broker, orders.Filled)
    await broker.advance_clock(MINUTE)
    assert [fill.price for fill in await reports(broker, orders.Filled)] == [110, 110]


@pytest.mark.parametrize("hours", ["09:30-09:00-16:00", "09:30-09:30-16:00", "8:00-9:00-10:00-11:00", "9-9:30-16:00"])
def test_hours_out_of_order_are_refused(hours):
    with pytest.raises(ValueError, match="with a pre-open"):
        parse_hours(hours)


async def test_an_imbalance_is_answered_and_outlasts_a_crash(harness):
    await harness.start(settings=ROTATION)
    await harness.operate(Halt("XYZ"), Resume("XYZ"))
    maker, broker, ais = await harness.member("MM001"), await harness.member("BRK01"), await harness.feed("ais")
    await maker.quote(1, (100, 10), (120, 10))
    await broker.order(1, Side.BUY, 25, None)
    await broker.advance_clock(500)
    notice = await next_of(ais, feeds.LiquidityEvent)
    assert (notice.type, notice.event, notice.price, notice.matched_size, notice.imbalance_size) == (
        "O",
        0,
        120,
        10,
        15,
    )
    await broker.respond(notice, 15, 115, origin=Origin.FIRM)
    await harness.crash()
    await harness.start(settings=ROTATION)
    tom = await harness.feed("tom")
    maker = await harness.member("MM001")
    await maker.quote(1, (100, 10), (120, 10))  # the first went with its connection, and the opening needs one
    await maker.advance_clock(1000)
    sale = await next_of(tom, feeds.LastSale)
    assert (sale.price, sale.size, sale.condition) == (120, 15, "J")


async def test_a_large_class_opens_in_slices_and_a_halt_stops_it(harness, tmp_path):
    table = venue_table(options=600) | {"settings": ROTATION}
    venue = await harness.start(config_of(table, tmp_path))
    maker = await harness.member("MM001")
    for product in range(1, 601):
        await maker.quote(product, (100, 1), (110, 1))
    venue.sequencer.advance_clock(500)
    venue.sequencer.submit(Halt("XYZ"))
    await venue.backlog.finished()
    assert 0 < sum(not each.is_pre_open for each in venue.exchange.options.values()) < 100


async def test_turning_the_rotation_off_opens_what_waits(harness):
    await harness.start(settings=ROTATION)
    broker, admin = await harness.member("BRK01"), await open_api(harness)
    await broker.advance_clock(500)
    await admin("PATCH", "/api/classes/XYZ", json={"opening": "none"})
    assert len(await reports(broker, orders.OptionOpened)) == 12


async def test_an_unpriced_market_order_cannot_slip_past_a_notional_limit(harness, tmp_path):
    table = venue_table() | {"settings": ROTATION}
    table["logins"]["BRK01"]["max_notional"] = 10_000
    await harness.start(config_of(table, tmp_path))
    assert await rejection((await harness.member("BRK01")).order(1, Side.BUY, 1000, None)) == "notional_limit"


async def test_a_login_turns_self_trade_prevention_on_and_off(harness, tmp_path):
    table = venue_table()
    for is_on, told in ((True, [mei.CancelNotice] * 2), (False, [mei.Execution] * 2)):
        table["logins"]["MM001"]["prevent_self_trades"] = is_on
        await harness.start(build(table, "venue.toml", tmp_path))
        maker = await harness.member("MM001", reconnect_seconds=0)
        await maker.quote(1, (100, 10), (110, 10))
        await maker.equote(1, Side.BUY, 5, 110)
        assert [type(each) for each in await reports(maker, mei.CancelNotice, mei.Execution)] == told
        await harness.stop()


async def test_protection_and_crosses_through_the_library(venue):
    maker, broker, tom = await venue.member("MM001"), await venue.member("BRK01"), await venue.feed("tom")
    await maker.quote(1, (100, 10), (105, 10))
    await broker.order(1, Side.SELL, 10, 5000)
    await broker.cross(1, 7, 102)
    await broker.cross(1, 1000, 103, qcc=True)
    assert await rejection(broker.cross(1, 7, 102, contra_origin=Origin.FIRM)) == "not_eligible"
    assert await rejection(broker.cross(1, 1000, 102, qcc=True, contra_origin=Origin.MM)) == "not_permitted"
    await broker.order(1, Side.BUY, 20, None, protection_ticks=5)
    assert [(each.size, each.cause) for each in await reports(broker, orders.Cancelled)] == [(10, "price_protection")]
    sales = [await next_of(tom, feeds.LastSale) for _ in range(3)]
    assert [(each.price, each.condition) for each in sales] == [(102, "c"), (103, "c"), (105, "I")]


async def test_a_cprime_on_reversed_legs_keeps_its_own_terms_and_can_be_busted(harness):
    await harness.start(settings={"complex_prime": True})
    maker, broker = await harness.member("MM001"), await harness.member("BRK01")
    ais, tom, drop = await harness.feed("ais"), await harness.feed("tom"), await harness.firm("DROP1", "")
    await maker.quote(1, (200, 10), (210, 10))
    await maker.quote(3, (100, 10), (110, 10))
    assert await rejection(broker.complex_prime({3: 1, 1: -1}, Side.BUY, 10, -90)) == "bad_stop"
    assert not broker.strategies
    pair = await broker.complex_prime({3: 1, 1: -1}, Side.BUY, 10, -95, auto_match_limit=-97)
    rfr = await next_of(ais, ctom.ComplexLiquidityEvent)
    assert (rfr.type, rfr.side, rfr.price, rfr.size) == ("P", Side.SELL, 95, 10)
    await maker.complex_equote(rfr.strategy, Side.BUY, 2, 97, event=rfr.event)
    await broker.advance_clock(100)
    fills = [each for each in await reports(broker, orders.StrategyFilled) if each.id == pair.agency]
    assert [(each.side, each.price, each.size) for each in fills] == [("buy", -97, 2), ("buy", -97, 2), ("buy", -95, 6)]
    assert (await next_of(tom, feeds.LastSale)).condition == "g"
    whole = [
        each for each in await drop.news() if each[11] == str(pair.agency) and each[57] == "BR01" and each[442] == "3"
    ]
    assert shown(whole, "31 32") == ["-0.97 2", "-0.97 2", "-0.95 6"]
    assert len(await (await open_api(harness))("POST", "/api/trades/1/bust", json={"reason": "agreed"})) == 2


async def test_all_of_it_over_fix(harness):
    await harness.start(settings=ROTATION | {"complex_prime": True})
    firm, maker, call = await harness.firm(), await harness.member("MM001"), option(harness.series(1))
    await maker.quote(1, (200, 10), (210, 10))
    await maker.quote(3, (100, 10), (110, 10))
    told = await firm.ask("D", f"11=A|{call}54=1|{terms(1, 2.01, tif=2)}")
    told += await firm.ask("D", f"11=B|{call}54=1|{terms(1, 2.01, tif=3)}")
    await maker.advance_clock(500)
    assert [each.get(58, "")[:12] for each in told + await firm.news()] == ["", "0: not_open:", "opening_over"]

    customer, broker = "204=0|9946=FX01|", "204=2|9946=FX01|"
    told = await firm.ask("s", cross("C", call, 2, 5, 2.05, "549=4|", customer))
    told += await firm.ask("s", cross("Q", call, 1, 1000, 2.06, "549=6|810=19.5|879=50000|", broker, broker))
    assert shown([each for each in told if 31 in each], "11 54 31 810") == [
        "C 2 2.05 -",
        "C.c 1 2.05 -",
        "Q 1 2.06 19.5",
        "Q.c 2 2.06 19.5",
    ]

    spread = legs((harness.series(1), 1), (harness.series(3), -1)).replace("564=O|", "564=O|9564=C|")
    halves = "".join(f"11={name}|78=1|80=5|204={origin}|9946=FX01|" for name, origin in (("Y", 0), ("Z", 1)))
    assert len(await firm.ask("As", f"548=P|549=2|38=5|40=2|44=1.02|60={now()}|73=2|{halves}{spread}")) == 2
    await maker.advance_clock(100)
    assert sorted(shown(await firm.news(), "11 442 654 54 564 32")) == [
        "Y 2 L1 1 O 5",
        "Y 2 L2 2 O 5",
        "Y 3 - 1 - 5",
        "Z 2 L1 2 C 5",
        "Z 2 L2 1 C 5",
        "Z 3 - 2 - 5",
    ]

    await firm.ask("D", f"11=S|{call}54=2|{terms(5, 2.12)}")
    told = await firm.ask("D", f"11=M|{call}54=1|{terms(20, None)}1090=1|")
    assert shown(told, "150 32 58") == ["0 - -", "1 10 -", "4 - price_protection"]
