"""The checks that all new interest must pass, in their fixed order. Each returns None if it passes."""

from ..failures import Check, Failure, Fault
from ..state.book import BookSide
from ..state.exchange import Exchange
from ..state.member import COMPLEX_EQUOTES, EQUOTES, QUOTES, Member
from ..state.option import OptionClass
from ..state.ticks import in_range, net_in_range, tick_at
from ..terms import MAX_PRICE, MAX_SIZE, Kind, Phase, Reason, Ticks


def beyond(reason: Reason, check: Check, price: int, side: BookSide, bound: int, flipped: bool = False) -> Failure:
    """Fail a price against a `bound` on one `side` of a book. An order that is `flipped` is told in its own terms."""
    sign = -1 if flipped else 1
    return Failure(reason, check, sign * price, sign * bound, int(side.buys != flipped))


def trading_check(exchange: Exchange, option_class: OptionClass) -> Reason | None:
    phase = exchange.phase_of(option_class)
    return None if phase is Phase.OPEN else Reason.HALTED if phase is Phase.HALTED else Reason.CLOSED


def tick_check(ticks: Ticks, price: int | None) -> Fault | None:
    if price is None or not in_range(price):
        return None if price is None else Reason.BAD_PRICE
    tick = tick_at(ticks, price)
    return Failure(Reason.BAD_PRICE, Check.TICK, price, tick) if price % tick else None


def range_check(is_complex: bool, prices: list[int | None]) -> Fault | None:
    """For prices that may be any whole cent."""
    if all(price is None or (net_in_range(price) if is_complex else in_range(price)) for price in prices):
        return None
    return Failure(Reason.BAD_PRICE, Check.NET_PRICE) if is_complex else Reason.BAD_PRICE


def size_check(size: int, least: int) -> Fault | None:
    """604(b)(2): `least` is the class's least size for a quote, and otherwise 1."""
    if not 0 < size <= MAX_SIZE:
        return Reason.BAD_SIZE
    return Failure(Reason.BAD_SIZE, Check.QUOTE_SIZE, size, least) if size < least else None


def terms_check(exchange: Exchange, option_class: OptionClass, size: int, kind: Kind) -> Fault | None:
    has_least = kind is Kind.EQUOTE and not exchange.legacy.equotes_have_no_least_size
    return trading_check(exchange, option_class) or size_check(size, option_class.min_quote_size if has_least else 1)


def usual_checks(
    exchange: Exchange, member: Member, id: int, option_class: OptionClass, size: int, price: Fault | None, kind: Kind
) -> Fault | None:
    """`price` is what the check of its price found."""
    if member.used_ids.has(id):
        return Reason.DUPLICATE_ID
    fault = terms_check(exchange, option_class, size, kind) or price
    if fault is None and len(member.orders) >= member.open_orders_max:
        return Failure(Reason.TOO_MANY_ORDERS, Check.MEMBER_ORDERS, member.open_orders_max)
    return fault


def protection_check(
    member: Member, option_class: OptionClass, kind: Kind, is_complex: bool, size: int, price: int
) -> Fault | None:
    if member.killed:
        return Reason.KILL_SWITCH
    if member.locks and member.locks.get(option_class.underlying, 0) & _lock_for(kind, is_complex):
        return Reason.QUOTE_PROTECTION
    if size > member.size_max:
        return Failure(Reason.SIZE_LIMIT, Check.MEMBER_SIZE, size, member.size_max)
    if member.notional_max and (value := size * abs(price) * option_class.multiplier) > member.notional_max:
        return Failure(Reason.NOTIONAL_LIMIT, Check.MEMBER_NOTIONAL, value, member.notional_max)
    return None


def _lock_for(kind: Kind, is_complex: bool) -> int:
    if kind is Kind.EQUOTE:
        return COMPLEX_EQUOTES if is_complex else EQUOTES
    return QUOTES if kind is Kind.QUOTE else 0


def book_protection_check(member: Member, kind: Kind, side: BookSide, size: int, limit: int) -> Fault | None:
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
    fault = protection_check(
        member, option_class, kind, False, size, furthest if side.buys else max(furthest, national)
    )
    check = Check.COLLAR_ON_MARKET_ORDER if limit == side.market else Check.COLLAR
    return fault or collar_check(check, option_class, side.buys, furthest, national)


def collar_check(check: Check, option_class: OptionClass, buys: bool, price: int, national: int) -> Fault | None:
    """`national` is the price on the other side, and may be missing."""
    if 0 < option_class.collar < (price - national if buys else national - price):
        return Failure(Reason.PRICE_COLLAR, check, price, national, int(not buys), option_class.collar)
    return None


def _furthest_fill(far: BookSide, size: int) -> int:
    """How far into our book a market order would go."""
    price = far.national()
    for level in reversed(far.levels):
        if size <= 0:
            break
        if level.size:
            price, size = level.price, size - level.size
    return price
