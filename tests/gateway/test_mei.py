"""MEI, byte for byte."""

import struct

import pytest

from primebook import Side
from primebook.engine.commands import Halt, Resume
from primebook.wire import feeds, mei
from support.harness import next_of
from support.raw import bulk_quote, equote

NINE_THIRTY = (9 * 3600 + 1800) * 10**9


async def statuses(maker, message):
    maker.send(message)
    _, response = await maker.message(b"QR")
    return response[21::9]


async def status(maker, message):
    maker.send(message)
    return (await maker.message(b"ER"))[1][18:]


async def test_reference_data(venue):
    maker = await venue.raw("MM001", sequence=1)
    assert await maker.message(b"SN") == (b"S", struct.pack("<2sQ8sBc", b"SN", NINE_THIRTY, b"MEI2.10 ", 1, b"S"))
    terms = b"XYZ        XYZ   20270115" + struct.pack("<I", 180000) + b"C00:00:0023:59:59NNAPPE"
    expected = struct.pack("<2sQI", b"SU", NINE_THIRTY, 1) + terms + struct.pack("<I8x", 50000)
    assert await maker.message(b"SU") == (b"S", expected)


async def test_a_bulk_quote_is_answered_entry_by_entry_and_executes(venue):
    maker, broker = await venue.raw("MM001"), await venue.member("BRK01")
    maker.send(bulk_quote(7, b"MM01", (1, 10000, 10, b"B"), (1, 11000, 20, b"A"), (999, 10000, 1, b"B")))
    head = struct.pack("<2sI4scBBQ", b"QR", 7, b"MM01", b" ", 3, 1, NINE_THIRTY)
    assert await maker.message(b"QR") == (b"U", head + struct.pack("<cQcQcQ", b" ", 1, b" ", 2, b"O", 0))
    await broker.order(1, Side.BUY, 5, 110)
    fields = (b"EN", NINE_THIRTY, b"MM01", 1, b"Q", 7, 1, 0, 1, 2, b"E", 11000, b"S", 5)
    assert await maker.message(b"EN") == (b"S", struct.pack("<2sQ4sIcIBIIQxcIcI", *fields))


@pytest.mark.parametrize(
    ("entry", "expected"),
    [
        ((1, 10050, 5, b"B"), b"P"),
        ((1, 10000, 10**6, b"B"), b"Q"),
        ((1, 10000, 2, b"B"), b"M"),
        ((1, 10000, 5, b"S"), b"S"),
    ],
)
async def test_a_bad_quote_gets_its_status_and_spares_its_neighbours(harness, entry, expected):
    await harness.start(settings={"min_quote_size": 5})
    maker = await harness.raw("MM001")
    assert await statuses(maker, bulk_quote(1, b"MM01", entry, (2, 10000, 5, b"B"))) == expected + b" "


async def test_a_rejected_replacement_cancels_the_quote(venue):
    maker = await venue.raw("MM001")
    await statuses(maker, bulk_quote(1, b"MM01", (1, 10000, 10, b"B")))
    assert await statuses(maker, bulk_quote(2, b"MM01", (1, 0, 10, b"B"))) == b"P"
    fields = (b"XN", NINE_THIRTY, b"MM01", 1, b"Q", 1, 0, b"B", 10, 3, b"A")
    assert await maker.message(b"XN") == (b"U", struct.pack("<2sQ4sIcIBcIQc", *fields))


async def test_a_block_whose_count_is_wrong_is_invalid(venue):
    maker = await venue.raw("MM001")
    maker.send(bulk_quote(1, b"MM01", (1, 10000, 10, b"B"), count=2))
    assert (await maker.message(b"QR"))[1][10:11] == b"R"


async def test_quotes_need_the_role_the_mpid_and_the_class(harness):
    logins = {
        "MM001": {"secret": "DEMO", "roles": ["market_maker"], "mpids": ["MM01"], "classes": ["ABC"]},
        "BRK01": {"secret": "DEMO", "roles": ["orders"], "mpids": ["BR01"]},
    }
    await harness.start(logins=logins)
    maker, broker = await harness.raw("MM001"), await harness.raw("BRK01")
    xyz, abc = (1, 10000, 1, b"B"), (13, 10000, 1, b"B")
    assert await statuses(maker, bulk_quote(1, b"MM01", xyz, abc)) == b"X "
    assert await statuses(maker, bulk_quote(2, b"BR01", abc)) == b"U"
    assert await statuses(broker, bulk_quote(1, b"BR01", abc)) == b"X"
    assert await status(maker, equote(3, b"MM01", *xyz)) == b"X"
    assert await status(maker, equote(4, b"BR01", *abc)) == b"U"


async def test_an_equote_responds_is_replaced_and_trades(venue):
    maker, broker, ais = await venue.raw("MM001"), await venue.member("BRK01"), await venue.feed("ais")
    await broker.prime(1, Side.BUY, 50, 105)
    event = (await next_of(ais, feeds.LiquidityEvent)).event
    maker.send(equote(1, b"MM01", 1, 10500, 9, b"A", b"A", event))
    assert await maker.message(b"ER") == (b"S", struct.pack("<2sI4sQc", b"ER", 1, b"MM01", 3, b" "))
    maker.send(equote(2, b"MM01", 1, 10400, 60, b"A", b"A", event, b"R", target=1))
    assert await maker.message(b"ER") == (b"S", struct.pack("<2sI4sQc", b"ER", 2, b"MM01", 3, b" "))
    await broker.advance_clock(100)
    execution, cancel = (await maker.packet())[9:], (await maker.packet())[9:]
    assert struct.unpack("<2sQ4sIcIBIIQxcIcI", execution)[4:] == (b"E", 2, 0, event, 1, 2, b"E", 10400, b"S", 50)
    assert (cancel[:2], cancel[18:19], cancel[25:29], cancel[37:]) == (b"XN", b"E", struct.pack("<I", 10), b"S")


async def test_equote_rejects(venue):
    maker, broker = await venue.raw("MM001"), await venue.member("BRK01")
    await broker.prime(1, Side.BUY, 50, 105)
    good = {"product": 1, "price": 10500, "size": 5, "side": b"A", "type": b"A", "event": 1}
    assert await status(maker, equote(1, b"MM01", **good)) == b" "
    assert await status(maker, equote(1, b"MM01", **good)) == b"4"
    for change, expected in [
        ({"product": 999}, b"I"),
        ({"event": 2}, b"A"),
        ({"action": b"?"}, b"B"),
        ({"size": 0}, b"V"),
        ({"price": 10401}, b"P"),
        ({"type": b"F"}, b"T"),
        ({"side": b"S"}, b"S"),
        ({"price": 10600}, b"1"),
        ({"side": b"B"}, b"2"),
        ({"action": b"C", "target": 77}, b"3"),
        ({"action": b"C", "target": 1}, b" "),
    ]:
        assert await status(maker, equote(2, b"MM01", **good | change)) == expected, change


async def test_only_a_sweep_trades_through_the_away_market(venue):
    maker, broker, away = await venue.raw("MM001"), await venue.member("BRK01"), await venue.member("AWAY1")
    await broker.order(1, Side.SELL, 5, 110)
    await away.away_quote("CBOE", 1, None, (105, 10))
    maker.send(equote(1, b"MM01", 1, 11000, 5, b"B", b"I"), equote(2, b"MM01", 1, 11000, 5, b"B", b"S"))
    assert [(await maker.packet())[9:11] for _ in range(4)] == [b"ER", b"XN", b"ER", b"EN"]


async def test_a_halt_is_announced_and_pulls_quotes(venue):
    maker, quote = await venue.raw("MM001"), (1, 10000, 10, b"B")
    await statuses(maker, bulk_quote(1, b"MM01", quote))
    await venue.operate(Halt("XYZ"))
    assert await maker.message(b"UN") == (
        b"S",
        struct.pack("<2sQ11sccQ", b"UN", NINE_THIRTY, b"XYZ".ljust(11), b"H", b"M", 0),
    )
    assert await maker.message(b"QP") == (b"U", struct.pack("<2sQ", b"QP", NINE_THIRTY) + b"MM01XYZ        T")
    assert await statuses(maker, bulk_quote(2, b"MM01", quote)) == b"C"
    await venue.operate(Resume("XYZ"))
    assert await statuses(maker, bulk_quote(3, b"MM01", quote)) == b" "


@pytest.mark.parametrize("type", ["I", "A", "complex"])
async def test_an_equote_of_any_kind_has_the_least_quote_size(harness, type):
    await harness.start(classes={"XYZ": {"min_quote_size": 10}, "ABC": {}})
    maker, broker = await harness.member("MM001"), await harness.member("BRK01")
    await broker.prime(1, Side.BUY, 50, 105)
    await broker.define_strategy({2: 1, 4: -1})

    async def status_of(size):
        if type == "complex":
            equote = mei.ComplexEQuote(maker.next_id(), "", 0, 1, "N", "I", 0, 0, 50, size, Side.SELL, " ")
        else:
            equote = mei.EQuote(maker.next_id(), "", 0, 1, "N", type, int(type == "A"), 0, 105, size, Side.SELL)
        return (await maker.request(equote)).status

    assert [await status_of(9), await status_of(10)] == ["V", " "]
