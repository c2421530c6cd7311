"""New orders, cancels and replaces."""

from engine.auctions.ending import receive
from engine.book import shrink
from engine.checks import book_protection_check, protection_check, terms_check, usual_checks
from engine.commands import Cancel, NewOrder, Replace
from engine.events import Accepted
from engine.exchange import Exchange
from engine.order import Order
from engine.strategies import matching as complex_matching
from engine.terms import Cause, Reason, TimeInForce
from engine.ticks import net_in_range, on_tick


def new_order(exchange: Exchange, command: NewOrder) -> None:
    member, id, size, limit = exchange.member(command.member), command.id, command.size, command.limit
    option = exchange.options.get(command.option)
    if option is None:
        exchange.reject(member.name, id, Reason.UNKNOWN_INSTRUMENT)
        return
    iso, time_in_force = command.iso, command.time_in_force
    price_is_good = limit is None or on_tick(option.option_class.ticks, limit)
    reason = usual_checks(exchange, member, id, option.option_class, size, price_is_good)
    if reason is None and (command.auction or (iso and (limit is None or time_in_force is TimeInForce.GTC))):
        reason = Reason.BAD_TERMS
    side, kind = option.side(command.side), command.kind
    price = side.market if limit is None else limit
    if reason is None:
        reason = book_protection_check(member, kind, side, size, price)
    if reason is not None:
        exchange.reject(member.name, id, reason)
        return
    order = exchange.admit(member, id, kind, command.origin, side, size, price)
    order.time_in_force = time_in_force
    order.iso = iso
    order.routable = order.public and not iso and not command.do_not_route
    exchange.arrival = order
    receive(exchange, order)


def cancel(exchange: Exchange, command: Cancel) -> None:
    member = exchange.member(command.member)
    order = member.orders.get(command.target)
    if order is None or order.cancelled:
        exchange.reject(member.name, command.id, Reason.UNKNOWN_ORDER)
    elif order.in_auction and order.is_auctioned():
        exchange.reject(member.name, command.id, Reason.IN_AUCTION)
    else:
        exchange.events.append(Accepted(member.name, command.id, order.serial))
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
    exchange.events.append(Accepted(member.name, command.id, order.serial))
    left, limit = command.size - (order.size - order.left), -command.limit if order.flipped else command.limit
    if left <= 0:
        exchange.cancel(order, Cause.REQUESTED)
    elif limit == order.limit and left <= order.left:
        order.size = command.size
        shrink(order, order.left - left)
        exchange.touch(order.side.book)
    else:
        exchange.lift(order)
        order.size, order.left, order.limit = command.size, left, limit
        order.place = exchange.next_serial()
        exchange.arrival = order
        if order.side.book.is_complex:
            complex_matching.handle(exchange, order, None)
        else:
            receive(exchange, order)


def _replace_check(exchange: Exchange, order: Order, command: Replace) -> Reason | None:
    if order.in_auction:
        return Reason.IN_AUCTION
    book, limit = order.side.book, command.limit
    price_is_good = net_in_range(limit) if book.is_complex else on_tick(book.option_class.ticks, limit)
    reason = terms_check(exchange, book.option_class, command.size, price_is_good)
    if reason is not None or order.away:
        return reason or Reason.ROUTING
    if book.is_complex:
        return protection_check(order.member, book.option_class, order.kind, True, command.size, limit)
    if limit == order.limit and command.size <= order.size:
        return None  # making an order smaller is always safe
    return book_protection_check(order.member, order.kind, order.side, command.size, limit)
