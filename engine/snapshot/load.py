"""A stored state back into a new engine."""

from msgspec.structs import astuple

from ..complex.order_entry import add_strategy
from ..complex.triggers import set_triggers
from ..continuous.quotes import new_quote
from ..events import Party
from ..revisions import Legacy
from ..risk.firms import move_to_firm, set_prevention
from ..state import registry
from ..state.auction import Auction
from ..state.exchange import Exchange
from ..state.member import Engagement, Member
from ..state.option import AwaySide, Option, OptionClass
from ..state.order import MISSING, Order, place_of
from ..state.position import Position
from ..state.rotation import ImbalanceTimer, Rotation
from ..state.route import Route, RouteTimer
from ..state.strategy import Strategy
from ..state.used_ids import UsedIds
from ..terms import Kind, Phase, Role
from . import schema
from .generated import copies

# Where an order was booked and where it was displayed, to be done once all are read and can go in time order.
Prices = dict[Order, tuple[int, int | None]]


def load(exchange: Exchange, state: schema.SavedExchange) -> None:
    copies.restore_exchange(exchange, state)
    exchange.legacy = Legacy(state.revision)
    exchange.phase = Phase.OPEN if state.open else Phase.CLOSED
    exchange.chores.slice_steps, exchange.delisted = state.slice_steps or MISSING, set(state.delisted)
    exchange.corrections = dict(state.corrections)
    _instruments(exchange, state)
    for rotation in state.rotations:
        _rotation(exchange, rotation)
    prices: Prices = {}
    for member in state.members:
        _member(exchange, member, prices)
    _timers(exchange, state)
    for order in sorted(prices, key=place_of):
        booked, displayed = prices[order]
        _book(order, booked, displayed)
        exchange.mark_changed(order.side.book)
    exchange.publish_tops()  # they were published before the state was saved, so these events go nowhere
    for strategy in exchange.strategies.values():
        set_triggers(strategy)


def _instruments(exchange: Exchange, state: schema.SavedExchange) -> None:
    for underlying, settings, halted in state.classes:
        option_class = exchange.classes[underlying] = OptionClass(underlying, settings)
        option_class.phase = Phase.HALTED if halted else Phase.OPEN
    for series, bids, offers in state.options:
        option = Option(series, exchange.classes[series.underlying])
        exchange.options.add(option)
        option.option_class.add(option)
        option.away_bids = {name: AwaySide(price, size) for name, price, size in bids}
        option.away_offers = {name: AwaySide(price, size) for name, price, size in offers}
        option.refresh_away()
    for id, legs in state.strategies:
        add_strategy(exchange, id, legs)


def _rotation(exchange: Exchange, state: schema.SavedRotation) -> None:
    option_class = exchange.classes[state.underlying]
    rotation = option_class.rotation = Rotation(state.id, state.due, option_class, state.is_reopening)
    rotation.has_started, exchange.has_rotations = state.has_started, True
    if state.is_running:
        exchange.timers.start(rotation)
    for option in state.pre_open:
        exchange.options[option].is_pre_open = True
    forced = set(state.forced)
    for id, due, option in state.imbalances:
        timer = exchange.options[option].imbalance = ImbalanceTimer(id, due, exchange.options[option])
        timer.is_forced = option in forced
        exchange.timers.start(timer)


def _member(exchange: Exchange, state: schema.SavedMember, prices: Prices) -> None:
    member = exchange.member(state.name)
    for saved in state.orders:
        member.add(_order(exchange, member, saved, prices))
    for option, sides in state.quotes:
        quote = new_quote(member, exchange.options[option])
        for side in sides:
            order = _order(exchange, member, side, prices)
            order.quote = quote
            quote.put(side.buys, order)
    member.used_ids = UsedIds(state.used_ids)
    move_to_firm(exchange, member, state.firm)
    set_prevention(member, state.prevents_self_trades)
    copies.restore_member(member, state)
    member.locks, member.arm = state.locks, state.arm
    for option, carried, bought, sold in state.positions:
        member.positions.add(Position(option, carried, bought, sold))
    for underlying, fills in state.engagements.items():
        engagement = member.engagements[underlying] = Engagement()
        for time, parts in fills:
            engagement.add(time, parts)


def _order(exchange: Exchange, member: Member, state: schema.SavedOrder, prices: Prices) -> Order:
    book = exchange.strategies[state.book] if state.is_complex else exchange.options[state.book]
    side = book.bids if state.buys else book.offers
    order = Order(member, state.id, state.serial, state.kind, state.origin, side, state.size, state.limit)
    copies.restore_order(order, state)
    if state.in_auction or state.answers_imbalance:
        order.role = Role.CONTRA if state.kind is Kind.CONTRA else Role.RESPONDER  # but see `_auction`
    order.protection = side.market if state.protection is None else state.protection
    if state.booked is not None:
        prices[order] = (state.booked, state.displayed)
    return order


def _book(order: Order, booked: int, displayed: int | None) -> None:
    side = order.side
    if order.in_auction and side.book.auction is not None:
        side.book.auction.responses.level_at(booked).join(order)
    elif order.managed:
        side.manage(order, booked, displayed or 0)
    elif isinstance(side.book, Strategy):
        side.book.rest(order)
    else:
        side.rest(order)
    if order.timed and side.route_timer is not None:
        side.route_timer.orders[order.serial] = order


def _timers(exchange: Exchange, state: schema.SavedExchange) -> None:
    for auction in state.auctions:
        registry.hold(exchange, _auction(exchange, auction))
    for timer in state.route_timers:
        option = exchange.options[timer.option]
        side = option.bids if timer.buys else option.offers
        side.route_timer = RouteTimer(timer.id, timer.due, side, Party(*astuple(timer.first)))
        exchange.timers.start(side.route_timer)
    for away in state.routes:
        route = Route(away.id, away.due, _find(exchange, away.order), away.exchange, away.size, away.price)
        exchange.routes[route.id] = route
        route.overdue = away.overdue
        if not route.overdue:
            exchange.timers.start(route)


def _auction(exchange: Exchange, state: schema.SavedAuction) -> Auction:
    held = [exchange.options[option] for option in state.held]
    auction = Auction(state.id, state.due, state.kind, _find(exchange, state.agency), state.stop, held)
    copies.restore_auction(auction, state)
    auction.agency.role = Role.AGENCY
    auction.contra = None if state.contra is None else _find(exchange, state.contra)
    auction.standing = set(state.standing)
    auction.swept_makers, auction.makers_at_stop = set(state.swept_makers), set(state.makers_at_stop)
    return auction


def _find(exchange: Exchange, key: schema.OrderKey) -> Order:
    return exchange.members[key[0]].orders[key[1]]
