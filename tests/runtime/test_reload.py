"""The venue file is applied while trading goes on."""

import asyncio
import signal
import ssl

import pytest
import trustme

from primebook import Disconnected, FeedSubscriber, LoginRefused, MemberClient, RequestRejected, Side
from primebook.runtime.clock import Clock
from primebook.runtime.reloading import Reloader
from primebook.runtime.venue import local_venue
from primebook.wire import mei, orders
from support.api import open_api
from support.harness import eventually, reports, until
from support.processes import VENUE_FILE, Server, primebook
from support.venues import broker, config_of, symbol, venue_table


@pytest.fixture
async def running(harness, tmp_path):
    """Change `table`, and call `reload`."""
    harness.table = venue_table()
    await harness.start(config_of(harness.table, tmp_path))
    harness.api = await open_api(harness)
    reloader = harness.api.status.reloader
    reloader._read, reloader.venue = lambda: config_of(harness.table, tmp_path), harness.venue

    async def reload(status=200):
        answer = await harness.api("POST", "/api/reload", status)
        return answer["changes" if status == 200 else "error"]

    harness.reload = reload
    return harness


async def ends_with(client):
    with pytest.raises(Disconnected) as caught:
        async with asyncio.timeout(20):
            async for _ in client.reports():
                pass
    return str(caught.value)


async def test_new_classes_series_and_logins_disturb_nobody(running):
    maker = await running.member("MM001", reconnect_seconds=0)
    await maker.quote(1, (100, 5), (110, 5))
    running.table["venue"]["options"] += [symbol(30), symbol(5, "NEW")]
    running.table["logins"]["BRK03"] = broker("BR03", "s3cr3tXY")
    assert await running.reload() == ["class NEW: added", "login BRK03: added", "2 series listed"]
    async with MemberClient(running.address(), "BRK03", "s3cr3tXY") as newcomer:
        assert newcomer.series.keys() == maker.series.keys() == {1, 2, 3, 4, 5}
        await newcomer.order(5, Side.BUY, 1, 100)
        await newcomer.order(1, Side.BUY, 5, 110)
    assert (await until(maker, mei.Execution)).size == 5
    assert await running.reload() == []
    await running.stop()
    assert not any(b"s3cr3tXY" in path.read_bytes() for path in running.data.iterdir())


async def test_firms_and_duties_are_shown_as_changes(running):
    running.table["logins"]["BRK01"]["mpids"] += ["BR09"]
    running.table["firms"] = {"acme": ["br02", "MM01"]}
    running.table["duties"] = {"leads": {"mm01": ["xyz"]}, "registered_percent": 50}
    assert await running.reload() == [
        "login BRK01: mpids changed",
        "firm ACME: added, with BR02, MM01",
        "firm BR01+BR09: added, with BR01, BR09",
        "duties.leads.MM01: now XYZ",
        "duties.registered_percent: now 50",
    ]
    running.table["firms"] = {"ACME": ["BR09"]}
    del running.table["duties"]["leads"]
    assert await running.reload() == ["firm ACME: now BR09", "firm BR01+BR09: removed", "duties.leads.MM01: now none"]
    assert await running.reload() == []


async def test_a_secret_changes_for_the_next_login_and_limits_at_once(running):
    member = await running.member("BRK01", reconnect_seconds=0)
    running.table["logins"]["BRK01"] |= {"secret": "other", "max_size": 10, "origins": ["customer"]}
    running.table["logins"]["BRK02"]["secret"] = "other"
    running.table["limits"] = {"messages_per_second": 10}
    assert await running.reload() == [
        "login BRK01: origins, max_size changed",
        "limits.messages_per_second: now 10",
        "new secrets for BRK01, BRK02",
    ]
    for reason, terms in [("size_limit", {}), ("not_permitted", {"origin": "firm"})]:
        with pytest.raises(RequestRejected, match=reason):
            await member.order(1, Side.BUY, 11, 100, **terms)
    with pytest.raises(LoginRefused):
        await running.member("BRK02")
    async with MemberClient(running.address(), "BRK02", "other"):
        pass
    await asyncio.gather(*(member.advance_clock(0) for _ in range(50)), return_exceptions=True)
    assert "more than 10 messages" in await ends_with(member)


async def test_a_removed_login_is_logged_out_everywhere_and_misses_nothing_if_it_returns(running):
    maker, other = await running.member("MM001", reconnect_seconds=0), await running.member("BRK01")
    ais = FeedSubscriber("ais", running.address("ais"), "MM001", "DEMO", reconnect_seconds=0)
    await running.stack.enter_async_context(ais)
    await maker.quote(1, (100, 5), (110, 5))
    removed = running.table["logins"].pop("MM001")
    assert await running.reload() == ["login MM001: removed"]
    await other.order(1, Side.BUY, 5, 110, time_in_force="ioc")
    assert [type(each) for each in await reports(other)] == [orders.Cancelled]
    assert "has been removed" in await ends_with(maker)
    with pytest.raises(Disconnected):
        async for _ in ais:
            pass
    with pytest.raises(LoginRefused):
        await running.member("MM001")
    await other.define_strategy({1: 1, 2: -1})
    running.table["logins"]["MM001"] = removed
    await running.reload()
    assert len((await running.member("MM001")).strategies) == 1


@pytest.mark.parametrize("change", [{"classes": ["ABC"]}, {"roles": ["orders"]}, {"mpids": ["MM09"]}])
async def test_a_maker_that_loses_an_entitlement_loses_its_quotes(running, change):
    maker = await running.member("MM001", reconnect_seconds=0)
    await maker.quote(1, (100, 5), (110, 5))
    running.table["logins"]["MM001"] |= change
    await running.reload()
    assert not running.venue.exchange.options[1].bids.levels
    assert "entitlements have changed" in await ends_with(maker)


@pytest.mark.parametrize(
    ("spoil", "status", "error"),
    [
        (lambda table: table["logins"].pop("BRK01"), 409, "MPID BR01 has open orders"),
        (lambda table: table["gateway"].update(port=1), 409, "only a restart can change gateway.port"),
        (lambda table: table.update(limits={"conections": 1}), 400, "did you mean connections"),
        (lambda table: table.update(tls={"certificate": "none.pem"}), 400, "tls.certificate"),
    ],
)
async def test_it_is_all_or_nothing(running, spoil, status, error):
    await (await running.member("BRK01")).order(1, Side.BUY, 1, 100)
    batch = running.venue.committer.state.batch
    running.table["venue"]["options"].append(symbol(5, "NEW"))
    running.table["logins"]["BRK03"] = broker("BR03")
    spoil(running.table)
    assert error in await running.reload(status)
    with pytest.raises(LoginRefused):
        await running.member("BRK03")
    assert running.venue.committer.state.batch == batch


async def test_the_admin_token_changes(running):
    running.table["admin"]["token"] = token = "a-token-of-some-length"
    await running.reload()
    await running.api("GET", "/api/status", 401)
    await running.api("GET", "/api/status", headers={"Authorization": f"Bearer {token}"})


async def test_a_delisted_option_takes_its_interest_with_it_and_stays_out_until_it_is_listed_by_name(running):
    maker, member = await running.member("MM001"), await running.member("BRK01")
    await maker.quote(1, (100, 5), (110, 5))
    await member.order(1, Side.BUY, 1, 90, time_in_force="gtc")
    await member.complex_order({1: 1, 2: -1}, Side.BUY, 1, 5)
    await member.prime(1, Side.BUY, 50, 105)
    assert (await running.api("DELETE", "/api/series/XYZ690716C00020000"))["product"] == 1
    await running.api("DELETE", "/api/series/1", 404)
    told = await reports(member, orders.Filled, orders.Cancelled)
    assert [getattr(each, "cause", each.size) for each in told] == [50, 50, "delisted", "delisted"]
    assert len(await reports(maker, mei.CancelNotice)) == 2
    await running.reload()
    await running.roll()
    await running.stop()
    await running.start(running.config)
    assert set(running.venue.exchange.options) == {2, 3}
    api = await open_api(running)
    assert (await api("POST", "/api/series", json={"symbol": "XYZ690716C00020000"}))["product"] == 4


async def test_an_operator_cancels_one_order_but_not_one_that_is_being_auctioned(running):
    member = await running.member("BRK01")
    resting, pair = await member.order(1, Side.BUY, 7, 90), await member.prime(2, Side.BUY, 50, 105)
    assert (await running.api("DELETE", f"/api/members/br01/orders/{resting}"))["cancelled"] == 7
    assert [(each.id, each.cause) for each in await reports(member, orders.Cancelled)] == [(resting, "operator")]
    await running.api("DELETE", f"/api/members/BR01/orders/{resting}", 404)
    await running.api("DELETE", f"/api/members/BR01/orders/{pair.contra}", 409)


def write_certificates(directory):
    """Returns a member's context."""
    authority, context = trustme.CA(), ssl.create_default_context()
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(directory / "server.pem")
    authority.cert_pem.write_to_path(directory / "members.pem")
    authority.configure_trust(context)
    authority.issue_cert("member.example").configure_cert(context)
    return context, authority


async def test_new_certificates_are_for_new_connections(tmp_path):
    table = venue_table() | {"tls": {"certificate": "server.pem", "client_ca": "members.pem"}}
    old, _ = write_certificates(tmp_path)
    config = config_of(table, tmp_path)
    reloader = Reloader(config, lambda: config)
    async with local_venue(config, tmp_path / "data", Clock()) as venue:
        reloader.venue, reloader.certificates = venue, venue._certificates
        async with MemberClient(venue.address("gateway"), "BRK01", "DEMO", tls=old, reconnect_seconds=0) as early:
            new, authority = write_certificates(tmp_path)
            await reloader.reload()
            await early.order(1, Side.BUY, 1, 100)
        async with MemberClient(venue.address("gateway"), "BRK02", "DEMO", tls=new):
            pass
        authority.configure_trust(old)  # it trusts the venue's new certificate, but its own is of the old authority
        with pytest.raises(Disconnected):
            await MemberClient(venue.address("gateway"), "MM001", "DEMO", tls=old).__aenter__()


async def test_check_foretells_what_sighup_then_does(tmp_path):
    def check():
        return primebook("check", "--config", server.config, "--data", server.data)

    with Server(tmp_path) as server:
        async with MemberClient(server.ready["gateway"], "BRK01", "DEMO", reconnect_seconds=0) as member:
            await member.order(3, Side.BUY, 1, 100)
            server.config.write_text(VENUE_FILE.replace(', "ABC   690716P00050000"', ""))
            refused = await asyncio.to_thread(check)
            assert (refused.returncode, "class ABC has open orders" in refused.stderr) == (1, True)
            server.process.send_signal(signal.SIGHUP)
            await eventually(lambda: server.logged("reload refused; nothing has changed"))
            server.config.write_text(VENUE_FILE.replace("options = [", f'options = ["{symbol(5, "NEW")}", '))
            assert "  class NEW: added\n  1 series to be listed\n" in (await asyncio.to_thread(check)).stdout
            server.process.send_signal(signal.SIGHUP)
            await eventually(lambda: len(member.series) == 4)
            await member.order(4, Side.BUY, 1, 100)
        server.config.write_text(server.config.read_text() + "[limits]\nconnections = 5\n[journal]\nreplicas = 1\n")
        assert "only a restart can change journal.replicas" in check().stdout
