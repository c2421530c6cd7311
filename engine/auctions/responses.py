"""515A(a)(2)(i): responses. They are held apart from the book, and never displayed."""

from primebook.terms import TimeInForce

from ..commands import Respond
from ..failures import Check, Failure, Fault
from ..life import response_of
from ..matching.execution import next_level, take_level
from ..risk.checks import beyond, book_protection_check, protection_check, range_check, tick_check, usual_checks
from ..risk.price_protection import monitor_check, protect
from ..risk.pulling import book_named, order_named
from ..risk.self_trades import prevent_self_trade
from ..state.auction import Auction
from ..state.book import Book, BookSide
from ..state.exchange import Exchange
from ..state.ladder import Level
from ..state.member import Member
from ..state.order import Order
from ..state.strategy import Strategy
from ..terms import Cause, Ending, Kind, Obstacle, Reason, Role
from .ending import conclude, receive


def respond(exchange: Exchange, command: Respond) -> None:
    member = exchange.member(command.member)
    book = book_named(exchange, command.instrument, command.complex)
    if command.replaces is not None:
        order_named(exchange, member.name, command.replaces)
    fault = Reason.UNKNOWN_INSTRUMENT if book is None else _check(exchange, member, book, command)
    if book is None or fault is not None:
        exchange.reject(member.name, command.id, fault or Reason.UNKNOWN_INSTRUMENT)
    elif book.auction is not None and book.auction.id == command.auction:
        _enter(exchange, member, book.auction, command)
    else:
        _enter_as_order(exchange, member, book.side(command.side), command)


def _check(exchange: Exchange, member: Member, book: Book, command: Respond) -> Fault | None:
    price, auction = command.price, book.auction
    bad_price = range_check(book.is_complex, [price])
    if command.opening_only:
        bad_price = tick_check(book.option_class.ticks, price)
    fault = usual_checks(exchange, member, command.id, book.option_class, command.size, bad_price, command.kind)
    fault = fault or protection_check(member, book.option_class, command.kind, book.is_complex, command.size, price)
    if fault is not None:
        return fault
    if command.replaces is not None and not _is_response(member.orders.get(command.replaces)):
        return Reason.UNKNOWN_ORDER
    if command.opening_only or book.is_pre_open:
        return _check_for_opening(exchange, member, book, command)
    if auction is None or auction.id != command.auction:
        return _check_for_route_timer(exchange, member, book.side(command.side), command)
    own = auction.agency.side
    if command.side is own.name:
        return Reason.WRONG_SIDE
    if not own.reaches(auction.stop, price):
        return beyond(Reason.WORSE_THAN_STOP, Check.INITIATING_PRICE, price, own, auction.stop)
    if own.better(own.displayed(), price):
        return beyond(Reason.CROSSES_BOOK, Check.DISPLAYED_PRICE, price, own, own.displayed())
    return None


def _check_for_opening(exchange: Exchange, member: Member, book: Book, command: Respond) -> Fault | None:
    if not book.is_pre_open:
        return Failure(Reason.BAD_TERMS, Check.OPENING_ONLY)
    if command.auction or not (command.opening_only or exchange.options[book.id].imbalance is not None):
        return Reason.NO_AUCTION
    return book_protection_check(member, command.kind, book.side(command.side), command.size, command.price)


def _check_for_route_timer(exchange: Exchange, member: Member, side: BookSide, command: Respond) -> Fault | None:
    if exchange.legacy.route_timers_take_no_response:
        return Reason.NO_AUCTION
    if _runs_timer(side.opposite(), command.auction):
        fault = monitor_check(side, command.price, False)
        return fault or book_protection_check(member, command.kind, side, command.size, command.price)
    return Reason.WRONG_SIDE if _runs_timer(side, command.auction) else Reason.NO_AUCTION


def _runs_timer(side: BookSide, id: int) -> bool:
    return side.route_timer is not None and side.route_timer.id == id


def _is_response(order: Order | None) -> bool:
    if order is None:
        return False
    return not order.is_auctioned() if order.in_auction else order.kind is Kind.EQUOTE  # which rests only in pre-open


def _enter(exchange: Exchange, member: Member, auction: Auction, command: Respond) -> None:
    own = auction.agency.side
    price = own.worst_of(own.best_of(command.price, own.away), auction.stop)  # never through the away bid
    response = _admit(exchange, member, own.opposite(), price, command)
    response.in_auction, response.role = True, Role.RESPONDER
    auction.responses.level_at(price).join(response)
    if price == own.displayed() and not auction.book.is_complex:
        conclude(exchange, auction, Ending.RESPONSE_AT_BOOK, response)


def _enter_as_order(exchange: Exchange, member: Member, side: BookSide, command: Respond) -> None:
    """529(b)(2)(i): timed interest is there to be traded with at once. 503: the opening takes it at its own time."""
    order, legacy = _admit(exchange, member, side, command.price, command), exchange.legacy
    order.time_in_force = TimeInForce.OPG if side.book.is_pre_open else TimeInForce.IOC
    order.answers_imbalance = side.book.is_pre_open and not command.opening_only and not legacy.imbalance_always_opens
    if order.answers_imbalance or not side.book.is_pre_open:
        order.role = Role.RESPONDER
    protect(order, None)
    if side.book.is_pre_open or legacy.route_responses_trade_anywhere:
        receive(exchange, order)
    else:
        _answer_route_timer(exchange, order)


def _answer_route_timer(exchange: Exchange, response: Order) -> None:
    """516(b)(4): it trades only in its event, which is our best price while some of the interest there is timed."""
    level = next_level(response)
    if level is not None and _has_timed_interest(response.side.opposite(), level):
        prevent_self_trade(exchange, response, level)
        is_in_event = _has_timed_interest(response.side.opposite(), level)
        while is_in_event and response.left and level.size:
            take_level(exchange, response, level)
    if response.left:
        obstacle = None if next_level(response) is None else Obstacle.OUTSIDE_ROUTE_TIMER
        exchange.give_up(response, Cause.UNFILLED, obstacle=obstacle)


def _has_timed_interest(side: BookSide, level: Level) -> bool:
    return side.route_timer is not None and any(order.level is level for order in side.route_timer.orders.values())


def _admit(exchange: Exchange, member: Member, side: BookSide, price: int, command: Respond) -> Order:
    legs = side.book.definition() if isinstance(side.book, Strategy) else None
    replaced = None if command.replaces is None else member.orders[command.replaces]
    return exchange.admit(member, response_of(command, legs), side, price, replaced)
