"""New strategies, new complex orders, and the start of a Complex Auction."""

from primebook.terms import Side, TimeInForce

from ..commands import ComplexOrder, DefineStrategy
from ..events import StrategyListed
from ..failures import Check, Failure, Fault
from ..life import entry_of
from ..record import Legs
from ..risk.checks import collar_check, protection_check, range_check, trading_check, usual_checks
from ..risk.price_protection import net_protection, renew_complex_protection, ticks_for
from ..risk.pulling import option_named, visit
from ..state import registry
from ..state.auction import Auction
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.option import Option
from ..state.order import UNPROTECTED, Order
from ..state.strategy import Leg, Strategy, canonical, is_reversed, is_valid
from ..terms import IDS_PER_PARTITION, MILLISECOND, PROTECTION_TICKS_MAX, AuctionKind, Reason, Role


def define_strategy(exchange: Exchange, command: DefineStrategy) -> None:
    """The acceptance's serial is the strategy's ID. Naming one that exists is no fault."""
    legs = command.legs
    fault: Fault | None = Reason.BAD_STRATEGY
    if is_valid(legs, exchange.options):
        fault = trading_check(exchange, exchange.options[legs[0][0]].option_class) or room_check(exchange, legs)
    if fault is not None:
        exchange.reject(command.member, command.id, fault)
    else:
        exchange.accept(command.member, command.id, strategy_of(exchange, legs).id)


def room_check(exchange: Exchange, legs: Legs) -> Fault | None:
    option_class = exchange.options[legs[0][0]].option_class
    is_new = tuple(canonical(legs)) not in option_class.strategies
    most = option_class.settings.max_strategies
    is_full = is_new and len(option_class.strategies) >= most
    return Failure(Reason.TOO_MANY_STRATEGIES, Check.STRATEGIES, most) if is_full else None


def strategy_of(exchange: Exchange, legs: Legs) -> Strategy:
    strategy = exchange.options[legs[0][0]].option_class.strategies.get(tuple(canonical(legs)))
    if strategy is None:
        exchange.last_strategy = max(exchange.last_strategy, legs[0][0] - legs[0][0] % IDS_PER_PARTITION) + 1
        strategy = add_strategy(exchange, exchange.last_strategy, canonical(legs))
        exchange.events.append(strategy_listing(strategy))
    return strategy


def add_strategy(exchange: Exchange, id: int, legs: Legs) -> Strategy:
    strategy = exchange.strategies[id] = Strategy(id, [Leg(exchange.options[option], ratio) for option, ratio in legs])
    strategy.option_class.strategies[tuple(legs)] = strategy
    return strategy


def strategy_listing(strategy: Strategy) -> StrategyListed:
    return StrategyListed(strategy.id, strategy.option_class.underlying, strategy.definition())


def legs_named(exchange: Exchange, strategy: int, legs: Legs) -> Legs:
    """By an order that gives a strategy's ID, or else its legs. Interest that is being pulled first leaves them."""
    named = exchange.strategies.get(strategy)
    legs = legs if named is None else named.definition()
    for option, _ in legs:
        option_named(exchange, option)
    return legs


def naming_check(exchange: Exchange, strategy: int, written: Legs, legs: Legs) -> Fault | None:
    if strategy and (written or not legs):
        return Failure(Reason.BAD_TERMS, Check.STRATEGY_NAMED_TWICE) if written else Reason.UNKNOWN_INSTRUMENT
    return None if is_valid(legs, exchange.options) else Reason.BAD_STRATEGY


def admit(exchange: Exchange, command: ComplexOrder) -> Order | None:
    """Returns the order, unless it is rejected or goes to auction."""
    member, limit = exchange.member(command.member), command.limit
    legs = legs_named(exchange, command.strategy, command.legs)
    fault = _check(exchange, member, legs, command)
    if fault is not None or limit is None:
        exchange.reject(member.name, command.id, fault or Reason.BAD_TERMS)
        return None
    strategy, flipped = strategy_of(exchange, legs), is_reversed(legs)
    visit(exchange, strategy)
    side = strategy.side_for(command.side, flipped)
    order = exchange.admit(member, entry_of(command, strategy.id, legs), side, -limit if flipped else limit)
    order.protection_ticks = _protection_ticks(exchange, legs, command)
    renew_complex_protection(strategy, order)
    if not _starts_auction(exchange, legs, command, limit):
        return order
    _start_auction(exchange, strategy, order)
    return None


def _protection_ticks(exchange: Exchange, legs: Legs, command: ComplexOrder) -> int:
    if exchange.legacy.complex_orders_have_no_protection:
        return UNPROTECTED
    return ticks_for(exchange.options[legs[0][0]].option_class, command.origin, command.protection_ticks)


def _starts_auction(exchange: Exchange, legs: Legs, command: ComplexOrder, limit: int) -> bool:
    """515A.01: a buy below the bid that its legs' NBBOs imply could not trade, and would hold them for nothing."""
    if not command.auction or exchange.legacy.any_price_starts_complex_auction:
        return command.auction
    buys, written = command.side is Side.BUY, [Leg(exchange.options[id], ratio) for id, ratio in legs]
    protection = net_protection(written, buys, _protection_ticks(exchange, legs, command))
    prices = [limit] if protection is None else [limit, protection]
    bound = sum([leg.ratio * _national_or_outermost(leg.option, buys == (leg.ratio > 0)) for leg in written])
    return min(prices) >= bound if buys else max(prices) <= bound


def _national_or_outermost(option: Option, is_bid: bool) -> int:
    """A leg that nobody bids for counts as bid a cent, and one that nobody offers as offered its strike above that."""
    bid, offer = max(1, option.bids.national()), option.offers.national()
    if is_bid:
        return bid
    return bid + option.series.strike if offer == option.offers.missing else offer


def _check(exchange: Exchange, member: Member, legs: Legs, command: ComplexOrder) -> Fault | None:
    if (fault := naming_check(exchange, command.strategy, command.legs, legs)) is not None:
        return fault
    options: list[Option] = [exchange.options[option] for option, _ in legs]
    bad_price = range_check(True, [command.limit])
    fault = usual_checks(exchange, member, command.id, options[0].option_class, command.size, bad_price, command.kind)
    if fault is not None:
        return fault
    if command.limit is None or command.iso or command.time_in_force is TimeInForce.OPG:
        return Failure(Reason.BAD_TERMS, Check.STRATEGY_TERMS)
    if command.protection_ticks is not None and not 0 <= command.protection_ticks <= PROTECTION_TICKS_MAX:
        return Failure(Reason.BAD_TERMS, Check.PROTECTION_TICKS)
    if (command.auction or command.time_in_force is TimeInForce.IOC) and any(each.is_pre_open for each in options):
        return Reason.NOT_OPEN
    fault = protection_check(member, options[0].option_class, command.kind, True, command.size, command.limit)
    fault = fault or complex_collar_check(exchange, legs, command.side is Side.BUY, command.limit)
    if fault is None and _starts_auction(exchange, legs, command, command.limit):
        fault = registry.free_check(exchange, options)
    return fault or room_check(exchange, legs)


def complex_collar_check(exchange: Exchange, legs: Legs, buys: bool, limit: int) -> Fault | None:
    """Against the offer that the legs' NBBOs imply, if they all have a price."""
    option_class = exchange.options[legs[0][0]].option_class
    if not option_class.collar or exchange.legacy.collar_spares_auctions_and_strategies:
        return None
    implied = 0
    for id, ratio in legs:
        far = exchange.options[id].offers if buys == (ratio > 0) else exchange.options[id].bids
        if far.national() == far.missing:
            return None
        implied += ratio * far.national()
    return collar_check(Check.COLLAR_ON_LEGS, option_class, buys, limit, implied)


def _start_auction(exchange: Exchange, strategy: Strategy, order: Order) -> None:
    """518(d): it holds every leg, and is announced at its limit, or at the implied offer if that is lower."""
    side, implied, limit = order.side, strategy.implied(order.side), order.reach()
    price = limit if implied is None else side.worst_of(limit, implied)
    due = exchange.now + strategy.option_class.settings.complex_response_ms * MILLISECOND
    held = [leg.option for leg in strategy.legs]
    order.in_auction, order.role = True, Role.AGENCY
    matched = min(order.left, sum([level.size for level in side.opposite().levels_to(price)]))
    registry.announce(
        exchange, Auction(exchange.next_event_id(), due, AuctionKind.COMPLEX, order, limit, held), price, matched
    )
