"""The schedule and the clock."""

import asyncio
import time

import pytest

from primebook import RequestRejected, Side, TimeInForce
from primebook.audit.entries import ReferenceData, read_entries
from primebook.engine import commands, events
from primebook.engine.terms import Phase, Reason
from primebook.process.errors import VenueError
from primebook.runtime.clock import Clock
from primebook.runtime.scheduler import Scheduler
from primebook.wire import mei, orders
from support.api import open_api
from support.harness import at, eventually, reports
from support.raw import equote
from support.venues import config_of, symbol, venue_table

HOURS = {"hours": "09:30-16:00"}
MINUTE, HOUR, DAY = 60_000, 3_600_000, 86_400_000


async def journalled(venue):
    await venue.committer.flush()
    return [entry async for entry in read_entries(venue.journal, ReferenceData(), lambda *_: None)]


def expiries(harness):
    return {option.series.expiry for option in harness.venue.exchange.options.values()}


async def test_nothing_that_comes_after_the_close_is_taken_before_it(harness):
    await harness.start(start=at("2026-12-21 15:59"), venue=HOURS)
    maker = await harness.raw("MM001")
    maker.send(orders.AdvanceClock(1, "", HOUR).encode(), equote(2, b"MM01", 1, 10000, 1, b"B"))
    assert (await maker.message(b"ER"))[1][-1:] != b" "
    close, *_, last = [each for each in await journalled(harness.venue) if each.time >= at("2026-12-21 16:00")]
    assert (close.time, close.command) == (at("2026-12-21 16:00"), commands.CloseDay())
    assert last.events == [events.Rejected("MM01", 2, Reason.CLOSED)]


async def test_on_the_real_clock_the_close_comes_before_any_later_command(harness):
    await harness.start(clock=Clock(start=at("2026-12-21 15:00")), venue=HOURS)
    harness.venue.clock.system_time = lambda: 0
    broker = await harness.member("BRK01")
    harness.venue.clock.advance_to(at("2026-12-21 15:59:59") + 950_000_000)
    with pytest.raises(RequestRejected, match="closed"):
        while True:
            await broker.order(1, Side.BUY, 1, 100)
    taken = [each.time for each in await journalled(harness.venue) if events.Entered in map(type, each.events)]
    assert max(taken, default=0) < at("2026-12-21 16:00")


async def test_an_auction_that_is_due_after_the_close_ends_at_the_close(harness):
    await harness.start(start=at("2026-12-21 15:59:59") + 950_000_000, venue=HOURS)
    broker = await harness.member("BRK01")
    await broker.prime(1, Side.BUY, 50, 100)
    await broker.advance_clock(MINUTE)
    assert [each.ending for each in await reports(broker, orders.EventEnded)] == ["close"]


@pytest.mark.parametrize(("start", "hours"), [("2026-12-21 09:00", HOURS), ("2026-12-21 23:30", {})])
async def test_an_order_that_follows_a_step_over_the_opening_finds_the_new_day(harness, start, hours):
    await harness.start(start=at(start), venue=hours)
    broker = await harness.member("BRK01")
    await broker.advance_clock(HOUR)
    await broker.order(1, Side.BUY, 1, 100)
    assert harness.venue.exchange.day == 2


@pytest.mark.parametrize("hours", [HOURS, {"hours": "manual"}])
async def test_opening_after_hours_does_not_list_what_has_expired(harness, hours):
    await harness.start(start=at("2027-01-15 15:30"), venue=hours)
    api = await open_api(harness)
    await api("POST", "/api/clock", json={"milliseconds": HOUR})
    await api("POST", "/api/day/close", 409 if hours is HOURS else 200)
    await api("POST", "/api/day/open")
    assert "expired" in (await api("POST", "/api/series", 400, json={"symbol": "XYZ270115C00099000"}))["error"]
    await harness.stop()
    await harness.start(start=at("2027-01-15 16:31"), venue=hours)
    assert expiries(harness) == {"2027-02-19"}


async def test_a_day_opened_after_hours_makes_way_for_the_next(harness):
    await harness.start(start=at("2026-12-21 16:30"), venue=HOURS)
    api = await open_api(harness)
    await api("POST", "/api/day/open")
    await api("POST", "/api/clock", json={"milliseconds": 17 * HOUR})
    assert [(await api("GET", "/api/status"))[key] for key in ("date", "open")] == ["2026-12-22", True]


async def test_a_venue_first_started_before_hours_trades_that_days_expiries(harness):
    await harness.start(start=at("2027-01-15 08:00"), venue=HOURS)
    await (await harness.member("BRK01")).advance_clock(2 * HOUR)
    assert "2027-01-15" in expiries(harness)


async def test_an_early_close_stands_until_the_next_day_even_after_an_early_open(harness):
    await harness.start(start=at("2026-12-21 09:29"), venue=HOURS)
    api = await open_api(harness)
    await api("POST", "/api/day/open")
    await api("POST", "/api/clock", json={"milliseconds": 211 * MINUTE})
    await api("POST", "/api/day/close")
    await api("POST", "/api/clock", json={"milliseconds": MINUTE})
    assert harness.venue.exchange.phase is Phase.CLOSED
    await harness.stop()
    await harness.start(start=at("2026-12-21 14:00"), venue=HOURS)
    assert harness.venue.exchange.phase is Phase.CLOSED
    await (await harness.member("BRK01")).advance_clock(DAY)
    assert harness.venue.exchange.phase is Phase.OPEN


async def test_a_jump_of_more_than_a_week_waits_for_an_operator(harness, capsys):
    clock = (await harness.start(manual=False, venue={"hours": "always"})).clock
    api, broker, logged = await open_api(harness), await harness.member("BRK01"), []
    await broker.order(12, Side.BUY, 1, 100, time_in_force=TimeInForce.GTC)
    await api("POST", "/api/clock/confirm", 409)
    clock.system_time = lambda: time.time_ns() + 365 * DAY * 10**6
    await eventually(lambda: logged.append(capsys.readouterr().err) or "confirm-clock" in "".join(logged))
    status = await api("GET", "/api/status")
    assert abs(status["system_clock_ahead_seconds"] - 365 * 86_400) < 60
    assert len(harness.venue.exchange.members["BR01"].orders) == 1
    assert (await api("POST", "/api/clock/confirm"))["date"] > status["date"]
    assert not harness.venue.exchange.members["BR01"].orders


async def test_a_shorter_jump_is_followed(harness):
    venue = await harness.start(manual=False)
    venue.clock.system_time = lambda: time.time_ns() + 6 * DAY * 10**6
    await eventually(lambda: venue.exchange.day >= 2)


async def test_no_clock_goes_past_2096(harness):
    with pytest.raises(VenueError, match="2096"):
        await harness.start(start=at("2097-01-01 00:00"))
    await harness.start(start=at("2095-12-31 00:00"), venue={"hours": "manual"})
    api, broker = await open_api(harness), await harness.member("BRK01")
    with pytest.raises(RequestRejected, match="2096"):
        await broker.advance_clock(DAY)
    assert "2096" in (await api("POST", "/api/clock", 400, json={"milliseconds": DAY}))["error"]
    await broker.prime(1, Side.BUY, 50, 100)


async def test_a_first_start_before_the_hours_that_was_cut_short_does_not_leave_the_day_open(harness, monkeypatch):
    def killed(scheduler):
        raise VenueError("killed")

    many = {"venue": HOURS | {"options": [symbol(strike) for strike in range(1, 3000)]}}
    config = config_of(venue_table() | many, harness.data)
    with monkeypatch.context() as patched, pytest.raises(VenueError, match="killed"):
        patched.setattr(Scheduler, "close", killed)
        await harness.start(config, start=at("2027-01-15 08:00"))
    venue = await harness.start(config, start=at("2027-01-15 08:01"))
    assert (venue.exchange.day, venue.exchange.phase) == (1, Phase.CLOSED)


async def test_a_rotation_that_was_due_before_midnight_is_announced_after_it(harness):
    config = config_of(venue_table(options=1000) | {"settings": {"opening": "rotation"}}, harness.data)
    venue = await harness.start(config, start=at("2027-01-14 23:59:58"))
    venue.scheduler.close()
    await venue.backlog.finished()
    rotation = venue.exchange.classes["XYZ"].rotation
    venue.scheduler.open()
    while venue.exchange.classes["XYZ"].rotation is rotation:
        await asyncio.sleep(0)
    assert venue.exchange.chores.is_opening
    venue.clock.advance_to(at("2027-01-15 00:00:01"))
    await venue.while_committing(venue.backlog.finished())
    [status] = await reports(await harness.member("BRK01", replay=True), mei.UnderlyingStatus)
    assert status.status == "O" and 0 < status.expected <= status.time
