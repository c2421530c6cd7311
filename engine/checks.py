"""The checks that all new interest must pass, in their fixed order."""

from engine.exchange import Exchange
from engine.market import OptionClass
from engine.member import Member
from engine.terms import MAX_SIZE, Reason


def trading_check(exchange: Exchange, option_class: OptionClass) -> Reason | None:
    if not exchange.open:
        return Reason.CLOSED
    return Reason.HALTED if option_class.halted else None


def terms_check(exchange: Exchange, option_class: OptionClass, size: int, price_is_good: bool) -> Reason | None:
    reason = trading_check(exchange, option_class)
    if reason is not None:
        return reason
    if not 0 < size <= MAX_SIZE:
        return Reason.BAD_SIZE
    return None if price_is_good else Reason.BAD_PRICE


def usual_checks(
    exchange: Exchange, member: Member, id: int, option_class: OptionClass, size: int, price_is_good: bool
) -> Reason | None:
    if member.has_used(id):
        return Reason.DUPLICATE_ID
    return terms_check(exchange, option_class, size, price_is_good)
