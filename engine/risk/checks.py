"""The checks that all new interest must pass, in their fixed order."""

from ..state.book import BookSide
from ..state.exchange import Exchange
from ..state.member import COMPLEX_EQUOTES, EQUOTES, QUOTES, Member
from ..state.option import OptionClass
from ..terms import MAX_PRICE, MAX_SIZE, Kind, Phase, Reason


def trading_check(exchange: Exchange, option_class: OptionClass) -> Reason | None:
    phase = exchange.phase_of(option_class)
    return None if phase is Phase.OPEN else Reason.HALTED if phase is Phase.HALTED else Reason.CLOSED


def terms_check(
    exchange: Exchange, option_class: OptionClass, size: int, price_is_good: bool, kind: Kind
) -> Reason | None:
    reason = trading_check(exchange, option_class)
    if reason is not None:
        return reason
    if not 0 < size <= MAX_SIZE:
        return Reason.BAD_SIZE
    if kind is Kind.EQUOTE and size < option_class.min_quote_size and not exchange.legacy.equotes_have_no_least_size:
        return Reason.BAD_SIZE  # 604(b)(2)
    return None if price_is_good else Reason.BAD_PRICE


def usual_checks(
    exchange: Exchange, member: Member, id: int, option_class: OptionClass, size: int, price_is_good: bool, kind: Kind
) -> Reason | None:
    if member.used_ids.has(id):
        return Reason.DUPLICATE_ID
    reason = terms_check(exchange, option_class, size, price_is_good, kind)
    return Reason.TOO_MANY_ORDERS if reason is None and len(member.orders) >= member.open_orders_max else reason


def protection_check(
    member: Member, option_class: OptionClass, kind: Kind, is_complex: bool, size: int, price: int
) -> Reason | None:
    if member.killed:
        return Reason.KILL_SWITCH
    if member.locks and member.locks.get(option_class.underlying, 0) & _lock_for(kind, is_complex):
        return Reason.QUOTE_PROTECTION
    if size > member.size_max:
        return Reason.SIZE_LIMIT
    if member.notional_max and size * abs(price) * option_class.multiplier > member.notional_max:
        return Reason.NOTIONAL_LIMIT
    return None


def _lock_for(kind: Kind, is_complex: bool) -> int:
    if kind is Kind.EQUOTE:
        return COMPLEX_EQUOTES if is_complex else EQUOTES
    return QUOTES if kind is Kind.QUOTE else 0


def book_protection_check(member: Member, kind: Kind, side: BookSide, size: int, limit: int) -> Reason | None:
    """For interest that can trade on entry. It adds the price collar, and values an order at its dearest fill."""
    option_class = side.book.option_class
    if not member.notional_max and not option_class.collar:
        return protection_check(member, option_class, kind, False, size, 0)
    far = side.opposite()
    national = far.national()
    if national == far.missing:  # a market order then trades nothing, unless it waits to open at who knows what price
        unpriced = MAX_PRICE if side.book.is_pre_open else 0
        return protection_check(member, option_class, kind, False, size, unpriced if limit == side.market else limit)
    furthest = limit if limit != side.market else national if side.book.is_pre_open else _furthest_fill(far, size)
    reason = protection_check(
        member, option_class, kind, False, size, furthest if side.buys else max(furthest, national)
    )
    return reason or collar_check(option_class, side.buys, furthest, national)


def collar_check(option_class: OptionClass, buys: bool, price: int, national: int) -> Reason | None:
    """`national` is the price on the other side, and may be missing."""
    through = price - national if buys else national - price
    return Reason.PRICE_COLLAR if 0 < option_class.collar < through else None


def _furthest_fill(far: BookSide, size: int) -> int:
    """How far into our book a market order would go."""
    price = far.national()
    for level in reversed(far.levels):
        if size <= 0:
            break
        if level.size:
            price, size = level.price, size - level.size
    return price
