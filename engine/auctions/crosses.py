"""515(h): a customer cross or a QCC. Its two orders trade with each other at once, or not at all."""

from typing import Final

from primebook.terms import Origin

from ..commands import PairedOrder
from ..events import Why
from ..risk.checks import protection_check, usual_checks
from ..settings import Settings
from ..state.book import Book, BookSide
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.ticks import on_tick
from ..terms import Context, Kind, Reason, Rule
from .eligibility import has_used_contra_id, is_within_limit

QCC_SIZE_MIN: Final = 1000


def cross(exchange: Exchange, command: PairedOrder) -> None:
    member, book = exchange.member(command.member), exchange.book(command.option, command.complex)
    reason = Reason.UNKNOWN_INSTRUMENT if book is None else _check(exchange, member, book, command)
    if reason is not None:
        exchange.reject(member.name, command.id, reason)
        return
    own, size, price = exchange.options[command.option].side(command.side), command.size, command.price
    first = exchange.admit(member, command.id, Kind.AGENCY, command.origin, own, size, price)
    second = exchange.admit(member, command.contra_id, Kind.CONTRA, command.contra_origin, own.opposite(), size, price)
    why = Why(Rule.QCC if command.qcc else Rule.CUSTOMER_CROSS, size)
    exchange.trade(first, second, size, price, Context.CROSS, 0, why)


def smallest_qcc(settings: Settings) -> int:
    return 10 * QCC_SIZE_MIN if settings.mini else QCC_SIZE_MIN


def _check(exchange: Exchange, member: Member, book: Book, command: PairedOrder) -> Reason | None:
    if has_used_contra_id(member, command):
        return Reason.DUPLICATE_ID
    option_class, price = book.option_class, command.price
    price_is_good = book.is_complex or on_tick(option_class.ticks, price)
    reason = usual_checks(exchange, member, command.id, option_class, command.size, price_is_good, Kind.AGENCY)
    reason = reason or protection_check(member, option_class, Kind.AGENCY, False, command.size, price)
    if reason is not None:
        return reason
    if command.last_priority or command.auto_match or command.auto_match_limit is not None:
        return Reason.BAD_TERMS
    if not exchange.is_open(book):
        return Reason.NOT_OPEN
    if book.is_complex or not _is_eligible(option_class.settings, command):
        return Reason.NOT_ELIGIBLE
    if book.holder is not None or book.bids.route_timer is not None or book.offers.route_timer is not None:
        return Reason.AUCTION_IN_PROGRESS
    if not book.bids.national() <= price <= book.offers.national() or not is_within_limit(
        book.side(command.side), command
    ):
        return Reason.BAD_STOP
    if has_customer(book.bids, price) or has_customer(book.offers, price):
        return Reason.BEHIND_BOOK
    is_within_book = book.bids.best_price() <= price <= book.offers.best_price()
    return None if is_within_book or exchange.legacy.crosses_pass_managed_interest else Reason.BEHIND_BOOK


def _is_eligible(settings: Settings, command: PairedOrder) -> bool:
    if command.qcc:
        return command.size >= smallest_qcc(settings)
    return command.origin is Origin.CUSTOMER and command.contra_origin is Origin.CUSTOMER


def has_customer(side: BookSide, price: int) -> bool:
    """At that price or, being managed and so displayed short of where it is booked, at a better one."""
    return any(level.last_customer is not None for level in side.levels_to(price))
