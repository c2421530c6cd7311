"""515A.12: cPRIME, a PRIME on a strategy. It shares the PRIME's walk, in net prices, and never legs in."""

from primebook.terms import Side, TimeInForce

from ..commands import PairedOrder
from ..complex.legging import leg_market
from ..complex.matching import NetPrice, best_tradable, execute, tradable_price
from ..complex.order_entry import legs_named, naming_check, room_check, strategy_of
from ..complex.pricing import LegRange, leg_prices, leg_ranges
from ..matching.handling import resting_price
from ..record import Legs
from ..risk.checks import protection_check, usual_checks
from ..risk.pulling import clear
from ..risk.self_trades import avoids_itself, own_interest
from ..state import registry
from ..state.auction import Auction
from ..state.book import BookSide
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.order import Order
from ..state.strategy import Leg, Strategy, canonical, is_reversed
from ..state.ticks import net_in_range
from ..terms import MILLISECOND, AuctionKind, Bound, Ending, Kind, Reason
from .allocation import Walk, plan
from .eligibility import has_used_contra_id, is_eligible, terms_agree


def start(exchange: Exchange, command: PairedOrder, written: Legs) -> None:
    member, legs = exchange.member(command.member), legs_named(exchange, command.option, written)
    reason = naming_check(exchange, command.option, written, legs) or _check(exchange, member, legs, command)
    if reason is not None:
        exchange.reject(member.name, command.id, reason)
        return
    strategy, flipped = strategy_of(exchange, legs), is_reversed(legs)
    own, stop = own_side(strategy, legs, command), -command.price if flipped else command.price
    agency = exchange.admit(member, command.id, Kind.AGENCY, command.origin, own, command.size, stop)
    contra = exchange.admit(
        member, command.contra_id, Kind.CONTRA, command.contra_origin, own.opposite(), command.size, stop
    )
    agency.in_auction = contra.in_auction = True
    agency.flipped = contra.flipped = flipped
    due, limit = exchange.now + strategy.option_class.settings.response_ms * MILLISECOND, command.auto_match_limit
    held = [leg.option for leg in strategy.legs]
    auction = Auction(exchange.next_event_id(), due, AuctionKind.COMPLEX_PRIME, agency, stop, held)
    auction.contra, auction.last_priority, auction.auto_match = contra, command.last_priority, command.auto_match
    auction.auto_match_limit = -limit if flipped and limit is not None else limit
    auction.leg_prices = leg_prices(strategy, leg_ranges(strategy), stop) or []
    registry.announce(exchange, auction, stop, 0)


def strategy_like(exchange: Exchange, legs: Legs) -> Strategy:
    """The one that the legs make. If it does not exist, a stand-in, since a rejected order creates none."""
    existing = exchange.options[legs[0][0]].option_class.strategies.get(tuple(canonical(legs)))
    return existing or Strategy(0, [Leg(exchange.options[option], ratio) for option, ratio in canonical(legs)])


def own_side(strategy: Strategy, legs: Legs, command: PairedOrder) -> BookSide:
    return strategy.bids if (command.side is Side.BUY) != is_reversed(legs) else strategy.offers


def _check(exchange: Exchange, member: Member, legs: Legs, command: PairedOrder) -> Reason | None:
    if has_used_contra_id(member, command):
        return Reason.DUPLICATE_ID
    strategy = strategy_like(exchange, legs)
    clear(exchange, strategy)
    reason = _check_strategy(exchange, member, strategy, command)
    if reason is None:
        stop = -command.price if is_reversed(legs) else command.price
        is_within_limit = command.limit is None or strategy.side(command.side).reaches(command.limit, command.price)
        if not is_within_limit or not _is_good_stop(strategy, own_side(strategy, legs, command), stop):
            reason = Reason.BAD_STOP
    if not strategy.id:
        strategy.dismantle()
    return reason or room_check(exchange, legs)


def _check_strategy(exchange: Exchange, member: Member, strategy: Strategy, command: PairedOrder) -> Reason | None:
    option_class, options = strategy.option_class, [leg.option for leg in strategy.legs]
    prices = (command.price, command.limit, command.auto_match_limit)
    prices_are_good = all(price is None or net_in_range(price) for price in prices)
    reason = usual_checks(exchange, member, command.id, option_class, command.size, prices_are_good, Kind.AGENCY)
    reason = reason or protection_check(member, option_class, Kind.AGENCY, True, command.size, command.price)
    if reason is not None:
        return reason
    if not strategy.is_open():
        return Reason.NOT_OPEN
    if not option_class.settings.complex_prime:
        return Reason.NOT_ELIGIBLE
    if not terms_agree(strategy.side(command.side), command):
        return Reason.BAD_TERMS
    if command.iso or command.solicitation or command.cross or not is_eligible(option_class.settings, command):
        return Reason.NOT_ELIGIBLE
    if not registry.is_free(options):
        return Reason.AUCTION_IN_PROGRESS
    return Reason.MANAGED_INTEREST if any(each.bids.managed or each.offers.managed for each in options) else None


def _is_good_stop(strategy: Strategy, own: BookSide, stop: int) -> bool:
    """It has leg prices, and is strictly inside both the strategy book and the market that the legs imply."""
    for side in (own, own.opposite()):
        implied = strategy.implied(side.opposite())
        if not side.better(stop, side.best_of(side.best_price(), side.missing if implied is None else implied)):
            return False
    return leg_prices(strategy, leg_ranges(strategy), stop) is not None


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
    beyond = [level.price for level in far.levels if level.size and not side.reaches(price, level.price)]
    next_price = beyond[-1] if beyond else far.missing
    after = LegRange(leg.option, best if side.buys else next_price, next_price if side.buys else best, heeds_away)
    level = side.find(price)
    has_customer = order.customer or (level is not None and level.last_customer is not None)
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
