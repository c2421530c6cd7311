"""515A(a)(2)(i): responses. They are held apart from the book, and never displayed."""

from engine.auctions.auction import Auction
from engine.auctions.ending import conclude
from engine.book import Book
from engine.checks import protection_check, usual_checks
from engine.commands import Respond
from engine.exchange import Exchange
from engine.member import Member
from engine.order import Order
from engine.terms import Cause, Ending, Reason
from engine.ticks import in_range, net_in_range


def respond(exchange: Exchange, command: Respond) -> None:
    member = exchange.member(command.member)
    book = exchange.book(command.instrument, command.complex)
    reason = Reason.UNKNOWN_INSTRUMENT if book is None else _check(exchange, member, book, command)
    if reason is not None:
        exchange.reject(member.name, command.id, reason)
    elif book is not None and book.auction is not None:
        _enter(exchange, member, book.auction, command)


def _check(exchange: Exchange, member: Member, book: Book, command: Respond) -> Reason | None:
    price, auction = command.price, book.auction
    price_is_good = net_in_range(price) if book.is_complex else in_range(price)
    reason = usual_checks(exchange, member, command.id, book.option_class, command.size, price_is_good)
    reason = reason or protection_check(member, book.option_class, command.kind, book.is_complex, command.size, price)
    if reason is not None:
        return reason
    if command.replaces is not None and not _is_response(member.orders.get(command.replaces)):
        return Reason.UNKNOWN_ORDER
    if auction is None or auction.id != command.auction:
        return Reason.NO_AUCTION
    own = auction.agency.side
    if command.side is own.name:
        return Reason.WRONG_SIDE
    if not own.reaches(auction.stop, price):
        return Reason.WORSE_THAN_STOP
    return Reason.CROSSES_BOOK if own.better(own.displayed(), price) else None


def _is_response(order: Order | None) -> bool:
    return order is not None and order.in_auction and not order.is_auctioned()


def _enter(exchange: Exchange, member: Member, auction: Auction, command: Respond) -> None:
    own = auction.agency.side
    price = own.worst_of(own.best_of(command.price, own.away), auction.stop)  # never through the away bid
    response = Order(
        member, command.id, exchange.next_serial(), command.kind, command.origin, own.opposite(), command.size, price
    )
    response.in_auction = True
    if command.replaces is not None:
        replaced = member.orders[command.replaces]
        response.serial = replaced.serial
        exchange.cancel(replaced, Cause.REPLACED)
    member.add(response)
    exchange.accept(member.name, response.id, response.serial)
    auction.responses.level_at(price).join(response)
    if price == own.displayed() and not auction.book.is_complex:
        conclude(exchange, auction, Ending.RESPONSE_AT_BOOK, response)
