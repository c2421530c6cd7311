"""The engine's state to its stored form. `engine.restoring` is the way back."""

from engine import saved
from engine.auctions.auction import Auction
from engine.exchange import Exchange
from engine.market import AwaySide
from engine.member import Member
from engine.order import Order
from engine.routes import RouteTimer


def save(exchange: Exchange) -> saved.SavedExchange:
    timers = list(exchange.timers.running.values())
    return saved.SavedExchange(
        exchange.now,
        exchange.date,
        exchange.day,
        exchange.open,
        exchange.opened_at,
        exchange.has_router,
        exchange.last_product,
        exchange.last_strategy,
        exchange.last_serial,
        exchange.last_trade_id,
        exchange.last_complex_trade_id,
        exchange.last_event_id,
        [(name, each.settings, each.halted) for name, each in exchange.classes.items()],
        [(option.series, _away(option.away_bids), _away(option.away_offers)) for option in exchange.options.values()],
        [(strategy.id, strategy.definition()) for strategy in exchange.strategies.values()],
        [_member(member) for member in exchange.members.values()],
        [_auction(timer) for timer in timers if isinstance(timer, Auction)],
        [
            saved.SavedRouteTimer(timer.id, timer.due, timer.side.book.id, timer.side.buys, timer.first)
            for timer in timers
            if isinstance(timer, RouteTimer)
        ],
        [
            saved.SavedRoute(
                route.id, route.due, _key(route.order), route.exchange, route.size, route.price, route.overdue
            )
            for route in exchange.routes.values()
        ],
        exchange.legacy.revision,
        exchange.closed_at,
        exchange.closed_date,
    )


def _away(sides: dict[str, AwaySide]) -> saved.AwayQuotes:
    return [(name, side.price, side.size) for name, side in sides.items()]


def _key(order: Order) -> saved.OrderKey:
    return order.member.name, order.id


def _member(member: Member) -> saved.SavedMember:
    return saved.SavedMember(
        member.name,
        [_order(order) for order in member.orders.values()],
        [
            (quote.option.id, [_order(side) for side in [quote.bid, quote.offer] if side is not None])
            for quotes in member.quotes.values()
            for quote in quotes
        ],
        member.used_ids.words(),
        member.killed,
        member.size_max,
        member.notional_max,
        member.open_orders_max,
        dict(member.locks),
        dict(member.arm),
        {underlying: list(engagement.fills) for underlying, engagement in member.engagements.items()},
    )


def _order(order: Order) -> saved.SavedOrder:
    return saved.SavedOrder(
        order.id,
        order.index,
        order.serial,
        order.place,
        order.kind,
        order.origin,
        order.side.book.id,
        order.side.book.is_complex,
        order.side.buys,
        order.size,
        order.left,
        order.away,
        order.limit,
        order.time_in_force,
        order.iso,
        order.routable,
        order.managed,
        order.timed,
        order.in_auction,
        order.cancelled,
        order.flipped,
        None if order.level is None else order.level.price,
        None if order.shown is None else order.shown.price,
    )


def _auction(auction: Auction) -> saved.SavedAuction:
    return saved.SavedAuction(
        auction.id,
        auction.due,
        auction.kind,
        _key(auction.agency),
        None if auction.contra is None else _key(auction.contra),
        auction.stop,
        auction.size,
        [option.id for option in auction.held],
        auction.last_priority,
        auction.auto_match,
        auction.auto_match_limit,
        sorted(auction.standing),
        sorted(auction.swept_makers),
        sorted(auction.makers_at_stop),
    )
