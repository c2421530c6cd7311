"""The admin API."""

import pytest

from primebook import RequestRejected, Side
from primebook.wire import orders
from support.api import open_api
from support.harness import reports


@pytest.fixture
async def api(venue):
    return await open_api(venue)


async def test_everything_but_health_and_the_page_needs_the_token(api):
    wrong = {"Authorization": "Bearer NOPE"}
    for method, path in (("GET", "/metrics"), ("GET", "/api/books"), ("POST", "/api/day/close")):
        await api(method, path, 401, wrong)
    for host in ("rebound.invalid", "a:b", "localhost:b", "[", "localhost.invalid:80"):
        await api("GET", "/api/status", 401, {"Host": host})
    for path in ("/healthz", "/readyz", "/"):
        await api("GET", path, 200, wrong)
    api.status.activity, api.status.role = None, "standby"
    assert await api("GET", "/readyz", 503) == {"ready": False, "role": "standby"}


async def test_changes_take_effect_and_survive_a_restart(api, venue):
    await api("POST", "/api/classes/abc/halt")
    await api("POST", "/api/members/BR02/kill")
    assert await api("PATCH", "/api/classes/XYZ", json={"lead": "mm01", "valid_width": "0.50"}) == {
        "class": "XYZ",
        "valid_width": "0.50",
        "lead": "MM01",
    }
    assert (await api("POST", "/api/series", json={"symbol": "XYZ   270716C00020000"}))["product"] == 25
    assert (await api("POST", "/api/snapshot"))["batch"] == venue.venue.committer.state.batch
    await venue.stop()
    await venue.start()
    broker, killed = await venue.member("BRK01"), await venue.member("BRK02")
    await broker.order(25, Side.BUY, 1, 100)
    for attempt, reason in (
        (broker.order(13, Side.BUY, 1, 100), "halted"),
        (killed.order(1, Side.BUY, 1, 100), "kill_switch"),
    ):
        with pytest.raises(RequestRejected, match=reason):
            await attempt
    assert venue.venue.exchange.classes["XYZ"].lead == "MM01"


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "message"),
    [
        ("POST", "/api/classes/XY/halt", None, 404, "did you mean XYZ"),
        ("PATCH", "/api/classes/XYZ", {"percent": 41}, 400, "percent must be from 0 to 40"),
        ("POST", "/api/series", {"symbol": "XYZ270115C00018000"}, 409, "already listed, as product 1"),
        ("POST", "/api/series", {"symbol": "XYZ200117C00018000"}, 400, "expired"),
        ("POST", "/api/series", {"symbol": "XYZ290119C00018000", "underlying": "ABC"}, 409, "root XYZ is in class XYZ"),
        ("POST", "/api/series", {"sybmol": ""}, 400, "unknown field"),
        ("POST", "/api/day/open", None, 409, "already open"),
        ("POST", "/api/members/NONE/kill", None, 404, "unknown MPID"),
        ("POST", "/api/clock", {"milliseconds": -1}, 400, "from 0 to"),
        ("POST", "/api/what-if", "x" * 70_000, 413, "size"),
    ],
)
async def test_refusals_say_why(api, method, path, body, status, message):
    assert message in (await api(method, path, status, json=body))["error"]


async def test_responses_stay_hidden_until_the_auction_is_over(api, venue):
    broker, maker = await venue.member("BRK01"), await venue.member("MM001")
    await broker.prime(1, Side.BUY, 50, 105)
    views = ["/api/auctions", "/api/books", "/api/books/1", "/api/recent", "/api/members"]
    before = [await api("GET", path) for path in views]
    await maker.equote(1, Side.SELL, 10, 104, type="A", event=1)
    assert [await api("GET", path) for path in views] == before
    assert (before[0][0]["ms_left"], before[1][0]["held_by"]) == (100, "prime")
    await api("GET", "/api/auctions/1/1", 404)
    await api("POST", "/api/clock", json={"milliseconds": 100})
    auction = await api("GET", "/api/auctions/1/1")
    assert [(each["who"], each["filled"]) for each in auction["responses"]] == [("MM01:1", 10)]
    assert [(step["tier"], step["size"]) for step in auction["steps"]] == [("professional", 10), ("contra", 40)]
    assert "= trade BR01-1 MM01-1 10 1.04" in await api("GET", "/api/auctions/1/1/scenario")


async def test_an_auctions_link_outlasts_a_restart(api, venue):
    broker = await venue.member("BRK01", reconnect_seconds=0)
    await broker.prime(1, Side.BUY, 50, 105)
    await broker.advance_clock(100)
    remembered = await api("GET", "/api/auctions/1/1")
    await venue.roll()
    await venue.stop()
    await venue.start()
    later = await open_api(venue)
    assert await later("GET", "/api/auctions/1/1") == remembered
    assert "prime " in await later("GET", "/api/auctions/1/1/scenario")
    for absent in ("1/2", "2/1", "3/1"):
        await later("GET", f"/api/auctions/{absent}", 404)


async def test_an_operator_settles_an_overdue_route(api, venue):
    broker, router = await venue.member("BRK01"), await venue.member("AWAY1")
    await router.away_quote("CBOE", 1, None, (110, 10))
    await broker.order(1, Side.BUY, 10, 110)
    await broker.advance_clock(1200)
    (route,) = await api("GET", "/api/auctions")
    assert route["kind"] == "overdue_route"
    await api("POST", f"/api/routes/{route['id']}/settle", json={"filled": 10})
    assert [fill.size for fill in await reports(broker, orders.FilledAway)] == [10]


async def test_metrics(api, venue):
    broker = await venue.member("BRK01")
    await broker.prime(1, Side.BUY, 50, 105)
    with pytest.raises(RequestRejected):
        await broker.prime(1, Side.BUY, 50, 105)
    await broker.advance_clock(100)
    lines = (await api("GET", "/metrics")).splitlines()
    assert {
        'primebook_commands_total{type="paired_order"} 2.0',
        'primebook_rejects_total{reason="auction_in_progress"} 1.0',
        'primebook_auctions_total{ending="timer"} 1.0',
        "primebook_log_lines_dropped_total 0.0",
        "primebook_timer_lateness_seconds_count 1.0",
        "primebook_sync_seconds_count 3.0",
        "primebook_latency_seconds_count 3.0",
        'primebook_queue_depth{queue="timers"} 0.0',
        'primebook_connections{port="gateway"} 1.0',
    } <= set(lines)


async def test_metrics_of_the_venues_condition(api, venue):
    async def read():
        lines = [line.removeprefix("primebook_").split() for line in (await api("GET", "/metrics")).splitlines()]
        return {words[0]: float(words[1]) for words in lines if len(words) == 2}

    broker = await venue.member("BRK01")
    with pytest.raises(RequestRejected):
        await broker.mass_cancel()
    await api("POST", "/api/classes/XYZ/halt")
    await broker.advance_clock(5000)
    found = await read()
    assert (found['gateway_rejects_total{reason="not_permitted"}'], found["halted_classes"]) == (1, 1)
    assert (found['phase{phase="open"}'], found['phase{phase="closed"}'], found["snapshot_age_seconds"]) == (1, 0, 5)
    assert min(found['stored_bytes{part="live"}'], found['disk_free_bytes{part="live"}']) > 10_000
    await api("POST", "/api/day/close")
    await api("POST", "/api/snapshot")
    found = await read()
    assert (found['phase{phase="open"}'], found['phase{phase="closed"}'], found["snapshot_age_seconds"]) == (0, 1, 0)
