"""The venue's state as JSON, with prices in cents. Lists are bounded, and no running auction shows its responses."""

from itertools import islice
from typing import Any

from engine.auctions.auction import Auction
from engine.book import BookSide
from engine.core import is_compiled
from engine.exchange import Exchange
from engine.market import Option
from engine.routes import Route, RouteTimer
from engine.terms import MILLISECOND
from service.admin.watch import Watch
from service.describe import clock_time, option_name
from service.history.stories import Story
from service.venue import RunningVenue

OPTIONS_PER_PAGE = 200
LADDER_LEVELS = 10
LIST_MAX = 200
RECENT_MAX = 30

View = dict[str, Any]


def name_of(exchange: Exchange, instrument: int, complex: bool = False) -> str:
    if complex and instrument in exchange.strategies:
        return " / ".join(
            f"{leg.ratio:+} {name_of(exchange, leg.option.id)}" for leg in exchange.strategies[instrument].legs
        )
    if complex or instrument not in exchange.options:
        return f"{'strategy' if complex else 'product'} {instrument}"
    series = exchange.options[instrument].series
    return option_name(series.root, series.expiry, series.strike, series.call)


def status(venue: RunningVenue) -> View:
    exchange = venue.exchange
    return {
        "date": exchange.date,
        "day": exchange.day,
        "open": exchange.open,
        "time": clock_time(venue.clock.now()),
        "clock": "manual" if venue.clock.manual else "real",
        "system_clock_ahead_seconds": venue.clock.seconds_behind(),
        "compiled": is_compiled(),
        "batch": venue.committer.state.batch,
        "options": len(exchange.options),
        "classes": list(exchange.classes),
        "halted": [name for name, each in exchange.classes.items() if each.halted],
    }


def members(venue: RunningVenue) -> list[View]:
    connected, known = venue.gateway.connected, venue.exchange.members
    return [
        {
            "login": username,
            "mpid": mpid,
            "connected_from": connected[username].host if username in connected else None,
            "killed": known[mpid].killed,
        }
        for username, desk in venue.gateway.desks.items()
        for mpid in desk.login.mpids
    ]


def chain(exchange: Exchange, underlying: str, offset: int) -> list[View]:
    options = exchange.classes[underlying].options if underlying else exchange.options.values()
    return [_option(exchange, option) for option in islice(options, offset, offset + OPTIONS_PER_PAGE)]


def _option(exchange: Exchange, option: Option) -> View:
    timed = option.bids.route_timer or option.offers.route_timer
    held = option.holder.kind if option.holder else "route_timer" if timed else None
    view: View = {"product": option.id, "name": name_of(exchange, option.id)}
    for word, side in (("bid", option.bids), ("offer", option.offers)):
        view[word], view[f"{word}_size"] = side.told_price if side.told_size else None, side.told_size
        view[f"away_{word}"] = None if side.away == side.missing else side.away
    return view | {"held_by": "halt" if option.option_class.halted else held}


def ladder(exchange: Exchange, option: Option) -> View:
    return _option(exchange, option) | {"bids": _levels(option.bids), "offers": _levels(option.offers)}


def _levels(side: BookSide) -> list[View]:
    return [
        {"price": level.price, "shown": level.shown_size, "customer": level.shown_customer_size, "booked": level.size}
        for level in islice(reversed(side.levels), LADDER_LEVELS)
    ]


def running(venue: RunningVenue) -> list[View]:
    """Auctions, route timers, and routes that await a report."""
    exchange, now = venue.exchange, venue.clock.now()
    timers = [timer for timer in islice(exchange.timers.running.values(), LIST_MAX) if not isinstance(timer, Route)]
    views = []
    for timer in [*timers, *islice(exchange.routes.values(), LIST_MAX)]:
        if isinstance(timer, Auction):
            kind, side, size, price = timer.kind.value, timer.agency.side, timer.size, timer.stop
        elif isinstance(timer, RouteTimer):
            size = sum(order.left for order in timer.orders.values())
            kind, side, price = "route_timer", timer.side, timer.side.best_price()
        elif isinstance(timer, Route):
            kind, side, size, price = (
                "overdue_route" if timer.overdue else "route",
                timer.order.side,
                timer.size,
                timer.price,
            )
        name, left = name_of(exchange, side.book.id, side.book.is_complex), max(0, timer.due - now) // MILLISECOND
        views.append(
            {
                "id": timer.id,
                "kind": kind,
                "name": name,
                "side": side.name,
                "size": size,
                "price": price,
                "ms_left": left,
            }
        )
    return views


def finished(watch: Watch) -> list[View]:
    """The latest auctions and route timers to have ended, newest first."""
    exchange = watch.venue.exchange
    views = [(story.time, _finished_auction(exchange, story)) for story in islice(reversed(watch.stories), RECENT_MAX)]
    for time, started, ended in islice(reversed(watch.route_timers), RECENT_MAX):
        terms = {"side": started.side, "size": started.size, "price": started.price, "ending": ended.ending}
        views.append(
            (time, {"id": started.id, "kind": "route_timer", "name": name_of(exchange, started.option), **terms})
        )
    views.sort(key=lambda pair: -pair[0])
    return [view | {"time": clock_time(time)} for time, view in views[:RECENT_MAX]]


def _finished_auction(exchange: Exchange, story: Story) -> View:
    started, ending = story.started, story.ended and story.ended.ending
    name = name_of(exchange, started.instrument, story.is_complex)
    terms = {"side": started.side, "size": started.size, "price": started.price, "ending": ending}
    return {"id": started.id, "day": story.day, "kind": started.kind, "name": name, **terms}


def trades(watch: Watch) -> list[View]:
    exchange = watch.venue.exchange
    return [
        {
            "time": clock_time(time),
            "name": name_of(exchange, trade.option),
            "size": trade.size,
            "price": trade.price,
            "context": trade.context,
        }
        for time, trade in islice(reversed(watch.trades), RECENT_MAX)
    ]
