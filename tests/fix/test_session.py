"""Logging on, sequence numbers, and what survives a restart or a new day."""

import asyncio
import ssl

import pytest
import trustme

from primebook import Side
from primebook.gateway.fix.session import HELD_MAX, RESENDS_WAITING_MAX
from primebook.journal.profile import Lineage
from primebook.runtime.agreement import Contradiction
from support.fix import frame, now, option, shown, terms
from support.harness import eventually
from support.venues import broker, config_of, venue_table


def order(name, call, **options):
    return f"11={name}|{call}54=1|{terms(5, 1.0, **options)}"


async def start_with(harness, tmp_path, logins=(), **sections):
    table = venue_table() | {"fix": {"port": 0}} | sections
    table["logins"] |= logins
    await harness.start(config_of(table, tmp_path))
    return table


@pytest.mark.parametrize(
    ("login", "logon", "admitted"),
    [
        ({}, "", False),
        ({}, "554=wrong|", False),
        ({}, "554=s3cret|", True),
        ({"addresses": ["127.0.0.0/8"]}, "", True),
        ({"addresses": ["127.0.0.0/8"]}, "554=wrong|", False),
        ({"addresses": ["10.0.0.0/8"]}, "", False),
        ({"addresses": ["10.0.0.0/8"]}, "554=s3cret|", False),
        ({"protocols": ["binary"]}, "554=s3cret|", False),
        ({"roles": ["feeds"]}, "554=s3cret|", False),
    ],
)
async def test_a_comp_id_is_not_enough(harness, tmp_path, login, logon, admitted):
    await start_with(harness, tmp_path, {"LINE": broker("FX01", "s3cret") | login})
    assert (await (await harness.firm("LINE", logon=None)).log_on(logon) is not None) == admitted


@pytest.mark.parametrize(("tied_to", "admitted"), [("firm", True), ("other", False), ("", False)])
async def test_a_certificate_opens_only_the_line_that_names_it(harness, tmp_path, tied_to, admitted):
    authority, context = trustme.CA(), ssl.create_default_context()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "server.pem")
    authority.configure_trust(context)
    authority.issue_cert("firm.test", common_name="firm").configure_cert(context)
    logins = {"LINE": broker("FX01", "s3cret") | {"certificate_name": tied_to}}
    await start_with(harness, tmp_path, logins, tls={"certificate": "server.pem", "client_ca": "ca.pem"})
    assert (await (await harness.firm("LINE", logon=None, ssl=context)).log_on() is not None) == admitted


async def test_a_second_logon_is_refused_and_leaves_the_first_alone(venue, call):
    first, second = await venue.firm(), await venue.firm(logon=None)
    second.number = first.number
    assert await second.log_on() is None
    assert shown(await first.ask("D", order("A", call)), "39") == ["0"]


async def test_fix_is_off_without_its_port(harness, tmp_path):
    assert "fix" not in (await harness.start(config_of(venue_table(), tmp_path))).listeners


async def test_a_logon_must_come_soon_and_messages_are_bounded(harness, tmp_path):
    await start_with(harness, tmp_path, limits={"login_seconds": 0.3, "messages_per_second": 10})
    assert await (await harness.firm("BRK01", logon=None)).until_hung_up() == []
    for username, data, text in [
        ("BRK01", b"8=FIX.4.2\x019=5000\x01", "a message may have at most 4096 bytes"),
        ("BRK02", b"8=FIX.4.2\x019=5\x01" + 5000 * b"x", "a message may have at most 4096 bytes"),
        ("MM001", 30 * b"8=FIX garbled, and for as long as any head", "more than 10 messages a second"),
    ]:
        firm = await harness.firm(username)
        firm.write(data)
        assert shown(await firm.until_hung_up(), "35 58") == [f"5 {text}"]


async def test_a_silent_firm_is_sent_a_heartbeat_tested_and_logged_out(timely_venue):
    firm = await timely_venue.firm(logon=None)
    await firm.log_on(interval=1)
    types = "".join(shown(await firm.until_hung_up(), "35"))
    assert types.replace("0", "") == "15"
    assert "0" in types


async def test_a_gap_is_asked_for_once_and_what_is_held_is_bounded(venue):
    firm = await venue.firm()
    for number in range(3, HELD_MAX + 5):
        firm.send("1", f"112={number}|", number=number)
    assert shown([await firm.read()], "35 7 16") == ["2 2 0"]
    firm.send("4", "123=Y|36=3|", number=2, header=f"43=Y|122={now(-1)}|")
    firm.number = HELD_MAX + 3
    assert shown(await firm.news(), "112") == [str(number) for number in range(3, HELD_MAX + 3)]


async def test_resend_requests_are_bounded(venue):
    firm = await venue.firm()
    firm.write(b"".join(firm.message("2", "7=1|16=0|") for _ in range(RESENDS_WAITING_MAX + 1)))
    assert any("ResendRequests are waiting" in each.get(58, "") for each in await firm.until_hung_up())


@pytest.mark.parametrize("ending", ["crash", "stop"])
async def test_after_a_restart_nothing_is_taken_twice_and_everything_can_be_resent(venue, call, ending):
    firm = await venue.firm()
    before = await firm.ask("D", order("A", call))
    await (await venue.member("BRK01", reconnect_seconds=0)).order(1, Side.SELL, 2, 100)
    before += await firm.news()
    await getattr(venue, ending)()
    assert shown(await firm.until_hung_up(), "35") == ["5"] * (ending == "stop")
    await venue.start()
    await (await venue.member("BRK02")).order(1, Side.SELL, 3, 99)
    logon = await (await firm.connect(venue.address("fix"))).log_on()
    assert int(logon[34]) == 7 + (ending == "stop")
    assert await firm.ask("D", order("A", call), number=2, header=f"43=Y|122={now(-1)}|") == []
    assert shown(await firm.ask("D", order("A", call)), "103") == ["6"]
    assert await firm.ask("D", order("A", call), header="97=Y|") == []
    again = await firm.resend(1, int(logon[34]))
    assert shown(again, "35 43 14 6") == [
        "4 Y - -",
        "8 Y 0 0",
        "4 Y - -",
        "8 Y 2 1.00",
        "4 Y - -",
        "8 Y 5 1.00",
        "4 Y - -",
    ]
    assert shown(again[1:4:2], "34 122 17 60") == shown(before, "34 52 17 60")
    assert shown(await firm.ask("D", order("B", call)), "37") == ["5000000003"]  # the duplicate had the one between


async def test_an_order_that_is_resent_long_after_is_stale_but_a_cancel_is_not(venue, call):
    firm, late = await venue.firm(), f"43=Y|122={now(-90)}|"
    await firm.ask("D", order("A", call))
    assert shown(await firm.ask("D", order("B", call), header=late), "150 103") == ["8 8"]
    assert shown(await firm.ask("F", f"11=C|41=A|60={now()}|", header=late), "150") == ["4"]


async def test_a_reset_begins_both_numbers_again_and_a_low_logon_is_told_why(venue, call):
    firm = await venue.firm()
    await firm.ask("D", order("A", call))
    firm.send("5")
    await firm.until_hung_up()
    firm.number = 1
    assert "too low, expecting 5" in (await (await firm.connect(venue.address("fix"))).log_on())[58]
    await firm.until_hung_up()
    firm.number = 1
    assert shown([await (await firm.connect(venue.address("fix"))).log_on("141=Y|")], "34 141") == ["1 Y"]
    assert shown(await firm.resend(1), "35 34 36") == ["4 1 2"]


@pytest.mark.parametrize("begins_again", [True, False])
async def test_on_a_new_day_a_firm_may_begin_again_or_go_on(venue, call, begins_again):
    firm = await venue.firm()
    firm.send("D", order("day", call))
    await firm.ask("D", order("gtc", call, tif=1))
    await venue.roll()
    assert shown(await firm.until_hung_up(), "35 34 58") == ["8 5 close", "5 6 the trading day is over"]
    await (await venue.member("BRK01", reconnect_seconds=0)).order(1, Side.SELL, 2, 100)
    await venue.crash()
    await venue.start()
    firm.number = 1 if begins_again else firm.number
    logon = await (await firm.connect(venue.address("fix"))).log_on()
    told = shown([each for each in await firm.resend(1 if begins_again else 5) if each[35] == "8"], "34 11 150")
    assert (logon[34], told) == (("2", ["1 gtc 1"]) if begins_again else ("8", ["5 day 4", "7 gtc 1"]))
    assert shown(await firm.ask("D", order("day", call)) + await firm.ask("D", order("gtc", call)), "150") == ["0", "8"]
    for _ in range(3):
        await venue.roll()
    assert sorted(venue.venue.committer.state.store.tables) == [
        ("counters", 0, ""),
        ("lines", 0, ""),
        ("names", 4, "FX01"),
        ("names", 5, "FX01"),
        ("orders", 4, "FX01"),
        ("orders", 5, "FX01"),
    ]
    assert shown(await (await venue.firm()).ask("F", f"11=C|41=gtc|60={now()}|"), "150 14") == ["4 2"]


async def test_a_long_resend_comes_whole_and_in_order_with_new_reports_behind_it(venue, call):
    firm = await venue.firm()
    for number in range(1500):
        firm.send("D", order(number, call))
    await firm.news()
    firm.send("2", "7=2|16=1501|")
    assert shown([await firm.read()], "11") == ["0"]
    assert shown(await firm.ask("D", order("new", call)), "11") == [*map(str, range(1, 1500)), "new"]


@pytest.mark.parametrize(
    ("type", "body", "answer"),
    [
        ("0", "999=x|", "3 999 0"),
        ("0", "-1=x|", "3 -1 0"),
        ("0", "112=a|112=b|", "3 112 5"),
        ("0", "112=a|97=N|", "3 97 5"),
        ("0", "112=caf\xe9|", "3 112 6"),
        ("2", "7=+1|16=0|", "3 7 6"),
        ("H", "55=XYZ|", "3 11 1"),
        ("H", f"11={31 * 'a'}|55=XYZ|", "3 11 5"),
        ("H", "11=a|55=XYZ|54=9|", "3 54 5"),
        ("AB", "11=a|555=2|600=XYZ|608=OC|623=1|624=1|654=a|", "3 555 5"),
        ("\xff", "", "3 - 11"),
        ("E", "66=list|", "j - -"),
    ],
)
async def test_a_malformed_message_is_rejected_and_uses_up_its_number(venue, type, body, answer):
    assert shown(await (await venue.firm()).ask(type, body), "35 371 373") == [answer]


async def test_a_wrong_comp_id_ends_the_session(venue):
    firm = await venue.firm()
    firm.write(frame(f"35=0|34=2|49=BRK01|52={now()}|56=MIAX|"))
    assert shown(await firm.until_hung_up(), "35 373") == ["3 9", "5 -"]


async def test_a_reload_adds_and_removes_lines_but_strands_no_order(harness, tmp_path):
    table = await start_with(harness, tmp_path)
    firm, venue = await harness.firm("BRK02", "BR02"), harness.venue
    await firm.ask("D", order("A", option(harness.series(1))))
    table["logins"] |= {"BRK02": broker("BR02") | {"protocols": ["binary"]}, "NEW": broker("NEW")}
    with pytest.raises(Contradiction, match="BR02 has open orders"):
        venue.apply(config_of(table, tmp_path), Lineage())
    await firm.ask("F", f"11=C|41=A|60={now()}|")
    venue.apply(config_of(table, tmp_path), Lineage())
    assert shown(await firm.until_hung_up(), "35") == ["5"]
    assert await (await harness.firm("NEW", "NEW")).news() == []


async def test_a_firm_that_does_not_read_is_cut_off(harness, tmp_path):
    await start_with(harness, tmp_path, limits={"send_buffer_bytes": 2**16, "messages_per_second": 10**6})
    firm = await harness.firm("BRK01", "BR01")
    while "BRK01" in harness.venue.ports.fix.connected:
        firm.write(b"".join(firm.message("1", f"112={60 * 'x'}|") for _ in range(500)))
        await asyncio.sleep(0)
        await harness.venue.committer.flush()
    await eventually(lambda: not harness.venue.listeners["fix"].connections)
