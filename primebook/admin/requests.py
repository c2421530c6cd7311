"""What every handler of the admin API needs."""

from dataclasses import dataclass
from typing import TypeVar

import msgspec
from aiohttp import web

from primebook.admin.activity import RecentActivity
from primebook.runtime.reloading import Reloader
from primebook.runtime.venue import Venue

Body = TypeVar("Body")


class Refused(Exception):
    def __init__(self, status: int, text: str) -> None:
        super().__init__(text)
        self.status = status


@dataclass
class ProcessStatus:
    """The port is up before the venue is, so that it can say why it is not ready."""

    activity: RecentActivity | None = None
    role: str = "starting"
    jobs_running: int = 0
    reloader: Reloader | None = None


STATUS = web.AppKey("status", ProcessStatus)


def activity_of(request: web.Request) -> RecentActivity:
    status = request.app[STATUS]
    if status.activity is None:
        raise Refused(503, f"this process is not trading: it is {status.role}")
    status.activity.venue.sequencer.keep_schedule()
    status.activity.catch_up()
    return status.activity


def venue_of(request: web.Request) -> Venue:
    return activity_of(request).venue


async def ready_venue(request: web.Request) -> Venue:
    """For a change, which must not come in the middle of an opening."""
    while (venue := venue_of(request)).committer.is_opening():
        await venue.scheduler.opened()
    return venue


async def idle_venue(request: web.Request) -> Venue:
    """For a change that must not come in the middle of any sliced work."""
    while not (venue := venue_of(request)).backlog.is_empty:
        await venue.backlog.finished()
    return venue


async def body_of(request: web.Request, shape: type[Body]) -> Body:
    try:
        return msgspec.json.decode(await request.read(), type=shape)
    except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
        raise Refused(400, f"bad JSON body: {error}") from None


def number_in(request: web.Request, name: str) -> int:
    text = request.query.get(name) or "0"
    if not (text.isascii() and text.isdecimal() and len(text) <= 10):
        raise Refused(400, f"{name} must be a whole number")
    return int(text)
