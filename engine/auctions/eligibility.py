"""515A(a)(1): whether a paired order may start an auction. The first check that fails names the reject."""

from typing import Final

from engine.auctions import registry
from engine.book import BookSide
from engine.checks import usual_checks
from engine.commands import PairedOrder
from engine.exchange import Exchange
from engine.market import Option
from engine.member import Member
from engine.settings import Settings, SmallOrders
from engine.terms import Kind, Origin, Reason
from engine.ticks import in_range

PENNY_WIDE_SIZE: Final = 50


def check(exchange: Exchange, member: Member, option: Option, command: PairedOrder) -> Reason | None:
    if command.contra_id == command.id or member.has_used(command.contra_id):
        return Reason.DUPLICATE_ID
    prices = (command.price, command.limit, command.auto_match_limit)
    prices_are_good = all(price is None or in_range(price) for price in prices)
    reason = usual_checks(exchange, member, command.id, option.option_class, command.size, prices_are_good)
    if reason is not None:
        return reason
    own, settings = option.side(command.side), option.option_class.settings
    if not _terms_agree(own, command):
        return Reason.BAD_TERMS
    if not _is_eligible(settings, command):
        return Reason.NOT_ELIGIBLE
    if not registry.is_free([option]):
        return Reason.AUCTION_IN_PROGRESS
    if own.managed:  # 515A.07
        return Reason.MANAGED_INTEREST
    return _check_market(option, own, settings, command)


def _terms_agree(own: BookSide, command: PairedOrder) -> bool:
    limit = command.auto_match_limit
    if not command.auto_match:
        return limit is None
    return not command.last_priority and not command.solicited and (limit is None or own.better(command.price, limit))


def _is_eligible(settings: Settings, command: PairedOrder) -> bool:
    if command.solicited and command.contra_origin is Origin.MM:  # 515A.04
        return False
    return settings.prime and settings.prime_min_size <= command.size <= settings.prime_max_size


def _check_market(option: Option, own: BookSide, settings: Settings, command: PairedOrder) -> Reason | None:
    width = option.offers.national() - option.bids.national()
    must_improve = settings.small_orders is SmallOrders.IMPROVE
    if width < 0:
        return Reason.CROSSED_MARKET
    if width == 1 and command.size < PENNY_WIDE_SIZE and not must_improve:
        return Reason.PENNY_WIDE
    far = own.opposite()
    ceiling = far.national()
    if must_improve and command.size < settings.small_size:
        ceiling = far.cent_better(ceiling)
    if (
        not _within_limit(own, command)
        or own.better(command.price, ceiling)
        or own.better(own.national(), command.price)
    ):
        return Reason.BAD_STOP
    return Reason.BEHIND_BOOK if _is_behind_book(own, command.price) else None


def _within_limit(own: BookSide, command: PairedOrder) -> bool:
    return command.limit is None or own.reaches(command.limit, command.price)


def _is_behind_book(own: BookSide, stop: int) -> bool:
    """The agency order may match a quote at our best bid, but must improve on an order there."""
    level = own.displayed_level()
    if level is None or own.better(stop, level.price):
        return False
    return any(order.kind is not Kind.QUOTE for order in level.orders())
