"""What operators change. Each change is a command, and is answered only once it is in the journal."""

from typing import Any

import msgspec
from aiohttp import web

from primebook.admin import views
from primebook.admin.requests import Refused, body_of, venue_of
from primebook.config.loader import check_lead, with_lead_in_capitals
from primebook.config.sections import unknown
from primebook.config.series import from_symbol
from primebook.config.settings import changed, spelled
from primebook.engine import commands
from primebook.engine.commands import Command
from primebook.engine.events import Rejected
from primebook.engine.state.option import OptionClass
from primebook.engine.terms import LATEST_TIME, Phase
from primebook.gateway.command_stream import ClockIsReal
from primebook.runtime import venue_file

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


def _submit(request: web.Request, command: Command) -> None:
    for event in venue_of(request).sequencer.submit(command):
        if isinstance(event, Rejected):
            raise Refused(409, event.reason.value)


@routes.post("/api/classes/{name}/{action:halt|resume}")
async def halt_or_resume(request: web.Request) -> web.Response:
    option_class = class_of(request, request.match_info["name"])
    _submit(
        request, (commands.Halt if request.match_info["action"] == "halt" else commands.Resume)(option_class.underlying)
    )
    return web.json_response({"class": option_class.underlying, "halted": option_class.phase is Phase.HALTED})


@routes.patch("/api/classes/{name}")
async def change_settings(request: web.Request) -> web.Response:
    changes = await body_of(request, dict[str, Any])
    option_class = class_of(request, request.match_info["name"])
    try:
        settings = with_lead_in_capitals(changed(option_class.settings, changes))
        check_lead(option_class.underlying, settings, venue_of(request).config.logins)
    except ValueError as error:
        raise Refused(400, str(error)) from None
    _submit(request, commands.Configure(option_class.underlying, settings))
    return web.json_response({"class": option_class.underlying, **spelled(settings)})


@routes.post("/api/day/{action:open|close}")
async def open_or_close(request: web.Request) -> web.Response:
    venue, opening = venue_of(request), request.match_info["action"] == "open"
    if (venue.exchange.phase is Phase.OPEN) == opening:
        raise Refused(409, f"the day is already {'open' if opening else 'closed'}")
    (venue.scheduler.open if opening else venue.scheduler.close)()
    return web.json_response({"date": venue.exchange.date, "day": venue.exchange.day, "open": opening})


@routes.post("/api/series")
async def list_series(request: web.Request) -> web.Response:
    body, venue = await body_of(request, NewSeries), venue_of(request)
    exchange = venue.exchange
    try:
        wanted = from_symbol(body.symbol, body.underlying)
    except ValueError as error:
        raise Refused(400, str(error)) from None
    series = venue_file.next_series(venue.config, exchange, wanted)
    if wanted.expiry < venue_file.first_live_expiry(venue.config, exchange, venue.clock.now()):
        raise Refused(400, f"it expired on {wanted.expiry}")
    if series.underlying not in exchange.classes:
        raise Refused(404, f"there is no class {series.underlying} here: add it to the venue file, or name another")
    for option in exchange.classes[series.underlying].options:
        if venue_file.identity(option.series) == venue_file.identity(series):
            raise Refused(409, f"it is already listed, as product {option.id}")
    if conflict := venue_file.root_conflict(venue.config, exchange, venue.clock.now(), [wanted]):
        raise Refused(409, conflict)
    _submit(request, commands.ListSeries(series))
    return web.json_response({"product": series.id, "name": views.name_of(exchange, series.id)})


@routes.post("/api/members/{mpid}/{action:kill|release}")
async def kill_or_release(request: web.Request) -> web.Response:
    mpid, known = request.match_info["mpid"].upper(), venue_of(request).gateway.directory.streams
    if mpid not in known:
        raise Refused(404, unknown("MPID", mpid, known))
    _submit(request, commands.KillSwitch(mpid, request.match_info["action"] == "kill"))
    return web.json_response({"mpid": mpid, "killed": request.match_info["action"] == "kill"})


@routes.post(r"/api/routes/{id:\d{1,10}}/settle")
async def settle_route(request: web.Request) -> web.Response:
    filled, id = (await body_of(request, Settlement)).filled, int(request.match_info["id"])
    route = venue_of(request).exchange.routes.get(id)
    if route is None:
        raise Refused(404, f"no route {id} awaits a report")
    if not 0 <= filled <= route.size:
        raise Refused(400, f"filled must be from 0 to the {route.size} that were sent")
    _submit(request, commands.AwayReport("", 0, id, filled))
    return web.json_response({"route": id, "filled": filled, "returned": route.size - filled})


@routes.post("/api/snapshot")
async def snapshot(request: web.Request) -> web.Response:
    return web.json_response({"batch": await venue_of(request).snapshots.take()})


@routes.post("/api/clock")
async def step_clock(request: web.Request) -> web.Response:
    milliseconds, venue = (await body_of(request, ClockStep)).milliseconds, venue_of(request)
    try:
        venue.sequencer.advance_clock(milliseconds)
    except (ClockIsReal, ValueError) as error:
        raise Refused(400 if isinstance(error, ValueError) else 409, str(error)) from None
    venue.sequencer.keep_schedule()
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
