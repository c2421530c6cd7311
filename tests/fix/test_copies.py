"""A request with PossResend: a copy of anything answered never trades, and a new one is always answered."""

import pytest

from primebook import Side
from primebook.config.demo import demo_config
from primebook.engine.commands import Halt, Resume
from primebook.gateway.fix import answered
from primebook.runtime.venue import PRIVATE_PORTS
from support.fix import cross, now, option, shown, terms
from support.harness import eventually
from support.venues import broker

COPY = {"header": "97=Y|"}


async def come_back(venue, firm):
    firm.close()
    await eventually(lambda: not venue.venue.ports.fix.connected)
    await firm.connect(venue.address("fix"))
    assert (await firm.log_on())[35] == "A"
    await firm.news()


@pytest.mark.parametrize("crashes", [False, True])
@pytest.mark.parametrize("type", ["D", "s"])
async def test_a_copy_of_a_rejected_order_does_not_trade_after_a_reconnect(venue, call, type, crashes):
    firm = await venue.firm()
    order = f"11=A|{call}54=1|{terms(5, 1.05)}" if type == "D" else cross("A", call, 1, 50, 1.05)
    await venue.operate(Halt("XYZ"))
    assert set(shown(await firm.ask(type, order), "150")) == {"8"}
    await venue.operate(Resume("XYZ"))
    if crashes:
        await venue.crash()
        await venue.start()
    await come_back(venue, firm)
    assert await firm.ask(type, order, **COPY) == []
    assert set(shown(await firm.ask(type, order), "150")) == {"0"}


async def test_a_copy_of_a_mass_cancel_leaves_later_orders_alone(venue, call):
    firm, mass_cancel = await venue.firm(), f"11=M|60={now()}|9100=31|"
    await firm.ask("F", mass_cancel)
    await firm.ask("D", f"11=A|{call}54=1|{terms(5, 1.05)}")
    await come_back(venue, firm)
    assert await firm.ask("F", mass_cancel, **COPY) == []


@pytest.mark.parametrize("price", [1.05, 1.055])
async def test_what_may_be_a_copy_from_the_day_before_is_refused(venue, call, price):
    firm, seller = await venue.firm(), await venue.member("BRK01")
    await seller.order(1, Side.SELL, 5, 105)
    await firm.ask("D", f"11=A|{call}54=1|{terms(5, price)}")
    await venue.roll()
    await come_back(venue, firm)
    order = f"11=A|{call}54=1|{terms(5, 1.05)}"
    assert shown(await firm.ask("D", order, **COPY), "150 103") == ["8 6"]
    assert shown(await firm.ask("D", order), "150") == ["0"]


async def test_a_new_order_is_answered_though_another_line_has_used_its_clordid(harness):
    lines = {name: broker("FX01") | {"protocols": ["fix"]} for name in ("FIX01", "FIX02")}
    await harness.start(demo_config(PRIVATE_PORTS | {"logins": lines}))
    first, second = await harness.firm(), await harness.firm("FIX02")
    order = f"11=A|{option(harness.series(1))}54=1|{terms(5, 1.05)}"
    await first.ask("D", order)
    assert shown(await second.ask("D", order, **COPY), "150 103") == ["8 6"]
    assert await second.ask("D", order, **COPY) == []


async def test_a_line_with_too_many_rejects_to_remember_is_refused_every_possible_copy(venue, call):
    firm = await venue.firm()
    table = venue.venue.ports.fix.directory.lines["FIX01"].answered
    for number in range(answered.NAMES_PER_DAY_MAX):
        table.add("FX01", str(number), 0)
    [refusal] = await firm.ask("D", f"11=A|{call}54=1|{terms(5, 1.05)}", **COPY)
    assert "too_many_ids" in refusal[58]
    assert shown(await firm.ask("D", f"11=B|{call}54=1|{terms(5, 1.05)}"), "150") == ["0"]


async def test_a_reject_that_can_no_longer_be_resent_is_given_again(venue, call):
    firm = await venue.firm()
    await firm.ask("D", f"11=A|{call}54=1|{terms(5, 1.055)}")
    firm.number = 1
    await firm.log_on("141=Y|")
    assert shown(await firm.ask("D", f"11=A|{call}54=1|{terms(5, 1.05)}", **COPY), "150 103") == ["8 6"]
    assert await firm.ask("D", f"11=A|{call}54=1|{terms(5, 1.05)}", **COPY) == []
