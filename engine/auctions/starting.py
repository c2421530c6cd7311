"""515A(a)(2)(i): a paired order trades with what it must, and its auction begins."""

from ..commands import PairedOrder
from ..life import halves_of
from ..matching.execution import execute
from ..matching.tiers import share_orders
from ..risk.pulling import book_named
from ..state import registry
from ..state.auction import Auction
from ..state.book import BookSide
from ..state.exchange import Exchange
from ..state.option import Option
from ..state.order import Order
from ..terms import MILLISECOND, AuctionKind, Cause, Context, Reason
from . import complex_prime, crosses, eligibility


def paired_order(exchange: Exchange, command: PairedOrder) -> None:
    member, book = exchange.member(command.member), book_named(exchange, command.option, command.complex)
    if command.legs is not None:
        complex_prime.start(exchange, command, command.legs)
        return
    check = crosses.check if command.cross else eligibility.check
    fault = Reason.UNKNOWN_INSTRUMENT if book is None else check(exchange, member, book, command)
    if fault is not None:
        exchange.reject(member.name, command.id, fault)
    elif command.cross:
        crosses.cross(exchange, exchange.options[command.option], command)
    else:
        _start(exchange, exchange.options[command.option], command)


def _start(exchange: Exchange, option: Option, command: PairedOrder) -> None:
    agency, contra = exchange.admit_pair(halves_of(command, option.id, None), option.side(command.side), command.price)
    agency.in_auction = contra.in_auction = True
    swept_makers = set() if command.solicitation else _sweep(exchange, agency, command.iso)
    if agency.left:
        _begin(exchange, option, agency, contra, command, swept_makers)
    else:
        exchange.cancel(contra, Cause.AUCTION_OVER)


def _sweep(exchange: Exchange, agency: Order, iso: bool) -> set[str]:
    """515A.06: the agency order first takes managed offers within its stop, if we show the national offer.

    An ISO PRIME also takes every offer below its stop. Returns the market makers whose priority quote traded.
    """
    far = agency.side.opposite()
    makers: set[str] = set()
    takes_managed = bool(far.managed) and far.sets_national()
    for level in far.levels_to(agency.limit) if iso or takes_managed else []:
        orders = level.orders()
        if not iso or level.price == agency.limit:
            orders = _managed_and_customers(exchange, orders) if takes_managed else []
        pool = share_orders(orders, agency.left)
        makers |= _priority_makers([fill.order for fill in pool.fills])
        execute(exchange, agency, pool, level.price, Context.SWEEP if iso else Context.BOOK, 0)
    return makers


def _managed_and_customers(exchange: Exchange, orders: list[Order]) -> list[Order]:
    """514(d)(1): managed interest may not trade ahead of a customer at its price."""
    with_customers = any(order.managed for order in orders) and not exchange.legacy.sweep_skips_customers
    return [order for order in orders if order.managed or (with_customers and order.customer)]


def _priority_makers(orders: list[Order]) -> set[str]:
    return {order.member.name for order in orders if order.is_priority_quote()}


def _begin(
    exchange: Exchange, option: Option, agency: Order, contra: Order, command: PairedOrder, swept_makers: set[str]
) -> None:
    kind = AuctionKind.ISO_PRIME if command.iso else AuctionKind.PRIME
    if command.solicitation:
        kind = AuctionKind.SOLICITATION
    due = exchange.now + option.option_class.settings.response_ms * MILLISECOND
    auction = Auction(exchange.next_event_id(), due, kind, agency, command.price, [option])
    auction.contra = contra
    auction.last_priority = command.last_priority
    auction.auto_match = command.auto_match
    auction.auto_match_limit = command.auto_match_limit
    if kind is AuctionKind.PRIME:
        auction.standing = _standing_at(contra.side, auction.stop)
    elif kind is AuctionKind.ISO_PRIME:
        at_stop = contra.side.find(auction.stop)
        auction.swept_makers = swept_makers
        auction.makers_at_stop = _priority_makers([] if at_stop is None else at_stop.orders())
    registry.announce(exchange, auction, auction.stop, 0)


def _standing_at(far: BookSide, stop: int) -> set[int]:
    """For 515A(a)(2)(iii)(J): who makes up our displayed offer, if the initiating price only matches it."""
    level = far.displayed_level()
    if level is None or level.price != stop:
        return set()
    return {order.place for order in level.orders() + list(far.managed.values()) if order.displayed_at is level}
