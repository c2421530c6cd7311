"""515A(a)(1): whether a paired order may start an auction. The first check that fails names the reject."""

from typing import Final

from primebook.terms import Origin

from ..commands import PairedOrder
from ..failures import Check, Failure, Fault
from ..risk.checks import beyond, collar_check, protection_check, range_check, usual_checks
from ..settings import Settings, SmallOrders
from ..state import registry
from ..state.book import Book, BookSide
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.option import Option
from ..terms import Kind, Reason

PENNY_WIDE_SIZE: Final = 50


def check(exchange: Exchange, member: Member, option: Book, command: PairedOrder) -> Fault | None:
    prices = range_check(False, [command.price, command.limit, command.auto_match_limit])
    if (fault := entry_check(exchange, member, option, command, prices)) is not None:
        return fault
    if not exchange.is_open(option):
        return Reason.NOT_OPEN
    own, settings = option.side(command.side), option.option_class.settings
    if (fault := _collar_check(exchange, own, command) or contra_terms_check(own, command)) is not None:
        return fault
    if not isinstance(option, Option):
        return Failure(Reason.NOT_ELIGIBLE, Check.PLAIN_PRIME_ONLY)
    fault = eligibility_check(settings, command) or registry.free_check(exchange, [option])
    fault = fault or managed_check(Check.MANAGED, own)
    if fault is not None or command.solicitation:
        return fault or limit_check(own, command)
    fault = _iso_stop_check(option, own, command) if command.iso else _stop_check(option, own, settings, command)
    return fault or _book_check(own, command.price)


def entry_check(
    exchange: Exchange, member: Member, book: Book, command: PairedOrder, price: Fault | None
) -> Fault | None:
    """What every paired order and cross must pass first."""
    if has_used_contra_id(member, command):
        return Reason.DUPLICATE_ID
    fault = usual_checks(exchange, member, command.id, book.option_class, command.size, price, Kind.AGENCY)
    return fault or protection_check(
        member, book.option_class, Kind.AGENCY, book.is_complex, command.size, command.price
    )


def has_used_contra_id(member: Member, command: PairedOrder) -> bool:
    return command.contra_id == command.id or member.used_ids.has(command.contra_id)


def _collar_check(exchange: Exchange, own: BookSide, command: PairedOrder) -> Fault | None:
    """A plain PRIME cannot be stopped above the national offer. These two can, and would buy up to the stop."""
    if not (command.iso or command.solicitation) or exchange.legacy.collar_spares_auctions_and_strategies:
        return None
    return collar_check(Check.COLLAR, own.book.option_class, own.buys, command.price, own.opposite().national())


def contra_terms_check(own: BookSide, command: PairedOrder) -> Fault | None:
    limit = command.auto_match_limit
    if command.auto_match:
        agree = not command.last_priority and not command.solicited
    else:
        agree = limit is None and not (command.solicitation and command.last_priority)
    if not agree:
        return Failure(Reason.BAD_TERMS, Check.CONTRA_TERMS)
    if limit is not None and not own.better(command.price, limit):
        return beyond(Reason.BAD_TERMS, Check.AUTO_MATCH_LIMIT, limit, own, command.price)
    return None


def eligibility_check(settings: Settings, command: PairedOrder) -> Fault | None:
    reason, size = Reason.NOT_ELIGIBLE, command.size
    if command.solicited and command.contra_origin is Origin.MM:  # 515A.04
        return Failure(reason, Check.SOLICITED_MAKER)
    if not (settings.solicitation if command.solicitation else settings.prime):
        return Failure(reason, Check.SOLICITATION_OFF if command.solicitation else Check.PRIME_OFF)
    if command.solicitation:  # 515A(b)(1)
        least = settings.smallest_solicitation
        return Failure(reason, Check.SOLICITATION_SIZE, size, least) if size < least else None
    least, most = settings.prime_min_size, settings.prime_max_size
    return None if least <= size <= most else Failure(reason, Check.PRIME_SIZE, size, least, most)


def managed_check(check: Check, side: BookSide) -> Fault | None:
    """515A.07: no auction starts beside managed or timed interest."""
    size = sum([order.left for order in side.managed.values()])
    return Failure(Reason.MANAGED_INTEREST, check, size, int(side.buys)) if side.managed else None


def _stop_check(option: Option, own: BookSide, settings: Settings, command: PairedOrder) -> Fault | None:
    must_improve = settings.small_orders is SmallOrders.IMPROVE
    if option.offers.national() < option.bids.national():
        return Failure(Reason.CROSSED_MARKET, Check.CROSSED_MARKET, option.bids.national(), option.offers.national())
    fault = (None if must_improve else _penny_wide_check(option, command)) or limit_check(own, command)
    return fault or national_check(own, command.price, must_improve and command.size < settings.small_size)


def national_check(own: BookSide, stop: int, must_improve: bool) -> Fault | None:
    """The stop lies within the NBBO."""
    far = own.opposite()
    if own.better(stop, far.cent_better(far.national()) if must_improve else far.national()):
        return beyond(Reason.BAD_STOP, Check.NATIONAL_PRICE, stop, far, far.national())
    if own.better(own.national(), stop):
        return beyond(Reason.BAD_STOP, Check.NATIONAL_PRICE, stop, own, own.national())
    return None


def _iso_stop_check(option: Option, own: BookSide, command: PairedOrder) -> Fault | None:
    """The member has cleared the away markets itself, so only our own bid binds its stop."""
    fault = _penny_wide_check(option, command) or limit_check(own, command)
    if fault is None and own.better(own.displayed(), command.price):
        return beyond(Reason.BAD_STOP, Check.DISPLAYED_PRICE, command.price, own, own.displayed())
    return fault


def _penny_wide_check(option: Option, command: PairedOrder) -> Fault | None:
    bid, offer = option.bids.national(), option.offers.national()
    is_refused = command.size < PENNY_WIDE_SIZE and offer - bid == 1
    return Failure(Reason.PENNY_WIDE, Check.PENNY_WIDE, bid, offer, command.size) if is_refused else None


def limit_check(own: BookSide, command: PairedOrder) -> Fault | None:
    if command.limit is None or own.reaches(command.limit, command.price):
        return None
    return beyond(Reason.BAD_STOP, Check.AGENCY_LIMIT, command.price, own, command.limit)


def _book_check(own: BookSide, stop: int) -> Fault | None:
    """The agency order may match a quote at our best bid, but must improve on an order there."""
    level = own.displayed_level()
    if level is None or own.better(stop, level.price) or level.has_only_quotes():
        return None
    return beyond(Reason.BEHIND_BOOK, Check.ORDER_AT_BEST, stop, own, level.price)
