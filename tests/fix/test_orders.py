"""Orders over FIX, beside binary members."""

import pytest

from primebook import Origin, Side
from primebook.config.demo import demo_config
from primebook.engine.commands import Halt
from primebook.gateway.fix import orders as fix_orders
from primebook.runtime.venue import PRIVATE_PORTS
from primebook.wire import mei, orders
from support.fix import cross, legs, now, option, shown, terms
from support.harness import eventually, reports, until

PROGRESS = "11 41 150 39 38 14 151 6"


def cancel(name, target, more=""):
    return f"11={name}|41={target}|60={now()}|{more}"


async def test_a_chain_of_replaces_keeps_its_order_id_and_its_fills(venue, call):
    firm, broker = await venue.firm(), await venue.member("BRK01")
    told = await firm.ask("D", f"11=A|{call}54=1|{terms(10, 1.05)}1=ACCT|", header="115=CLIENT|")
    await broker.order(1, Side.SELL, 3, 100)
    told += await firm.ask("G", f"11=B|41=A|{call}54=1|{terms(12, 1.06, tif=1)}")
    await broker.order(1, Side.SELL, 4, 100)
    told += await firm.ask("F", cancel("C", "B", f"{call}54=1|38=12|"))
    told += await firm.ask("H", "11=A|55=XYZ|")
    assert shown(told, PROGRESS) == [
        "A - 0 0 10 0 10 0",
        "A - 1 1 10 3 7 1.05",
        "B A 5 1 12 3 9 1.05",
        "B - 1 1 12 7 5 1.055714",
        "C B 4 4 12 7 0 1.055714",
        "B - 4 4 12 7 0 1.055714",
    ]
    assert set(shown(told, "37 57 128 1 55 202")) == {"5000000001 FX01 CLIENT ACCT XYZ 18.00"}
    assert len(set(shown(told, "17"))) == len(told)
    assert shown(told, "20 59 31 32 1003")[3:] == ["0 1 1.06 4 2", "0 1 - - -", "3 1 - - -"]
    assert [fill.size for fill in await reports(broker, orders.Filled)] == [3, 4]


async def test_a_replace_can_make_a_market_order_or_end_an_order(venue, call):
    firm, broker = await venue.firm(), await venue.member("BRK01")
    await broker.order(1, Side.SELL, 2, 110)
    await firm.ask("D", f"11=A|{call}54=1|{terms(2, 1.00)}")
    assert shown(await firm.ask("G", f"11=B|41=A|{call}54=1|{terms(2, None)}"), "150 40 31") == ["5 1 -", "2 1 1.10"]
    await firm.ask("D", f"11=C|{call}54=1|{terms(5, 1.00)}")
    await broker.order(1, Side.SELL, 3, 100)
    assert shown(await firm.ask("G", f"11=D|41=C|{call}54=1|{terms(3, 1.00)}"), PROGRESS)[1:] == ["D C 4 4 5 3 0 1.00"]


@pytest.mark.parametrize(
    ("old", "new", "answer"),
    [
        ("11=N|", "11=A|", "8 6 0: duplicate_id"),
        ("55=XYZ", "55=NONE", "8 1 0: unknown_instrument"),
        ("202=18.00", "202=18.001", "8 1 0: unknown_instrument"),
        ("44=1.0", "44=1.005", "8 0 0: bad_price"),
        ("38=1|", "38=1.5|", "8 0 0: bad_size"),
        ("40=2", "40=1", "8 0 0: bad_field"),
        ("204=0", "204=4", "8 0 0: not_permitted"),
        ("59=0", "59=A", "8 11 0: not_supported: tag 59"),
        ("77=O", "77=O|1090=100", "8 0 0: bad_field: tag 1090"),
        ("59=0", "59=9|9385=7", "8 4 0: no_auction"),
        ("59=0", "59=0|9385=7", "8 0 0: bad_field: tag 9385"),
        *(
            (("77=O", f"77=O|{field}", f"8 11 0: not_supported: tag {field.split('=')[0]} "))
            for field in ("79=LEAD", "9732=Y", "18=G", "76=XYZ", "21=3")
        ),
        ("77=O", "77=O|58=fourteen chars", "8 0 0: bad_field: tag 58"),
        ("77=O|", "", "j - tag 77"),
        ("204=0", "204=5", "j - tag 440"),
        ("44=1.0|", "", "j - tag 44"),
        ("77=O", "77=O|111=5", "3 - tag 111"),
    ],
)
async def test_a_bad_order_is_refused_by_name_and_leaves_nothing(venue, call, old, new, answer):
    firm = await venue.firm()
    await firm.ask("D", f"11=A|{call}54=1|{terms(1, 0.5)}")
    (told,) = shown(await firm.ask("D", f"11=N|{call}54=1|{terms(1, 1.0)}".replace(old, new)), "35 103 58")
    assert told.startswith(answer)
    assert len(venue.venue.exchange.members["FX01"].orders) == 1
    assert shown(await firm.ask("D", f"11=N|{call}54=1|{terms(1, 1.0)}"), "150") == ["0"]


async def test_a_line_trades_only_as_its_own_mpids_and_within_its_names(venue, call):
    firm = await venue.firm(mpid="BR01")
    assert shown(await firm.ask("H", "11=A|55=XYZ|"), "58")[0].startswith("0: unknown_mpid")
    firm.mpid = ""
    assert shown(await firm.ask("H", "11=A|55=XYZ|"), "35 371 373") == ["3 50 1"]
    firm.mpid = "FX01"
    await firm.ask("D", f"11=A|{call}54=1|{terms(1, 1.0)}")
    names = venue.venue.committer.state.store.tables["names", 1, "FX01"]
    names.update(dict.fromkeys(range(fix_orders.NAMES_PER_DAY_MAX - 1), 0))
    assert shown(await firm.ask("D", f"11=B|{call}54=1|{terms(1, 1.0)}"), "103") == ["3"]
    assert shown(await firm.ask("F", cancel("C", "A")), "150") == ["4"]
    names.clear()


async def test_cancels_and_replaces_are_refused_with_the_orders_status(venue, call):
    firm, other = await venue.firm(), option(venue.series(2))
    await firm.ask("D", f"11=A|{call}54=1|{terms(5, 1.0)}203=0|")
    await firm.ask("G", f"11=B|41=A|{call}54=1|{terms(6, 1.0)}203=0|")
    for message in [
        ("F", cancel("C", "NOBODY")),
        ("F", cancel("C", "A")),
        ("F", cancel("A", "B")),
        ("F", cancel("C", "B", "54=2|")),
        ("F", cancel("C", "B", other)),
        ("G", f"11=C|41=B|{other}54=1|{terms(6, 1.0)}203=0|"),
        ("G", f"11=C|41=B|{call}54=1|{terms(6, 1.0, origin=1)}203=0|"),
        ("G", f"11=C|41=B|{call}54=1|{terms(6, 1.001)}203=0|"),
        ("G", f"11=C|41=B|{call}54=1|{terms(6, 1.0)}"),
        ("F", cancel("C", "B")),
        ("F", cancel("D", "B")),
    ]:
        firm.send(*message)
    told = await firm.news()
    assert [" ".join(each.split()[:6]).rstrip(":") for each in shown(told, "35 39 102 434 58")] == [
        "9 8 1 1 0: unknown_order",
        "9 0 2 1 0: replaced",
        "9 0 2 1 0: duplicate_id",
        *["9 0 2 1 0: does_not_match"] * 2,
        *["9 0 2 2 0: does_not_match"] * 2,
        "9 0 2 2 0: bad_price",
        "j - - - tag 203",
        "8 4 - - -",
        "9 4 0 1 0: too_late",
    ]


@pytest.mark.parametrize(
    ("request_type", "cancelled"),
    [
        ("31", "day gtc abc spread"),
        ("32", "gtc"),
        ("33", "day abc spread"),
        ("34|55=XYZ", "day gtc spread"),
        ("35|55=ABC", ""),
        ("36|55=XYZ|167=OPT", "day"),
        ("37|167=MLEG", "spread"),
    ],
)
async def test_mass_cancel(venue, call, request_type, cancelled):
    firm = await venue.firm()
    firm.send("D", f"11=day|{call}54=1|{terms(1, 1.0)}")
    firm.send("D", f"11=gtc|{call}54=1|{terms(1, 1.0, tif=1)}")
    firm.send("D", f"11=abc|{option(venue.series(13))}54=1|{terms(1, 1.0)}")
    await firm.ask("AB", f"11=spread|167=MLEG|{terms(1, 0.1)}{legs((venue.series(1), 1), (venue.series(3), -1))}")
    told = await firm.ask("F", f"11=M|60={now()}|9100={request_type}|")
    assert shown(told, "11 150 58") == [f"{name} 4 mass_cancel" for name in cancelled.split()]


async def test_a_prime_with_a_fix_response_and_a_binary_one(venue, call):
    firm, responder, maker = await venue.firm(), await venue.firm("BRK02", "BR02"), await venue.member("MM001")
    assert shown(await firm.ask("s", cross("P", call, 1, 50, 1.05)), "11 54 150 548") == ["P 1 0 XP", "P.c 2 0 XP"]
    await responder.ask("D", f"11=R|{call}54=2|{terms(60, 1.05, tif=9, origin=2)}9385=1|")
    await maker.equote(1, Side.SELL, 10, 104, type="A", event=1)
    assert shown(await firm.ask("F", cancel("C", "P")), "35 58")[0].startswith("9 0: in_auction: it is in an auction")
    await maker.advance_clock(100)
    assert shown(await firm.news(), "11 150 32 31 151 9385 58") == [
        "P 1 10 1.04 40 1 -",
        "P 1 25 1.05 15 1 -",
        "P.c 1 25 1.05 25 1 -",
        "P 2 15 1.05 0 1 -",
        "P.c 4 - - 0 - auction_over",
    ]
    assert shown(await responder.news(), "150 14 151") == ["1 15 45", "4 15 0"]
    again = cross("Q", call, 1, 50, 1.05).replace("548=XQ", "548=XP")
    assert shown(await firm.ask("s", again), "11 54 150 103") == ["Q 1 8 6", "Q.c 2 8 6"]


@pytest.mark.parametrize(
    ("old", "new", "tag"),
    [
        ("549=2", "549=8", 549),
        ("549=2", "549=2|810=19.5", 810),
        ("549=2", "549=2|810=20", 810),
        ("549=2", "549=2|9044=1", 9044),
        ("80=50|77=O|204=1", "80=49|77=O|204=1", 80),
        ("54=2", "54=1", 552),
        ("204=0|9946=FX01", "204=0|9946=BR01", 9946),
    ],
)
async def test_a_cross_that_we_cannot_take_names_its_tag(venue, call, old, new, tag):
    told = await (await venue.firm()).ask("s", cross("P", call, 1, 50, 1.05).replace(old, new))
    assert [(each[150], f"tag {tag} " in each[58]) for each in told] == [("8", True)] * 2


async def test_a_strategy_is_reported_as_it_was_written_and_then_leg_by_leg(venue):
    firm, maker = await venue.firm(), await venue.member("MM001")
    await maker.quote(1, (200, 3), (210, 50))
    await maker.quote(3, (40, 50), (50, 50))
    mirror = legs((venue.series(3), 2), (venue.series(1), -1))
    told = await firm.ask("AB", f"11=M|167=MLEG|{terms(5, -1.00)}{mirror}")
    told += await firm.ask("AC", f"11=N|41=M|167=MLEG|{terms(6, -0.90)}{mirror}")
    await maker.quote(1, (190, 9), (210, 50))
    assert shown(told + await firm.news(), "11 150 442 654 54 38 31 32 14 151 6") == [
        "M 0 3 - 1 5 - - 0 5 0",
        "M 1 3 - 1 5 -1.00 3 3 2 -1.00",
        "M 1 2 L2 2 5 2.00 3 3 2 2.00",
        "M 1 2 L1 1 10 0.50 6 6 4 0.50",
        "N 5 3 - 1 6 - - 3 3 -1.00",
        "N 2 3 - 1 6 -0.90 3 6 0 -0.95",
        "N 2 2 L2 2 6 1.90 3 6 0 1.95",
        "N 2 2 L1 1 12 0.50 6 12 0 0.50",
    ]


async def test_a_complex_auction_takes_a_response_on_the_mirrored_legs(venue):
    firm, responder, clock = await venue.firm(), await venue.firm("BRK02", "BR02"), await venue.member("MM001")
    first, second = venue.series(1), venue.series(3)
    await firm.ask("AB", f"11=M|167=MLEG|{terms(5, 0.40)}9018=O|{legs((first, 1), (second, -1))}")
    await responder.ask("AB", f"11=R|167=MLEG|{terms(3, -0.38, 9, 2)}9385=1|{legs((first, -1), (second, 1))}")
    await clock.advance_clock(100)
    told = [each for each in await firm.news() + await responder.news() if each[442] == "3"]
    assert shown(told, "11 150 31 32 151") == ["M 1 0.38 3 2", "M 4 - - 0", "R 2 -0.38 3 0"]


@pytest.mark.parametrize(
    ("filled", "expected"),
    [(0, ["8 C 4 4 0 0 -"]), (2, ["8 A 1 6 2 3 CBOE", "8 C 4 4 2 0 -"]), (5, ["8 A 2 2 5 0 CBOE", "9 C - 2 - - -"])],
)
async def test_a_cancel_is_pending_while_contracts_are_away(venue, call, filled, expected):
    firm, router = await venue.firm(), await venue.member("AWAY1")
    await router.away_quote("CBOE", 1, None, (100, 5))
    await firm.ask("D", f"11=A|{call}54=1|{terms(5, 1.00)}")
    await router.advance_clock(1000)
    assert shown(await firm.ask("F", cancel("C", "A")), PROGRESS) == ["C A 6 6 5 0 5 0"]
    assert shown(await firm.ask("F", cancel("D", "A")), "102") == ["3"]
    await router.report_route((await until(router, orders.RouteOrder)).route, filled)
    assert shown(await firm.news(), "35 11 150 39 14 151 207") == expected


async def test_contracts_that_come_back_in_a_halt_reduce_the_order(venue, call):
    firm, router = await venue.firm(), await venue.member("AWAY1")
    await router.away_quote("CBOE", 1, None, (100, 5))
    await firm.ask("D", f"11=A|{call}54=1|{terms(8, 1.00)}")
    await router.advance_clock(1000)
    await venue.operate(Halt("XYZ"))
    await router.report_route((await until(router, orders.RouteOrder)).route, 1)
    assert shown(await firm.news(), "150 38 14 151 58") == ["1 8 1 7 -", "D 4 1 3 returned"]


async def test_one_mpid_on_both_protocols_and_each_session_keeps_its_own(harness):
    logins = {
        "MM001": {"secret": "DEMO", "roles": ["market_maker"], "mpids": ["MM01"], "cancel_orders_on_disconnect": True},
        **{
            name: {"secret": "DEMO", "roles": ["orders"], "mpids": ["MM01"], "protocols": ["fix"], "max_size": size}
            for name, size in (("L1", 20), ("L2", 0))
        },
    }
    await harness.start(demo_config(PRIVATE_PORTS | {"logins": logins}))
    call, member = option(harness.series(1)), harness.venue.exchange.members["MM01"]
    maker, first, second = (
        await harness.member("MM001"),
        await harness.firm("L1", "MM01", "95=1|96=1|"),
        await harness.firm("L2", "MM01"),
    )
    await maker.quote(1, (90, 5), (110, 5))
    await maker.order(1, Side.BUY, 1, 80, origin=Origin.MM)
    assert shown(await first.ask("D", f"11=A|{call}54=1|{terms(6, 1.10)}"), "150") == ["0", "1"]
    assert [type(each) for each in await reports(maker)] == [mei.Execution]
    assert shown(await second.ask("D", f"11=A|{call}54=1|{terms(1, 1.00)}"), "103") == ["6"]
    assert shown(await second.ask("F", cancel("C", "A")), "102") == ["1"]
    assert shown(await second.ask("D", f"11=B|{call}54=1|{terms(21, 1.00)}"), "58") == [
        "0: size_limit: 21 is over the member's limit of 20"
    ]
    assert await second.ask("F", f"11=M|60={now()}|9100=31|") == []
    await second.ask("D", f"11=B|{call}54=1|{terms(2, 0.70)}")
    first.close()
    await eventually(lambda: len(member.orders) == 2)
    assert member.quotes_by_option[1].bid is not None
    await maker.__aexit__()
    await eventually(lambda: [order.size for order in member.orders.values()] == [2])


@pytest.mark.parametrize("ending", ["logout", "crash"])
@pytest.mark.parametrize(("logon", "left"), [("", ["plain", "gtc"]), ("95=1|96=1|", ["gtc"])])
async def test_cancel_on_disconnect(venue, call, ending, logon, left):
    firm, names = await venue.firm(logon=logon), ["plain", "marked", "gtc"]
    for name, more in zip(names, [terms(1, 1.0), terms(1, 1.0) + "18=o|", terms(1, 1.0, tif=1) + "18=o|"]):
        await firm.ask("D", f"11={name}|{call}54=1|{more}")
    if ending == "logout":
        firm.send("5")
        assert shown(await firm.until_hung_up(), "35") == ["5"]
        assert await (await firm.connect(venue.address("fix"))).log_on() is None
        firm.number -= 1
        venue.venue.ports.fix.refusing_until.clear()
    else:
        await venue.crash()
        await venue.start()
    await (await firm.connect(venue.address("fix"))).log_on()
    told = [each for each in await firm.resend(7) if each[35] == "8"]
    cause = "disconnect" if ending == "logout" else "restart"
    assert shown(told, "11 150 58") == [f"{name} 4 {cause}" for name in names if name not in left]
