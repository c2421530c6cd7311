"""What operators change. Each change is a command, and is answered only once it is in the journal."""

import asyncio
from typing import Any

import msgspec
from aiohttp import web

from primebook.admin import views
from primebook.admin.requests import STATUS, Refused, body_of, idle_venue, ready_venue, venue_of
from primebook.audit.wording import clock_time
from primebook.config.loader import check_lead, with_lead_in_capitals
from primebook.config.sections import unknown
from primebook.config.series import Listing, from_symbol
from primebook.config.settings import changed, spelled
from primebook.engine import commands
from primebook.engine.commands import Command
from primebook.engine.events import Rejected
from primebook.engine.state.exchange import Exchange
from primebook.engine.state.option import Option, OptionClass, identity
from primebook.engine.terms import LATEST_TIME
from primebook.gateway.command_stream import ClockIsReal
from primebook.process.errors import VenueError
from primebook.runtime import venue_file
from primebook.runtime.agreement import root_conflict
from primebook.runtime.venue import Venue

routes = web.RouteTableDef()


class NewSeries(msgspec.Struct, forbid_unknown_fields=True):
    symbol: str
    underlying: str = ""


class ClockStep(msgspec.Struct, forbid_unknown_fields=True):
    milliseconds: int


class Settlement(msgspec.Struct, forbid_unknown_fields=True):
    filled: int


def class_of(request: web.Request, name: str) -> OptionClass:
    classes = venue_of(request).exchange.classes
    if name.upper() not in classes:
        raise Refused(404, unknown("class", name, classes))
    return classes[name.upper()]


def _submit(venue: Venue, command: Command) -> None:
    for event in venue.sequencer.submit(command):
        if isinstance(event, Rejected):
            raise Refused(409, event.reason.value)


def mpid_of(request: web.Request) -> str:
    mpid, known = request.match_info["mpid"].upper(), venue_of(request).exchange.members
    if mpid not in known:
        raise Refused(404, unknown("MPID", mpid, known))
    return mpid


@routes.post("/api/classes/{name}/{action:halt|resume}")
async def halt_or_resume(request: web.Request) -> web.Response:
    """A halt stops trading at once, and is answered when the class's quotes are gone."""
    halting = request.match_info["action"] == "halt"
    venue = await (ready_venue if halting else idle_venue)(request)
    underlying = class_of(request, request.match_info["name"]).underlying
    _submit(venue, commands.Halt(underlying) if halting else commands.Resume(underlying))
    await venue.backlog.finished()
    return web.json_response({"class": underlying, "halted": halting})


@routes.post("/api/classes/{name}/force")
async def force_open(request: web.Request) -> web.Response:
    venue, name = await idle_venue(request), request.query.get("option")
    option_class = class_of(request, request.match_info["name"])
    options = [option_named(venue.exchange, name)] if name else option_class.options
    if name and options[0].option_class is not option_class:
        raise Refused(404, f"option {name} is not in class {option_class.underlying}")
    if venue.is_open and venue.clock.now() < venue.exchange.hours_begin:
        raise Refused(409, f"the hours do not begin until {clock_time(venue.exchange.hours_begin)[:8]}")
    _submit(venue, commands.ForceOpen(option_class.underlying, options[0].id if name else 0))
    await venue.backlog.finished()
    waiting = sum(option.is_pre_open for option in options)
    return web.json_response(
        {"class": option_class.underlying, "open": len(options) - waiting, "in_imbalance": waiting}
    )


@routes.patch("/api/classes/{name}")
async def change_settings(request: web.Request) -> web.Response:
    changes, venue = await body_of(request, dict[str, Any]), await ready_venue(request)
    option_class = class_of(request, request.match_info["name"])
    try:
        settings = with_lead_in_capitals(changed(option_class.settings, changes))
        check_lead(option_class.underlying, settings, venue.config.logins)
    except ValueError as error:
        raise Refused(400, str(error)) from None
    _submit(venue, commands.Configure(option_class.underlying, settings))
    return web.json_response({"class": option_class.underlying, **spelled(settings)})


@routes.post("/api/day/{action:open|close}")
async def open_or_close(request: web.Request) -> web.Response:
    venue, opening = await ready_venue(request), request.match_info["action"] == "open"
    if venue.is_open == opening:
        raise Refused(409, f"the day is already {'open' if opening else 'closed'}")
    (venue.scheduler.open if opening else venue.scheduler.close)()
    await venue.backlog.finished()
    return web.json_response({"date": venue.exchange.date, "day": venue.exchange.day, "open": opening})


@routes.post("/api/series")
async def list_series(request: web.Request) -> web.Response:
    body, venue = await body_of(request, NewSeries), await idle_venue(request)
    exchange, wanted = venue.exchange, _listing(body.symbol, body.underlying)
    if wanted.expiry < venue_file.first_live_expiry(venue.config, exchange, venue.clock.now()):
        raise Refused(400, f"it expired on {wanted.expiry}")
    if wanted.underlying not in exchange.classes:
        raise Refused(404, f"there is no class {wanted.underlying} here: add it to the venue file, or name another")
    if conflict := root_conflict(venue.config, exchange, venue.clock.now(), [wanted]):
        raise Refused(409, conflict)
    if (option := _find(exchange, wanted)) is not None:
        raise Refused(409, f"it is already listed, as product {option.id}")
    command = venue_file.listing_command(venue.config, exchange, wanted)
    _submit(venue, command)
    return web.json_response({"product": command.series.id, "name": views.name_of(exchange, command.series.id)})


@routes.delete("/api/series/{option}")
async def delist(request: web.Request) -> web.Response:
    venue = await idle_venue(request)
    exchange, option = venue.exchange, option_named(venue.exchange, request.match_info["option"])
    answer = {"product": option.id, "name": views.name_of(exchange, option.id), "listed": False}
    _submit(venue, commands.Delist(option.id))
    return web.json_response(answer)


def option_named(exchange: Exchange, name: str) -> Option:
    """By its product ID or its OCC symbol."""
    is_id = name.isascii() and name.isdecimal() and len(name) <= 10
    option = exchange.options.get(int(name)) if is_id else _find(exchange, _listing(name))
    if option is None:
        raise Refused(404, f"no option {name} is listed here")
    return option


def _listing(symbol: str, underlying: str = "") -> Listing:
    try:
        return from_symbol(symbol, underlying)
    except ValueError as error:
        raise Refused(400, str(error)) from None


def _find(exchange: Exchange, listing: Listing) -> Option | None:
    terms = (listing.root, listing.expiry.isoformat(), listing.strike, listing.call)
    classes = [each for each in exchange.classes.values() if listing.root in each.last_expiries]
    return next((option for each in classes for option in each.options if identity(option.series) == terms), None)


@routes.post("/api/members/{mpid}/{action:kill|release}")
async def kill_or_release(request: web.Request) -> web.Response:
    venue, mpid, killing = await ready_venue(request), mpid_of(request), request.match_info["action"] == "kill"
    _submit(venue, commands.KillSwitch(mpid, killing))
    await venue.backlog.finished()
    return web.json_response({"mpid": mpid, "killed": killing})


@routes.delete("/api/members/{mpid}/orders/{name:.+}")
async def cancel_order(request: web.Request) -> web.Response:
    venue, mpid, name = await ready_venue(request), mpid_of(request), request.match_info["name"]
    found = views.orders_named(venue, venue.exchange.members[mpid], name)
    if not found or found[0].cancelled:
        raise Refused(404, f"{mpid} has no open order {name[:40]} here")
    order = found[0]
    if order.is_auctioned():
        raise Refused(409, "it is being auctioned, and is guaranteed: halt its class to conclude the auction now")
    answer = {"mpid": mpid, "order": order.id, "cancelled": order.left, "away": order.away}
    _submit(venue, commands.OperatorCancel(mpid, order.id))
    return web.json_response(answer)


@routes.post(r"/api/routes/{id:\d{1,10}}/settle")
async def settle_route(request: web.Request) -> web.Response:
    filled, id, venue = (await body_of(request, Settlement)).filled, int(request.match_info["id"]), venue_of(request)
    route = venue.exchange.routes.get(id)
    if route is None:
        raise Refused(404, f"no route {id} awaits a report")
    if not 0 <= filled <= route.size:
        raise Refused(400, f"filled must be from 0 to the {route.size} that were sent")
    _submit(venue, commands.AwayReport("", 0, id, filled))
    return web.json_response({"route": id, "filled": filled, "returned": route.size - filled})


@routes.post("/api/reload")
async def reload(request: web.Request) -> web.Response:
    """A standby takes it too. The work goes on even if the caller hangs up."""
    reloader = request.app[STATUS].reloader
    try:
        return web.json_response({"changes": await asyncio.shield(reloader.reload()) if reloader else []})
    except VenueError as error:
        raise Refused(409, str(error)) from None


@routes.post("/api/snapshot")
async def snapshot(request: web.Request) -> web.Response:
    venue = await idle_venue(request)
    await venue.committer.flush()
    return web.json_response({"batch": await venue.snapshots.take()})


@routes.post("/api/clock")
async def step_clock(request: web.Request) -> web.Response:
    milliseconds, venue = (await body_of(request, ClockStep)).milliseconds, await ready_venue(request)
    try:
        venue.sequencer.advance_clock(milliseconds)
    except (ClockIsReal, ValueError) as error:
        raise Refused(400 if isinstance(error, ValueError) else 409, str(error)) from None
    venue.sequencer.keep_schedule()
    await venue.backlog.finished()
    return web.json_response({"time": views.status(venue)["time"]})


@routes.post("/api/clock/confirm")
async def confirm_clock(request: web.Request) -> web.Response:
    venue = venue_of(request)
    if not venue.clock.seconds_behind():
        raise Refused(409, "the system clock is not ahead of the venue's")
    if (time := venue.clock.system_time()) > LATEST_TIME:
        raise Refused(409, "the system clock is past the start of 2096, where the venue cannot follow")
    venue.clock.advance_to(time)
    venue.sequencer.keep_schedule()
    venue.sequencer.submit(commands.Tick())  # so that the journal has the new time
    return web.json_response({key: views.status(venue)[key] for key in ("date", "time")})
