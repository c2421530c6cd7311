"""515A(a)(1): whether a paired order may start an auction. The first check that fails names the reject."""

from typing import Final

from primebook.terms import Origin

from ..commands import PairedOrder
from ..risk.checks import collar_check, protection_check, usual_checks
from ..settings import Settings, SmallOrders
from ..state import registry
from ..state.book import Book, BookSide
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.option import Option
from ..state.ticks import in_range
from ..terms import Kind, Reason

PENNY_WIDE_SIZE: Final = 50


def check(exchange: Exchange, member: Member, option: Book, command: PairedOrder) -> Reason | None:
    if has_used_contra_id(member, command):
        return Reason.DUPLICATE_ID
    prices = (command.price, command.limit, command.auto_match_limit)
    prices_are_good = all(price is None or in_range(price) for price in prices)
    reason = usual_checks(exchange, member, command.id, option.option_class, command.size, prices_are_good, Kind.AGENCY)
    reason = reason or protection_check(member, option.option_class, Kind.AGENCY, False, command.size, command.price)
    if reason is not None:
        return reason
    if not exchange.is_open(option):
        return Reason.NOT_OPEN
    own, settings = option.side(command.side), option.option_class.settings
    if (reason := _check_collar(exchange, own, command)) is not None:
        return reason
    if not terms_agree(own, command):
        return Reason.BAD_TERMS
    if not isinstance(option, Option) or not is_eligible(settings, command):
        return Reason.NOT_ELIGIBLE
    if not registry.is_free([option]):
        return Reason.AUCTION_IN_PROGRESS
    if own.managed:  # 515A.07
        return Reason.MANAGED_INTEREST
    if command.solicitation:
        return None if is_within_limit(own, command) else Reason.BAD_STOP
    reason = _check_iso_stop(option, own, command) if command.iso else _check_stop(option, own, settings, command)
    return Reason.BEHIND_BOOK if reason is None and _is_behind_book(own, command.price) else reason


def has_used_contra_id(member: Member, command: PairedOrder) -> bool:
    return command.contra_id == command.id or member.used_ids.has(command.contra_id)


def _check_collar(exchange: Exchange, own: BookSide, command: PairedOrder) -> Reason | None:
    """A plain PRIME cannot be stopped above the national offer. These two can, and would buy up to the stop."""
    if not (command.iso or command.solicitation) or exchange.legacy.collar_spares_auctions_and_strategies:
        return None
    return collar_check(own.book.option_class, own.buys, command.price, own.opposite().national())


def terms_agree(own: BookSide, command: PairedOrder) -> bool:
    limit = command.auto_match_limit
    if not command.auto_match:
        return limit is None and not (command.solicitation and command.last_priority)
    return not command.last_priority and not command.solicited and (limit is None or own.better(command.price, limit))


def is_eligible(settings: Settings, command: PairedOrder) -> bool:
    if command.solicited and command.contra_origin is Origin.MM:  # 515A.04
        return False
    if command.solicitation:  # 515A(b)(1)
        return settings.solicitation and command.size >= settings.smallest_solicitation
    return settings.prime and settings.prime_min_size <= command.size <= settings.prime_max_size


def _check_stop(option: Option, own: BookSide, settings: Settings, command: PairedOrder) -> Reason | None:
    far, stop = own.opposite(), command.price
    must_improve = settings.small_orders is SmallOrders.IMPROVE
    if option.offers.national() < option.bids.national():
        return Reason.CROSSED_MARKET
    if not must_improve and _is_penny_wide(option, command):
        return Reason.PENNY_WIDE
    ceiling = far.cent_better(far.national()) if must_improve and command.size < settings.small_size else far.national()
    if not is_within_limit(own, command) or own.better(stop, ceiling) or own.better(own.national(), stop):
        return Reason.BAD_STOP
    return None


def _check_iso_stop(option: Option, own: BookSide, command: PairedOrder) -> Reason | None:
    """The member has cleared the away markets itself, so only our own bid binds its stop."""
    if _is_penny_wide(option, command):
        return Reason.PENNY_WIDE
    return None if is_within_limit(own, command) and not own.better(own.displayed(), command.price) else Reason.BAD_STOP


def _is_penny_wide(option: Option, command: PairedOrder) -> bool:
    return command.size < PENNY_WIDE_SIZE and option.offers.national() - option.bids.national() == 1


def is_within_limit(own: BookSide, command: PairedOrder) -> bool:
    return command.limit is None or own.reaches(command.limit, command.price)


def _is_behind_book(own: BookSide, stop: int) -> bool:
    """The agency order may match a quote at our best bid, but must improve on an order there."""
    level = own.displayed_level()
    if level is None or own.better(stop, level.price):
        return False
    order = level.first
    while order is not None and order.kind is Kind.QUOTE:
        order = order.behind
    return order is not None
