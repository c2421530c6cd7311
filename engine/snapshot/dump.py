"""The engine's state to its stored form. `load` is the way back."""

from ..events import Party
from ..state.auction import Auction
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.option import AwaySide
from ..state.order import Order
from ..state.rotation import Rotation
from ..state.route import RouteTimer
from ..terms import Phase
from . import schema


def dump(exchange: Exchange) -> schema.SavedExchange:
    if exchange.chores.is_busy:
        raise RuntimeError("the state cannot be stored between two slices")
    timers = list(exchange.timers.running.values())
    return schema.SavedExchange(
        exchange.now,
        exchange.date,
        exchange.day,
        exchange.phase is Phase.OPEN,
        exchange.opened_at,
        exchange.has_router,
        exchange.last_product,
        exchange.last_strategy,
        exchange.last_serial,
        exchange.last_trade_id,
        exchange.last_complex_trade_id,
        exchange.last_event_id,
        [(name, each.settings, each.phase is Phase.HALTED) for name, each in exchange.classes.items()],
        [(option.series, _away(option.away_bids), _away(option.away_offers)) for option in exchange.options.values()],
        [(strategy.id, strategy.definition()) for strategy in exchange.strategies.values()],
        [_member(member) for member in exchange.members.values()],
        [_auction(timer) for timer in timers if isinstance(timer, Auction)],
        [
            schema.SavedRouteTimer(timer.id, timer.due, timer.side.book.id, timer.side.buys, _party(timer.first))
            for timer in timers
            if isinstance(timer, RouteTimer)
        ],
        [
            schema.SavedRoute(
                route.id, route.due, _key(route.order), route.exchange, route.size, route.price, route.overdue
            )
            for route in exchange.routes.values()
        ],
        exchange.legacy.revision,
        exchange.closed_at,
        exchange.closed_date,
        exchange.chores.slice_steps,
        sorted(exchange.delisted),
        list(exchange.corrections.items()),
        exchange.hours_begin,
        [_rotation(exchange, each.rotation) for each in exchange.classes.values() if each.rotation is not None],
    )


def _rotation(exchange: Exchange, rotation: Rotation) -> schema.SavedRotation:
    options = rotation.option_class.options
    return schema.SavedRotation(
        rotation.id,
        rotation.due,
        rotation.option_class.underlying,
        rotation.is_reopening,
        rotation.has_started,
        exchange.timers.running.get(rotation.id) is rotation,
        [option.id for option in options if option.is_pre_open],
        [(each.imbalance.id, each.imbalance.due, each.id) for each in options if each.imbalance is not None],
        [each.id for each in options if each.imbalance is not None and each.imbalance.is_forced],
    )


def _away(sides: dict[str, AwaySide]) -> schema.AwayQuotes:
    return [(name, side.price, side.size) for name, side in sides.items()]


def _key(order: Order) -> schema.OrderKey:
    return order.member.name, order.id


def _member(member: Member) -> schema.SavedMember:
    return schema.SavedMember(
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
        [(each.id, each.carried, each.bought, each.sold) for each in member.positions.values()],
        member.prevents_self_trades,
        member.firm.name,
    )


def _order(order: Order) -> schema.SavedOrder:
    return schema.SavedOrder(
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
        None if order.displayed_at is None else order.displayed_at.price,
        order.protection_ticks,
        None if order.protection == order.side.market else order.protection,
        order.answers_imbalance,
    )


def _auction(auction: Auction) -> schema.SavedAuction:
    return schema.SavedAuction(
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
        auction.leg_prices,
    )


def _party(party: Party) -> schema.SavedParty:
    return schema.SavedParty(party.member, party.id, party.index, party.kind, party.origin, party.left)
