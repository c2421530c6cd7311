"""515A.12: cPRIME, a PRIME on a strategy. It shares the PRIME's walk, in net prices, and never legs in."""

from primebook.terms import TimeInForce

from ..commands import PairedOrder
from ..complex.legging import leg_market
from ..complex.matching import NetPrice, best_tradable, execute, tradable_price
from ..complex.order_entry import legs_named, naming_check, room_check, strategy_of
from ..complex.pricing import LegRange, leg_prices, leg_ranges
from ..failures import Check, Failure, Fault
from ..life import halves_of
from ..matching.handling import resting_price
from ..record import Legs
from ..risk.checks import beyond, range_check
from ..risk.pulling import visit
from ..risk.self_trades import avoids_itself, own_interest
from ..state import registry
from ..state.auction import Auction
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.order import Order
from ..state.strategy import Leg, Strategy, canonical, is_reversed
from ..terms import MILLISECOND, AuctionKind, Bound, Ending, Reason
from .allocation import Walk, plan
from .eligibility import (
    contra_terms_check,
    eligibility_check,
    entry_check,
    has_used_contra_id,
    limit_check,
    managed_check,
)


def start(exchange: Exchange, command: PairedOrder, written: Legs) -> None:
    member, legs = exchange.member(command.member), legs_named(exchange, command.option, written)
    fault = naming_check(exchange, command.option, written, legs) or _check(exchange, member, legs, command)
    if fault is not None:
        exchange.reject(member.name, command.id, fault)
        return
    strategy, flipped = strategy_of(exchange, legs), is_reversed(legs)
    own, stop = strategy.side_for(command.side, flipped), -command.price if flipped else command.price
    agency, contra = exchange.admit_pair(halves_of(command, strategy.id, legs), own, stop)
    agency.in_auction = contra.in_auction = True
    due, limit = exchange.now + strategy.option_class.settings.response_ms * MILLISECOND, command.auto_match_limit
    held = [leg.option for leg in strategy.legs]
    auction = Auction(exchange.next_event_id(), due, AuctionKind.COMPLEX_PRIME, agency, stop, held)
    auction.contra, auction.last_priority, auction.auto_match = contra, command.last_priority, command.auto_match
    auction.auto_match_limit = -limit if flipped and limit is not None else limit
    auction.leg_prices = leg_prices(strategy, leg_ranges(strategy), stop) or []
    registry.announce(exchange, auction, stop, 0)


def _strategy_like(exchange: Exchange, legs: Legs) -> Strategy:
    """The one that the legs make. If it does not exist, a stand-in, since a rejected order creates none."""
    existing = exchange.options[legs[0][0]].option_class.strategies.get(tuple(canonical(legs)))
    return existing or Strategy(0, [Leg(exchange.options[option], ratio) for option, ratio in canonical(legs)])


def _check(exchange: Exchange, member: Member, legs: Legs, command: PairedOrder) -> Fault | None:
    if has_used_contra_id(member, command):
        return Reason.DUPLICATE_ID
    strategy = _strategy_like(exchange, legs)
    visit(exchange, strategy)
    fault = _strategy_check(exchange, member, strategy, command) or limit_check(strategy.side(command.side), command)
    fault = fault or _stop_check(strategy, command, is_reversed(legs))
    if not strategy.id:
        strategy.dismantle()
    return fault or room_check(exchange, legs)


def _strategy_check(exchange: Exchange, member: Member, strategy: Strategy, command: PairedOrder) -> Fault | None:
    settings, options = strategy.option_class.settings, [leg.option for leg in strategy.legs]
    prices = range_check(True, [command.price, command.limit, command.auto_match_limit])
    if (fault := entry_check(exchange, member, strategy, command, prices)) is not None:
        return fault
    if not strategy.is_open():
        return Reason.NOT_OPEN
    if not settings.complex_prime:
        return Failure(Reason.NOT_ELIGIBLE, Check.COMPLEX_PRIME_OFF)
    fault = contra_terms_check(strategy.side(command.side), command)
    if fault is None and (command.iso or command.solicitation or command.cross):
        return Failure(Reason.NOT_ELIGIBLE, Check.PLAIN_PRIME_ONLY)
    fault = fault or eligibility_check(settings, command) or registry.free_check(exchange, options)
    for leg in options:
        fault = (
            fault or managed_check(Check.MANAGED_IN_LEG, leg.bids) or managed_check(Check.MANAGED_IN_LEG, leg.offers)
        )
    return fault


def _stop_check(strategy: Strategy, command: PairedOrder, flipped: bool) -> Fault | None:
    """It has leg prices, and is strictly inside both the market that the legs imply and the strategy book."""
    own, stop = strategy.side_for(command.side, flipped), -command.price if flipped else command.price
    for side in (own.opposite(), own):
        implied = strategy.implied(side.opposite())
        if implied is not None and side.reaches(implied, stop):
            return beyond(Reason.BAD_STOP, Check.IMPLIED_PRICE, stop, side, implied, flipped)
        if side.reaches(side.best_price(), stop):
            return beyond(Reason.BAD_STOP, Check.STRATEGY_PRICE, stop, side, side.best_price(), flipped)
    if leg_prices(strategy, leg_ranges(strategy), stop) is None:
        return Failure(Reason.BAD_STOP, Check.LEG_PRICES, command.price)
    return None


def early_ending(exchange: Exchange, auction: Auction, order: Order) -> Ending | None:
    """Return why an unrelated complex order ends a cPRIME, if it does."""
    strategy, side, reach = exchange.strategies[auction.book.id], order.side, order.reach()
    if _trades_on_book(exchange, strategy, order) or leg_market(strategy, side, reach, auction) is not None:
        return Ending.MARKETABLE
    if side is not auction.agency.side or exchange.legacy.complex_prime_passes_bids:
        return None
    if best_tradable(strategy, auction.responses, order) is not None:
        return Ending.MARKETABLE
    would_rest = order.time_in_force is not TimeInForce.IOC and not order.is_held_back()
    return Ending.THROUGH_STOP if would_rest and side.better(reach, auction.stop) else None


def _trades_on_book(exchange: Exchange, strategy: Strategy, buy: Order) -> bool:
    """Offers that self-trade prevention would cancel do not count, or a firm could end the auction for nothing."""
    passes_own = avoids_itself(buy) and not exchange.legacy.complex_prime_passes_bids
    for offers in buy.side.opposite().levels_to(buy.reach()):
        if not passes_own or offers.size > sum([own.left for own in own_interest(buy, offers)]):
            return tradable_price(strategy, offers.price, buy.reach()) is not None
    return False


def would_take_leg_prices(exchange: Exchange, auction: Auction, order: Order) -> bool:
    """An unrelated order or quote on a leg. Trading only widens the leg's market, so what counts is where it rests."""
    strategy, stop, side = exchange.strategies[auction.book.id], auction.stop, order.side
    price = resting_price(exchange, order)
    if price is None:
        return False
    for heeds_away in (True, False):
        ranges = leg_ranges(strategy, heeds_away)
        if leg_prices(strategy, ranges, stop) is not None:
            position = [leg.option.id for leg in strategy.legs].index(side.book.id)
            ranges[position] = _range_after(strategy.legs[position], order, price, heeds_away)
            return leg_prices(strategy, ranges, stop) is None
    return False


def _range_after(leg: Leg, order: Order, price: int, heeds_away: bool) -> LegRange:
    """Once `order` has taken all that it can, and is booked at `price`."""
    side, far = order.side, order.side.opposite()
    best = side.best_of(side.best_price(), price)
    further = [level.price for level in far.levels if level.size and not side.reaches(price, level.price)]
    next_price = further[-1] if further else far.missing
    after = LegRange(leg.option, best if side.buys else next_price, next_price if side.buys else best, heeds_away)
    level = side.find(price)
    has_customer = order.customer or (level is not None and level.has_customer())
    after.customer_at_low = has_customer if after.low == price else after.customer_at_low
    after.customer_at_high = has_customer if after.high == price else after.customer_at_high
    return after


def allocate(exchange: Exchange, auction: Auction) -> None:
    strategy = exchange.strategies[auction.book.id]
    walk = Walk(exchange, auction, None)
    walk.move({net: _net_price(strategy, auction, net).net for net in walk.prices()})
    for step in plan(walk, auction.contra):
        price = _net_price(strategy, auction, step.price)
        for fill in step.pool.fills if price.net != step.price else []:
            fill.why.bound = Bound.LEG_PRICES
        execute(exchange, strategy, auction.agency, step.pool, price, auction)


def _net_price(strategy: Strategy, auction: Auction, net: int) -> NetPrice:
    """The order was stopped, so it fills even if the away markets have since left it no leg prices."""
    price = tradable_price(strategy, net, auction.stop) or tradable_price(strategy, net, auction.stop, False)
    return price or NetPrice(auction.stop, auction.leg_prices)
