"""New orders, cancels and replaces."""

from primebook.terms import TimeInForce

from ..auctions.ending import receive, receive_complex
from ..commands import Cancel, ComplexOrder, NewOrder, Replace
from ..complex import order_entry as complex_entry
from ..risk.checks import book_protection_check, protection_check, terms_check, usual_checks
from ..risk.price_protection import monitor_check, protect, renew_complex_protection, renew_protection
from ..state.book import BookSide, shrink
from ..state.exchange import Exchange
from ..state.order import Order
from ..state.ticks import net_in_range, on_tick
from ..terms import PROTECTION_TICKS_MAX, Cause, Reason


def new_order(exchange: Exchange, command: NewOrder) -> None:
    name, id, size, limit, iso = command.member, command.id, command.size, command.limit, command.iso
    member, option = exchange.member(name), exchange.options.get(command.option)
    if option is None:
        exchange.reject(name, id, Reason.UNKNOWN_INSTRUMENT)
        return
    side = option.side(command.side)
    price = side.market if limit is None else limit
    price_is_good = limit is None or on_tick(option.option_class.ticks, price)
    reason = usual_checks(exchange, member, id, option.option_class, size, price_is_good, command.kind)
    reason = reason or monitor_check(side, price, iso) or _terms_check(side, command)
    reason = reason or book_protection_check(member, command.kind, side, size, price)
    if reason is not None:
        exchange.reject(name, id, reason)
        return
    order = exchange.admit(member, id, command.kind, command.origin, side, size, price)
    order.time_in_force = command.time_in_force
    order.iso = iso
    if not (iso and exchange.legacy.opening_leftovers_go_by_time):  # an ISO is an ordinary order after a reopening
        order.routable = order.public and not command.do_not_route
        protect(order, command.protection_ticks)
    exchange.arrival = order
    receive(exchange, order)


def _terms_check(side: BookSide, command: NewOrder) -> Reason | None:
    time_in_force, ticks = command.time_in_force, command.protection_ticks
    if command.auction or (command.iso and (command.limit is None or time_in_force is TimeInForce.GTC)):
        return Reason.BAD_TERMS
    if ticks is not None and not 0 <= ticks <= PROTECTION_TICKS_MAX:
        return Reason.BAD_TERMS
    if side.book.is_pre_open:
        return Reason.NOT_OPEN if command.iso or time_in_force is TimeInForce.IOC else None
    return Reason.BAD_TERMS if time_in_force is TimeInForce.OPG else None


def complex_order(exchange: Exchange, command: ComplexOrder) -> None:
    if (order := complex_entry.admit(exchange, command)) is not None:
        receive_complex(exchange, order)


def cancel(exchange: Exchange, command: Cancel) -> None:
    name, id = command.member, command.id
    order = exchange.member(name).orders.get(command.target)
    if order is None or order.cancelled:
        exchange.reject(name, id, Reason.UNKNOWN_ORDER)
    elif order.in_auction and order.is_auctioned():
        exchange.reject(name, id, Reason.IN_AUCTION)
    else:
        exchange.accept(name, id, order.serial)
        exchange.cancel(order, Cause.REQUESTED)


def replace(exchange: Exchange, command: Replace) -> None:
    member = exchange.member(command.member)
    order = member.orders.get(command.target)
    if order is None or order.cancelled:
        exchange.reject(member.name, command.id, Reason.UNKNOWN_ORDER)
        return
    reason = _replace_check(exchange, order, command)
    if reason is not None:
        exchange.reject(member.name, command.id, reason)
        return
    exchange.accept(member.name, command.id, order.serial)
    order.time_in_force = command.time_in_force or order.time_in_force
    left, limit = command.size - (order.size - order.left), _new_limit(order, command)
    if left <= 0:
        exchange.cancel(order, Cause.REQUESTED)
    elif limit == order.limit and left <= order.left:
        order.size = command.size
        shrink(order, order.left - left)
        exchange.mark_changed(order.side.book)
    else:
        exchange.remove_from_book(order)
        order.size, order.left, order.limit = command.size, left, limit
        order.place = exchange.next_serial()
        exchange.arrival = order
        if order.side.book.is_complex:
            renew_complex_protection(exchange.strategies[order.side.book.id], order)
            receive_complex(exchange, order)
        else:
            renew_protection(order)
            receive(exchange, order)


def _new_limit(order: Order, command: Replace) -> int:
    return order.side.market if command.limit is None else -command.limit if order.flipped else command.limit


def _replace_check(exchange: Exchange, order: Order, command: Replace) -> Reason | None:
    if order.in_auction:
        return Reason.IN_AUCTION
    book, limit, to_market = order.side.book, _new_limit(order, command), command.limit is None
    price_is_good = to_market or (net_in_range(limit) if book.is_complex else on_tick(book.option_class.ticks, limit))
    reason = terms_check(exchange, book.option_class, command.size, price_is_good, order.kind)
    if reason is not None or order.away:
        return reason or Reason.ROUTING
    if (to_market and (book.is_complex or order.iso)) or (order.iso and command.time_in_force is TimeInForce.GTC):
        return Reason.BAD_TERMS
    if command.time_in_force is TimeInForce.OPG and not book.is_pre_open:
        return Reason.BAD_TERMS
    only_smaller = limit == order.limit and command.size <= order.size  # which is always safe
    if not book.is_complex:
        if only_smaller:
            return None
        reason = monitor_check(order.side, limit, order.iso)
        return reason or book_protection_check(order.member, order.kind, order.side, command.size, limit)
    reason = protection_check(order.member, book.option_class, order.kind, True, command.size, limit)
    if reason is not None or only_smaller:
        return reason
    return complex_entry.complex_collar_check(
        exchange, exchange.strategies[book.id].definition(), order.side.buys, limit
    )
