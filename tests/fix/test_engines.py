"""What real FIX engines send, beyond the least that a session needs."""

import asyncio

import pytest

from support.fix import QuickFixFirm, shown, terms
from support.harness import eventually


@pytest.mark.parametrize("tags", ["142=NY|", "347=UTF-8|", "383=8192|", "384=1|372=D|385=S|", "789=1|", "9999=x|"])
async def test_a_logon_may_have_tags_that_the_venue_does_not_use(venue, tags):
    await venue.firm(logon=tags)


async def test_any_message_may_have_the_standard_header_and_trailer(venue, call):
    firm, header = await venue.firm(), "142=NY|143=MIA|347=UTF-8|90=5|91=a|b=c|"
    told = await firm.ask(
        "D", f"11=A|{call}54=1|{terms(5, 1.05)}354=2|355=\xe9||93=3|89=||||", header=header + "115=X|"
    )
    assert shown(told, "35 150 128") == ["8 0 X"]


async def test_a_live_session_can_start_its_numbers_again(venue, call):
    firm = await venue.firm(logon="95=1|96=1|")
    await firm.ask("D", f"11=A|{call}54=1|{terms(5, 1.05)}")
    firm.send("0", number=9)
    assert (await firm.read())[35] == "2"
    firm.number = 1
    assert shown([await firm.log_on("141=Y|")], "35 34 141") == ["A 1 Y"]
    assert shown(await firm.ask("H", "11=A|55=XYZ|"), "34 39") == ["2 0"]
    firm.close()
    await eventually(lambda: not venue.venue.exchange.members["FX01"].orders)


@pytest.mark.parametrize("ending", ["the day's end", "a stop"])
async def test_the_answer_to_our_logout_is_counted(venue, ending):
    firm = await venue.firm()
    ended = asyncio.create_task(venue.roll() if ending == "the day's end" else venue.stop())
    assert (await firm.read())[35] == "5"
    firm.write(firm.message("0") + firm.message("5"))
    firm.close()
    await ended
    if ending == "a stop":
        await venue.start()
    await eventually(lambda: not venue.venue.ports.fix.connected)
    await firm.connect(venue.address("fix"))
    assert (await firm.log_on())[35] == "A"
    assert await firm.news() == []


async def test_a_firm_that_does_not_answer_our_logout_may_log_on_at_once(venue):
    firm = await venue.firm()
    await venue.roll()
    assert (await firm.read())[35] == "5"
    await venue.firm()


async def test_quickfix_is_not_asked_for_its_logout_in_the_morning(venue, tmp_path):
    """Its SocketInitiator may spend number 3 on a Logon to the socket that it has just closed."""
    async with QuickFixFirm(tmp_path, "FIX01", "FX01", venue.address("fix")) as firm:
        await venue.roll()
        while (await firm.read())[35] != "logged on":
            pass
        firm.send("H", "11=none|55=XYZ|")  # unlike a TestRequest, it is sent again if it falls in a gap
        told = [await firm.read()]
        while told[-1][35] != "8":
            told.append(await firm.read())
        assert shown(told[:-1], "35 7") in ([], ["2 3"])
