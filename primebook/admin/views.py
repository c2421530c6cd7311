"""The venue's state as JSON, with prices in cents. Lists are bounded, and no running auction shows its responses."""

from itertools import islice
from typing import Any

from primebook.admin.activity import RecentActivity
from primebook.audit.auction_records import AuctionRecord
from primebook.audit.explanations import explain
from primebook.audit.parties import label
from primebook.audit.wording import clock_time, option_name
from primebook.engine.core import is_compiled
from primebook.engine.events import Trade
from primebook.engine.state.auction import Auction
from primebook.engine.state.book import BookSide
from primebook.engine.state.exchange import Exchange
from primebook.engine.state.member import Member
from primebook.engine.state.option import Option
from primebook.engine.state.order import Order
from primebook.engine.state.route import Route, RouteTimer
from primebook.engine.terms import FIRST_ASSIGNED_ID, MILLISECOND, Phase
from primebook.gateway.fix import rows as fix_rows
from primebook.runtime.venue import Venue
from primebook.transport.connection import Connection
from primebook.wire.fix.message import value_in
from primebook.wire.generated.fix import Tag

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
    fix, rows = venue.ports.fix, []
    for username, login in venue.config.logins.items():
        for mpid in login.mpids if login.trades or (fix is not None and username in fix.directory.lines) else ():
            row: View = {"login": username, "mpid": mpid}
            row |= {} if fix is None else {"fix_from": _host(fix.connected.get(username))}
            row["connected_from"] = _host(venue.gateway.connected.get(username))
            rows.append(row | {"killed": mpid in venue.exchange.members and venue.exchange.members[mpid].killed})
    return rows


def _host(connection: Connection | None) -> str | None:
    return None if connection is None else connection.host


def orders(venue: Venue, member: Member, offset: int, name: str = "") -> list[View]:
    found = orders_named(venue, member, name) if name else member.orders.values()
    return [_order(venue, order) for order in islice(found, offset, offset + LIST_MAX)]


def orders_named(venue: Venue, member: Member, name: str) -> list[Order]:
    """Return the open order that has this id, and then the one that has or has had this ClOrdID."""
    ids = [int(name)] if name.isascii() and name.isdecimal() and len(name) < 19 else []
    if venue.ports.fix is not None and (on_fix := venue.ports.fix.directory.orders.of(member.name).named(name)):
        ids.append(on_fix.id)
    return [member.orders[id] for id in dict.fromkeys(ids) if id in member.orders]


def _on_fix(venue: Venue, mpid: str, id: int, serial: int) -> fix_rows.Order | None:
    fix = venue.ports.fix if id >= FIRST_ASSIGNED_ID else None
    return None if fix is None else fix.directory.orders.of(mpid).own.find(serial)


def _order(venue: Venue, order: Order) -> View:
    book, on_fix = order.side.book, _on_fix(venue, order.member.name, order.id, order.serial)
    return {
        "id": order.id,
        "fix_line": on_fix and on_fix.line,
        "cl_ord_id": on_fix and on_fix.name,
        "account": order.account if on_fix is None else value_in(on_fix.terms, Tag.Account),
        "name": name_of(venue.exchange, book.id, book.is_complex),
        "side": order.side_as_entered(),
        "limit": order.limit_as_entered(),
        "size": order.size,
        "left": order.left + order.away,
        "away": order.away,
        "origin": order.origin,
        "time_in_force": order.time_in_force,
    }


def positions(venue: Venue, member: Member, offset: int) -> list[View]:
    return [
        {
            "product": each.id,
            "name": name_of(venue.exchange, each.id),
            "net": each.net(),
            "bought": each.bought,
            "sold": each.sold,
        }
        for each in islice(member.positions.values(), offset, offset + LIST_MAX)
    ]


def chain(exchange: Exchange, underlying: str, offset: int) -> list[View]:
    options = exchange.classes[underlying].options if underlying else exchange.options.values()
    return [_option(exchange, option) for option in islice(options, offset, offset + OPTIONS_PER_PAGE)]


def _option(exchange: Exchange, option: Option) -> View:
    timed = option.bids.route_timer or option.offers.route_timer
    held = option.holder.kind if option.holder else "route_timer" if timed else None
    held = "imbalance" if option.imbalance else "pre_open" if option.is_pre_open else held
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
            "price": None if level.price == side.market else level.price,
            "shown": 0 if side.book.is_pre_open else level.displayed_size,
            "customer": level.displayed_customer_size,
            "booked": level.size,
        }
        for level in islice(reversed(side.levels), LADDER_LEVELS)
    ]


def running(venue: Venue) -> list[View]:
    """Auctions, route timers, and routes that await a report."""
    exchange, now = venue.exchange, venue.clock.now()
    timers = islice(
        (each for each in exchange.timers.running.values() if isinstance(each, Auction | RouteTimer)), LIST_MAX
    )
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


def finished(activity: RecentActivity, text: str) -> list[View]:
    """The latest auctions and route timers to have ended, newest first, that have every word of `text`."""
    exchange = activity.venue.exchange
    most = None if text else RECENT_MAX
    views = [(record.time, _finished_auction(exchange, record)) for record in islice(reversed(activity.records), most)]
    for time, started, ended in islice(reversed(activity.route_timers), most):
        terms = {"side": started.side, "size": started.size, "price": started.price, "ending": ended.ending}
        views.append(
            (time, {"id": started.id, "kind": "route_timer", "name": name_of(exchange, started.option), **terms})
        )
    views = sorted([pair for pair in views if has_words(pair[1], text)], key=lambda pair: -pair[0])
    return [view | {"time": clock_time(time)} for time, view in views[:RECENT_MAX]]


def has_words(view: View, text: str) -> bool:
    words = " ".join(str(view.get(key, "")) for key in ("kind", "name", "side", "ending", "member"))
    words = words.lower().replace("complex_prime", "complex_prime cprime")
    return all(word in words for word in text.lower().split())


def _finished_auction(exchange: Exchange, record: AuctionRecord) -> View:
    started, ending = record.started, record.ended and record.ended.ending
    name = name_of(exchange, started.instrument, record.is_complex)
    terms = {"side": started.side, "size": started.size, "price": started.price, "ending": ending}
    return {
        "id": started.id,
        "day": record.day,
        "kind": started.kind,
        "name": name,
        "member": started.agency.member,
        **terms,
    }


def trades(activity: RecentActivity) -> list[View]:
    return [_trade(activity.venue, *each) for each in islice(reversed(activity.trades), RECENT_MAX)]


def _trade(venue: Venue, day: int, time: int, trade: Trade) -> View:
    exchange = venue.exchange
    buyer, seller = (_on_fix(venue, each.member, each.id, each.serial) for each in (trade.buyer, trade.seller))
    corrections, price, size = exchange.corrections.get((day, trade.id), (0, trade.price, trade.size))
    context = trade.context if not corrections else "adjusted" if size else "busted"
    which = {"id": trade.id, "time": clock_time(time), "name": name_of(exchange, trade.option)}
    parties = {
        "buyer": label(trade.buyer),
        "seller": label(trade.seller),
        "buyer_cl_ord_id": buyer and buyer.name,
        "seller_cl_ord_id": seller and seller.name,
        "auction": trade.auction,
        "why": explain(trade),
    }
    return which | {"day": day, "size": size, "price": price, "context": context} | parties
