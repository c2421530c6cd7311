"""The venue's state as JSON, with prices in cents. Lists are bounded, and no running auction shows its responses."""

from itertools import islice
from typing import Any

from primebook.admin.activity import RecentActivity
from primebook.audit.auction_records import AuctionRecord
from primebook.audit.wording import clock_time, option_name
from primebook.engine.core import is_compiled
from primebook.engine.state.auction import Auction
from primebook.engine.state.book import BookSide
from primebook.engine.state.exchange import Exchange
from primebook.engine.state.option import Option
from primebook.engine.state.route import Route, RouteTimer
from primebook.engine.terms import MILLISECOND, Phase
from primebook.runtime.venue import Venue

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


def status(venue: Venue) -> View:
    exchange = venue.exchange
    return {
        "date": exchange.date,
        "day": exchange.day,
        "open": exchange.phase is Phase.OPEN,
        "time": clock_time(venue.clock.now()),
        "clock": "manual" if venue.clock.manual else "real",
        "system_clock_ahead_seconds": venue.clock.seconds_behind(),
        "compiled": is_compiled(),
        "batch": venue.committer.state.batch,
        "options": len(exchange.options),
        "classes": list(exchange.classes),
        "halted": [name for name, each in exchange.classes.items() if each.phase is Phase.HALTED],
    }


def members(venue: Venue) -> list[View]:
    connected, known = venue.gateway.connected, venue.exchange.members
    return [
        {
            "login": username,
            "mpid": mpid,
            "connected_from": connected[username].host if username in connected else None,
            "killed": known[mpid].killed,
        }
        for username, session in venue.gateway.directory.sessions.items()
        for mpid in session.entitlements.mpids
    ]


def chain(exchange: Exchange, underlying: str, offset: int) -> list[View]:
    options = exchange.classes[underlying].options if underlying else exchange.options.values()
    return [_option(exchange, option) for option in islice(options, offset, offset + OPTIONS_PER_PAGE)]


def _option(exchange: Exchange, option: Option) -> View:
    timed = option.bids.route_timer or option.offers.route_timer
    held = option.holder.kind if option.holder else "route_timer" if timed else None
    view: View = {"product": option.id, "name": name_of(exchange, option.id)}
    for word, side in (("bid", option.bids), ("offer", option.offers)):
        view[word], view[f"{word}_size"] = side.published_price if side.published_size else None, side.published_size
        view[f"away_{word}"] = None if side.away == side.missing else side.away
    return view | {"held_by": "halt" if option.option_class.phase is Phase.HALTED else held}


def ladder(exchange: Exchange, option: Option) -> View:
    return _option(exchange, option) | {"bids": _levels(option.bids), "offers": _levels(option.offers)}


def _levels(side: BookSide) -> list[View]:
    return [
        {
            "price": level.price,
            "shown": level.displayed_size,
            "customer": level.displayed_customer_size,
            "booked": level.size,
        }
        for level in islice(reversed(side.levels), LADDER_LEVELS)
    ]


def running(venue: Venue) -> list[View]:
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


def finished(activity: RecentActivity) -> list[View]:
    """The latest auctions and route timers to have ended, newest first."""
    exchange = activity.venue.exchange
    views = [
        (record.time, _finished_auction(exchange, record)) for record in islice(reversed(activity.records), RECENT_MAX)
    ]
    for time, started, ended in islice(reversed(activity.route_timers), RECENT_MAX):
        terms = {"side": started.side, "size": started.size, "price": started.price, "ending": ended.ending}
        views.append(
            (time, {"id": started.id, "kind": "route_timer", "name": name_of(exchange, started.option), **terms})
        )
    views.sort(key=lambda pair: -pair[0])
    return [view | {"time": clock_time(time)} for time, view in views[:RECENT_MAX]]


def _finished_auction(exchange: Exchange, record: AuctionRecord) -> View:
    started, ending = record.started, record.ended and record.ended.ending
    name = name_of(exchange, started.instrument, record.is_complex)
    terms = {"side": started.side, "size": started.size, "price": started.price, "ending": ending}
    return {"id": started.id, "day": record.day, "kind": started.kind, "name": name, **terms}


def trades(activity: RecentActivity) -> list[View]:
    exchange = activity.venue.exchange
    return [
        {
            "time": clock_time(time),
            "name": name_of(exchange, trade.option),
            "size": trade.size,
            "price": trade.price,
            "context": trade.context,
        }
        for time, trade in islice(reversed(activity.trades), RECENT_MAX)
    ]
