"""The engine's state to its stored form. `load` is the way back."""

from ..declarations.events import Party
from ..state.auction import Auction
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.option import AwaySide
from ..state.order import Order, Quote
from ..state.rotation import Rotation
from ..state.route import RouteTimer
from ..terms import Phase
from . import schema
from .generated import copies


def dump(exchange: Exchange) -> schema.SavedExchange:
    if exchange.chores.is_busy:
        raise RuntimeError("the state cannot be stored between two slices")
    timers = list(exchange.timers.running.values())
    rotations = [each.rotation for each in exchange.classes.values() if each.rotation is not None]
    return copies.save_exchange(
        exchange,
        open=exchange.phase is Phase.OPEN,
        classes=[(name, each.settings, each.phase is Phase.HALTED) for name, each in exchange.classes.items()],
        options=[(each.series, _away(each.away_bids), _away(each.away_offers)) for each in exchange.options.values()],
        strategies=[(strategy.id, strategy.definition()) for strategy in exchange.strategies.values()],
        members=[_member(member) for member in exchange.members.values()],
        auctions=[_auction(timer) for timer in timers if isinstance(timer, Auction)],
        route_timers=[
            schema.SavedRouteTimer(
                timer.id, timer.due, timer.side.book.id, timer.side.buys, Party(*timer.first.values())
            )
            for timer in timers
            if isinstance(timer, RouteTimer)
        ],
        routes=[
            schema.SavedRoute(
                route.id, route.due, _key(route.order), route.exchange, route.size, route.price, route.overdue
            )
            for route in exchange.routes.values()
        ],
        revision=exchange.legacy.revision,
        slice_steps=exchange.chores.slice_steps,
        delisted=sorted(exchange.delisted),
        corrections=list(exchange.corrections.items()),
        rotations=[_rotation(exchange, rotation) for rotation in rotations],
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
    return copies.save_member(
        member,
        orders=[_order(order) for order in member.orders.values()],
        quotes=[(quote.option.id, _sides(quote)) for quotes in member.quotes.values() for quote in quotes],
        used_ids=member.used_ids.words(),
        locks=dict(member.locks),
        arm=dict(member.arm),
        engagements={underlying: list(engagement.fills) for underlying, engagement in member.engagements.items()},
        positions=[(each.id, each.carried, each.bought, each.sold) for each in member.positions.values()],
        prevents_self_trades=member.prevents_self_trades,
        firm=member.firm.name,
    )


def _sides(quote: Quote) -> list[schema.SavedOrder]:
    sides = [] if quote.bid is None else [_order(quote.bid)]
    if quote.offer is not None:
        sides.append(_order(quote.offer))
    return sides


def _order(order: Order) -> schema.SavedOrder:
    side = order.side
    booked = None if order.level is None else order.level.price
    displayed = None if order.displayed_at is None else order.displayed_at.price
    protection = None if order.protection == side.market else order.protection
    return copies.save_order(order, side.book.id, side.book.is_complex, side.buys, booked, displayed, protection)


def _auction(auction: Auction) -> schema.SavedAuction:
    return copies.save_auction(
        auction,
        agency=_key(auction.agency),
        contra=None if auction.contra is None else _key(auction.contra),
        held=[option.id for option in auction.held],
        standing=sorted(auction.standing),
        swept_makers=sorted(auction.swept_makers),
        makers_at_stop=sorted(auction.makers_at_stop),
    )
