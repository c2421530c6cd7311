"""Logins that are removed, come back, or pass to another firm."""

import pytest

from primebook import MemberClient, Side
from primebook.engine.commands import KillSwitch
from primebook.journal.profile import Lineage
from primebook.runtime.agreement import Contradiction
from primebook.wire import orders
from support.api import open_api
from support.fix import option, shown, terms
from support.harness import eventually, reports
from support.venues import broker, config_of, venue_table


@pytest.fixture
async def running(harness, tmp_path):
    """Change `logins`, and call `apply` or `restart`."""
    table = venue_table() | {"fix": {"port": 0}}
    harness.logins = table["logins"]

    async def apply():
        harness.venue.apply(config_of(table, tmp_path), Lineage())
        await harness.venue.committer.flush()

    async def restart():
        await harness.stop()
        await harness.start(config_of(table, tmp_path))

    harness.apply, harness.restart = apply, restart
    await harness.start(config_of(table, tmp_path))
    return harness


def buy(running, name="A", more=""):
    return f"11={name}|{option(running.series(1))}54=1|{terms(5, 1.05)}{more}"


def open_orders(running, mpid):
    return len(running.venue.exchange.members[mpid].orders)


async def hang_up(running, firm):
    firm.close()
    await eventually(lambda: not running.venue.ports.fix.connected)


@pytest.mark.parametrize("change", ["apply", "restart"])
@pytest.mark.parametrize("is_removed_first", [True, False])
async def test_a_username_that_changes_hands_hears_nothing_of_the_first_firm(running, change, is_removed_first):
    firm = await running.firm("BRK02", "BR02")
    await firm.ask("D", buy(running, more="1=SECRET|"))
    await hang_up(running, firm)
    async with MemberClient(running.address(), "BRK02", "DEMO") as first:
        await first.order(1, Side.SELL, 5, 105)
    if is_removed_first:
        del running.logins["BRK02"]
        await getattr(running, change)()
    running.logins["BRK02"] = broker("NEW1")
    await getattr(running, change)()
    await (await open_api(running))("POST", "/api/trades/1/bust", json={"reason": "an error"})
    second, line = await running.member("BRK02", replay=True), await running.firm("BRK02", "NEW1")
    assert [report for report in await reports(second) if hasattr(report, "mpid")] == []
    assert second.series.keys() == {1, 2, 3}
    assert set(shown(await line.resend(1), "35")) == {"4"}


async def test_a_login_that_comes_back_to_its_firm_has_its_messages(running):
    async with MemberClient(running.address(), "BRK02", "DEMO") as member:
        await member.cancel(await member.order(1, Side.SELL, 5, 105))
    login = running.logins.pop("BRK02")
    await running.apply()
    running.logins["BRK02"] = login
    await running.restart()
    assert len(await reports(await running.member("BRK02", replay=True), orders.Cancelled)) == 1


@pytest.mark.parametrize("order", ["gtc", "auctioned"])
async def test_a_login_is_not_removed_from_an_order_that_outlasts_a_disconnect(running, order):
    running.logins["BRK02"]["cancel_orders_on_disconnect"] = True
    await running.apply()
    member = await running.member("BRK02")
    await (
        member.order(1, Side.BUY, 5, 105, time_in_force="gtc") if order == "gtc" else member.prime(1, "buy", 50, 105)
    )
    del running.logins["BRK02"]
    with pytest.raises(Contradiction, match="MPID BR02 has open orders"):
        await running.apply()


@pytest.mark.parametrize("change", ["apply", "restart"])
async def test_a_removed_login_is_told_of_its_day_orders_going_though_it_was_not_connected(running, change):
    async with MemberClient(running.address(), "BRK02", "DEMO") as member:
        await member.order(1, Side.BUY, 5, 105)
    await eventually(lambda: not running.venue.gateway.connected)
    running.logins["BRK02"]["cancel_orders_on_disconnect"] = True
    await running.apply()
    login = running.logins.pop("BRK02")
    await getattr(running, change)()
    assert open_orders(running, "BR02") == 0
    running.logins["BRK02"] = login
    await running.apply()
    assert len(await reports(await running.member("BRK02", replay=True), orders.Cancelled)) == 1


async def test_only_its_own_orders_keep_a_fix_line(running):
    running.logins |= {name: broker("BR02") | {"protocols": ["fix"]} for name in ("IDLE", "BUSY")}
    await running.apply()
    await (await running.firm("BUSY", "BR02")).ask("D", buy(running))
    del running.logins["IDLE"]
    await running.apply()
    del running.logins["BUSY"]
    with pytest.raises(Contradiction, match="no longer belongs to login BUSY"):
        await running.apply()
    await running.operate(KillSwitch("BR02", True))
    await running.apply()


async def test_cancel_on_disconnect_holds_for_a_fix_session_from_the_reload_on(running):
    firm = await running.firm("BRK02", "BR02")
    await firm.ask("D", buy(running))
    running.logins["BRK02"]["cancel_orders_on_disconnect"] = True
    await running.apply()
    await hang_up(running, firm)
    assert open_orders(running, "BR02") == 0


async def test_a_fix_line_can_come_back_before_its_connection_has_ended(running):
    firm, login = await running.firm("BRK02", "BR02"), running.logins.pop("BRK02")
    await running.apply()
    running.logins["BRK02"] = login
    await running.apply()
    assert (await firm.read())[35] == "5"
