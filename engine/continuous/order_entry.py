"""New orders, cancels and replaces."""

from primebook.terms import TimeInForce

from ..auctions.ending import receive, receive_complex
from ..commands import Cancel, ComplexOrder, NewOrder, Replace
from ..complex import order_entry as complex_entry
from ..events import Replaced
from ..failures import Check, Failure, Fault
from ..life import entry_of
from ..risk.checks import book_protection_check, protection_check, range_check, terms_check, tick_check, usual_checks
from ..risk.price_protection import monitor_check, protect, renew_complex_protection, renew_protection
from ..risk.pulling import option_named, order_named
from ..state.book import BookSide, shrink
from ..state.exchange import Exchange
from ..state.order import Order
from ..terms import PROTECTION_TICKS_MAX, Cause, Reason


def new_order(exchange: Exchange, command: NewOrder) -> None:
    name, id, size, limit, iso = command.member, command.id, command.size, command.limit, command.iso
    member, option = exchange.member(name), option_named(exchange, command.option)
    if option is None:
        exchange.reject(name, id, Reason.UNKNOWN_INSTRUMENT)
        return
    side, option_class = option.side(command.side), option.option_class
    price = side.market if limit is None else limit
    fault = usual_checks(exchange, member, id, option_class, size, tick_check(option_class.ticks, limit), command.kind)
    fault = fault or monitor_check(side, price, iso) or _terms_check(side, command)
    fault = fault or book_protection_check(member, command.kind, side, size, price)
    if fault is not None:
        exchange.reject(name, id, fault)
        return
    order = exchange.admit(member, entry_of(command, option.id, None), side, price)
    order.iso = iso
    if not (iso and exchange.legacy.opening_leftovers_go_by_time):  # an ISO is an ordinary order after a reopening
        order.routable = order.public and not command.do_not_route
        protect(order, command.protection_ticks)
    exchange.arrival = order
    receive(exchange, order)


def _terms_check(side: BookSide, command: NewOrder) -> Fault | None:
    time_in_force, ticks = command.time_in_force, command.protection_ticks
    if command.auction:
        return Failure(Reason.BAD_TERMS, Check.AUCTION_ON_OPTION)
    if command.iso and (command.limit is None or time_in_force is TimeInForce.GTC):
        return Failure(Reason.BAD_TERMS, Check.ISO_TERMS)
    if ticks is not None and not 0 <= ticks <= PROTECTION_TICKS_MAX:
        return Failure(Reason.BAD_TERMS, Check.PROTECTION_TICKS)
    if side.book.is_pre_open:
        return Reason.NOT_OPEN if command.iso or time_in_force is TimeInForce.IOC else None
    return Failure(Reason.BAD_TERMS, Check.OPENING_ONLY) if time_in_force is TimeInForce.OPG else None


def complex_order(exchange: Exchange, command: ComplexOrder) -> None:
    if (order := complex_entry.admit(exchange, command)) is not None:
        receive_complex(exchange, order)


def cancel(exchange: Exchange, command: Cancel) -> None:
    name, id = command.member, command.id
    order = order_named(exchange, name, command.target)
    if order is None:
        exchange.reject(name, id, Reason.UNKNOWN_ORDER)
    elif order.in_auction and order.is_auctioned():
        exchange.reject(name, id, Reason.IN_AUCTION)
    else:
        exchange.accept(name, id, order.serial)
        exchange.cancel(order, Cause.REQUESTED)


def replace(exchange: Exchange, command: Replace) -> None:
    name, id, size = command.member, command.id, command.size
    order = order_named(exchange, name, command.target)
    fault = Reason.UNKNOWN_ORDER if order is None else _replace_check(exchange, order, command)
    if fault is not None:
        exchange.reject(name, id, fault)
    if order is None or fault is not None:
        return
    order.time_in_force = command.time_in_force or order.time_in_force
    left, limit = size - (order.size - order.left), _new_limit(order, command)
    if left <= 0:
        exchange.accept(name, id, order.serial)
        exchange.cancel(order, Cause.REQUESTED)
        return
    if command.ticket is not None:
        order.ticket = command.ticket
    replaced = Replaced(name, id, order.serial, size, left, command.limit, order.time_in_force, command.ticket)
    exchange.events.append(replaced)
    if limit == order.limit and left <= order.left:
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


def _replace_check(exchange: Exchange, order: Order, command: Replace) -> Fault | None:
    if order.in_auction:
        return Reason.IN_AUCTION
    book, limit, lasting = order.side.book, _new_limit(order, command), command.time_in_force
    option_class = book.option_class
    price = range_check(True, [command.limit]) if book.is_complex else tick_check(option_class.ticks, command.limit)
    if (fault := terms_check(exchange, option_class, command.size, order.kind) or price) is not None:
        return fault
    if order.away:
        return Failure(Reason.ROUTING, Check.CONTRACTS_AWAY, order.away)
    if book.is_complex and (command.limit is None or lasting is TimeInForce.OPG):
        return Failure(Reason.BAD_TERMS, Check.STRATEGY_TERMS)
    if order.iso and (command.limit is None or lasting is TimeInForce.GTC):
        return Failure(Reason.BAD_TERMS, Check.ISO_TERMS)
    if lasting is TimeInForce.OPG and not book.is_pre_open:
        return Failure(Reason.BAD_TERMS, Check.OPENING_ONLY)
    only_smaller = limit == order.limit and command.size <= order.size  # which is always safe
    if not book.is_complex:
        if only_smaller:
            return None
        fault = monitor_check(order.side, limit, order.iso)
        return fault or book_protection_check(order.member, order.kind, order.side, command.size, limit)
    fault = protection_check(order.member, option_class, order.kind, True, command.size, limit)
    if fault is not None or only_smaller:
        return fault
    legs = exchange.strategies[book.id].definition(order.flipped)
    return complex_entry.complex_collar_check(exchange, legs, order.side.buys != order.flipped, command.limit or 0)
