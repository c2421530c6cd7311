"""515(h): a customer cross or a QCC. Its two orders trade with each other at once, or not at all."""

from typing import Final

from primebook.terms import Origin

from ..commands import PairedOrder
from ..events import Why
from ..failures import Check, Failure, Fault
from ..life import halves_of
from ..risk.checks import beyond, tick_check
from ..settings import Settings
from ..state import registry
from ..state.book import Book, BookSide
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.option import Option
from ..terms import Context, Reason, Rule
from .eligibility import entry_check, limit_check, national_check

QCC_SIZE_MIN: Final = 1000


def cross(exchange: Exchange, option: Option, command: PairedOrder) -> None:
    size, price = command.size, command.price
    first, second = exchange.admit_pair(halves_of(command, option.id, None), option.side(command.side), price)
    why = Why(Rule.QCC if command.qcc else Rule.CUSTOMER_CROSS, size)
    exchange.trade(first, second, size, price, Context.CROSS, 0, why)


def check(exchange: Exchange, member: Member, book: Book, command: PairedOrder) -> Fault | None:
    own, price = book.side(command.side), command.price
    off_tick = None if book.is_complex else tick_check(book.option_class.ticks, price)
    if (fault := entry_check(exchange, member, book, command, off_tick)) is not None:
        return fault
    if command.last_priority or command.auto_match or command.auto_match_limit is not None:
        return Failure(Reason.BAD_TERMS, Check.CONTRA_TERMS)
    if not exchange.is_open(book):
        return Reason.NOT_OPEN
    if not isinstance(book, Option):
        return Failure(Reason.NOT_ELIGIBLE, Check.PLAIN_PRIME_ONLY)
    fault = _eligibility_check(book.option_class.settings, command) or registry.free_check(exchange, [book])
    if fault is None and (timer := book.bids.route_timer or book.offers.route_timer) is not None:
        return registry.in_progress(exchange, Check.ROUTE_TIMER_RUNNING, timer)
    fault = fault or limit_check(own, command) or national_check(own, price, must_improve=False)
    return fault or _book_check(exchange, own, price) or _book_check(exchange, own.opposite(), price)


def _eligibility_check(settings: Settings, command: PairedOrder) -> Fault | None:
    if command.qcc:
        least = 10 * QCC_SIZE_MIN if settings.mini else QCC_SIZE_MIN
        return Failure(Reason.NOT_ELIGIBLE, Check.QCC_SIZE, command.size, least) if command.size < least else None
    if command.origin is Origin.CUSTOMER and command.contra_origin is Origin.CUSTOMER:
        return None
    origins = list(Origin)
    return Failure(
        Reason.NOT_ELIGIBLE, Check.CROSS_ORIGINS, origins.index(command.origin), origins.index(command.contra_origin)
    )


def _book_check(exchange: Exchange, side: BookSide, price: int) -> Fault | None:
    """Managed interest is displayed short of where it is booked, so it may be better than the price."""
    if side.better(side.best_price(), price) and not exchange.legacy.crosses_pass_managed_interest:
        return beyond(Reason.BEHIND_BOOK, Check.BOOKED_PRICE, price, side, side.best_price())
    for level in side.levels_to(price):
        if level.has_customer():
            return beyond(Reason.BEHIND_BOOK, Check.CUSTOMER_AT_PRICE, price, side, level.price)
    return None
