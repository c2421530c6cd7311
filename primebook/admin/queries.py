"""What operators and the console look at."""

import asyncio
from importlib import resources

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest

from primebook.admin import views
from primebook.admin.operations import class_of, mpid_of, option_named
from primebook.admin.requests import STATUS, Refused, activity_of, number_in, venue_of
from primebook.audit.auction_records import AuctionRecord
from primebook.audit.auction_view import auction_view
from primebook.audit.jobs import ViewAuction
from primebook.audit.parties import label
from primebook.config.settings import in_force, spelled
from primebook.runtime import jobs
from primebook.scenario.jobs import ExportAuction, WhatIf

JOBS_MAX = 2
WHAT_IF_SECONDS = 30
EXPORT_SECONDS = 600

routes = web.RouteTableDef()


@routes.get("/metrics")
async def metrics(request: web.Request) -> web.Response:
    await activity_of(request).metrics.conditions.measure_storage()
    return web.Response(
        body=generate_latest(activity_of(request).metrics.registry), headers={"Content-Type": CONTENT_TYPE_LATEST}
    )


@routes.get("/api/status")
async def status(request: web.Request) -> web.Response:
    return web.json_response(views.status(venue_of(request)))


@routes.get("/api/members")
async def members(request: web.Request) -> web.Response:
    return web.json_response(views.members(venue_of(request)))


@routes.get("/api/members/{mpid}/{what:orders|positions}")
async def holdings(request: web.Request) -> web.Response:
    venue, offset = venue_of(request), number_in(request, "offset")
    member = venue.exchange.members[mpid_of(request)]
    if request.match_info["what"] == "positions":
        return web.json_response(views.positions(venue, member, offset))
    return web.json_response(views.orders(venue, member, offset, request.query.get("order", "")))


@routes.get("/api/classes/{name}")
async def settings(request: web.Request) -> web.Response:
    option_class = class_of(request, request.match_info["name"])
    spell = in_force if "all" in request.query else spelled
    return web.json_response({"class": option_class.underlying, **spell(option_class.settings)})


@routes.get("/api/books")
async def books(request: web.Request) -> web.Response:
    underlying = class_of(request, request.query["class"]).underlying if request.query.get("class") else ""
    return web.json_response(views.chain(venue_of(request).exchange, underlying, number_in(request, "offset")))


@routes.get("/api/books/{option}")
async def book(request: web.Request) -> web.Response:
    exchange = venue_of(request).exchange
    return web.json_response(views.ladder(exchange, option_named(exchange, request.match_info["option"])))


@routes.get("/api/auctions")
async def running(request: web.Request) -> web.Response:
    text = request.query.get("filter", "")[:100]
    return web.json_response([view for view in views.running(venue_of(request)) if views.has_words(view, text)])


@routes.get("/api/recent")
async def recent(request: web.Request) -> web.Response:
    activity = activity_of(request)
    return web.json_response(
        {"finished": views.finished(activity, request.query.get("filter", "")[:100]), "trades": views.trades(activity)}
    )


@routes.get(r"/api/auctions/{day:\d{1,10}}/{id:\d{1,10}}")
async def finished_auction(request: web.Request) -> web.Response:
    venue, key = venue_of(request), _finished(request)
    if (record := _remembered(request, key)) is not None:
        name = views.name_of(venue.exchange, record.started.instrument, record.is_complex)
        return web.json_response(auction_view(record, name, label, str))
    if view := await _in_background(request, ViewAuction(venue.location, *key), EXPORT_SECONDS):
        return web.json_response(text=view)
    raise Refused(404, f"the journal has no finished auction {key[1]} on day {key[0]}")


@routes.get(r"/api/auctions/{day:\d{1,10}}/{id:\d{1,10}}/scenario")
async def exported_auction(request: web.Request) -> web.Response:
    record = _remembered(request, key := _finished(request))
    job = ExportAuction(venue_of(request).location, 1 if record is None else record.batch, *key)
    return web.Response(text=await _in_background(request, job, EXPORT_SECONDS))


@routes.get("/api/presets")
async def presets(request: web.Request) -> web.Response:
    files = sorted(resources.files("primebook.scenario").joinpath("published").iterdir(), key=lambda file: file.name)
    return web.json_response({file.name.removesuffix(".scn"): file.read_text() for file in files})


@routes.post("/api/what-if")
async def what_if(request: web.Request) -> web.Response:
    job = WhatIf(await request.read())
    return web.json_response(text=await _in_background(request, job, WHAT_IF_SECONDS))


def _finished(request: web.Request) -> tuple[int, int]:
    """The day and ID of an auction that may have finished."""
    exchange, day, id = venue_of(request).exchange, int(request.match_info["day"]), int(request.match_info["id"])
    if day > exchange.day or (day == exchange.day and (id > exchange.last_event_id or id in exchange.timers.running)):
        raise Refused(404, f"auction {id} of day {day} is still running, or has not begun")
    return day, id


def _remembered(request: web.Request, key: tuple[int, int]) -> AuctionRecord | None:
    return next((each for each in activity_of(request).records if (each.day, each.started.id) == key), None)


async def _in_background(request: web.Request, job: jobs.Job, seconds: int) -> str:
    status = request.app[STATUS]
    if status.jobs_running >= JOBS_MAX:
        raise Refused(429, f"{JOBS_MAX} scenarios or exports are already running; try again shortly")
    status.jobs_running += 1
    try:
        async with asyncio.timeout(seconds):
            return await jobs.in_background(job)
    except TimeoutError:
        raise Refused(504, f"it took more than {seconds} s") from None
    finally:
        status.jobs_running -= 1
