"""Other exchanges' quotes, and their reports on what was routed to them."""

from typing import Final

from ..auctions.ending import end_auction_for
from ..commands import AwayQuote, AwayReport, SetRouter
from ..events import RouteReported
from ..failures import Check, Failure, Fault
from ..matching.handling import follow_away_move, handle_again
from ..risk.pulling import option_named, visit
from ..routing.isos import close_route
from ..state.book import unbook
from ..state.exchange import Exchange
from ..state.option import AwaySide, Option
from ..state.order import Order
from ..state.route import Route
from ..state.ticks import in_range
from ..terms import MAX_SIZE, Cause, Phase, Reason

EXCHANGES_MAX: Final = 64  # quoting one side of one option


def away_quote(exchange: Exchange, command: AwayQuote) -> None:
    option = option_named(exchange, command.option)
    reason = Reason.UNKNOWN_INSTRUMENT if option is None else _check(option, command)
    if reason is not None:
        exchange.reject(command.member, command.id, reason)
    if option is None or reason is not None:
        return
    exchange.accept(command.member, command.id)
    _put(option.away_bids, command.exchange, command.bid, command.bid_size)
    _put(option.away_offers, command.exchange, command.offer, command.offer_size)
    bid_before, offer_before = option.bids.away, option.offers.away
    option.refresh_away()
    exchange.mark_changed(option)
    if exchange.phase_of(option.option_class) is Phase.OPEN:
        follow_away_move(exchange, option, option.offers.away != offer_before, option.bids.away != bid_before)


def _check(option: Option, command: AwayQuote) -> Fault | None:
    if not (0 <= command.bid_size <= MAX_SIZE and 0 <= command.offer_size <= MAX_SIZE):
        return Reason.BAD_SIZE
    if (command.bid_size and not in_range(command.bid)) or (command.offer_size and not in_range(command.offer)):
        return Reason.BAD_PRICE
    for sides in (option.away_bids, option.away_offers):
        if len(sides) >= EXCHANGES_MAX and command.exchange not in sides:
            return Failure(Reason.BAD_TERMS, Check.AWAY_EXCHANGES, EXCHANGES_MAX)
    return None


def _put(sides: dict[str, AwaySide], name: str, price: int, size: int) -> None:
    sides.pop(name, None)  # so that it goes to the back
    if size:
        sides[name] = AwaySide(price, size)


def set_router(exchange: Exchange, command: SetRouter) -> None:
    exchange.has_router = command.connected


def away_report(exchange: Exchange, command: AwayReport) -> None:
    route = exchange.routes.get(command.route)
    if route is None:
        exchange.reject(command.member, command.id, Reason.UNKNOWN_ORDER)
        return
    visit(exchange, route.order.side.book)
    if not 0 <= command.filled <= route.size:
        exchange.reject(
            command.member, command.id, Failure(Reason.BAD_SIZE, Check.ROUTED_SIZE, command.filled, route.size)
        )
    else:
        exchange.accept(command.member, command.id)
        _take_report(exchange, route, command.filled)


def _take_report(exchange: Exchange, route: Route, filled: int) -> None:
    order, side, returned = route.order, route.order.side, route.size - filled
    close_route(exchange, route)
    order.away -= filled
    if filled:
        exchange.add_to_position(order.member.name, side.book.id, side.buys, filled)
    party = order.party_to_fill(takes=True, auction=0)
    report = RouteReported(route.id, party, side.book.id, side.name, route.exchange, route.price, filled, returned)
    exchange.events.append(report)
    order.away -= returned
    if returned and not order.cancelled and side.book.option_class.phase is Phase.OPEN:
        may_end_auction = not _is_booked_in_held_leg(order) and not exchange.legacy.returned_contracts_end_no_auction
        unbook(order)
        order.left += returned
        if may_end_auction:
            end_auction_for(exchange, order)
        handle_again(exchange, [order])
        return
    if returned:
        order.size -= returned
        exchange.report_cancelled(order, returned, Cause.RETURNED)
    exchange.release_if_done(order)


def _is_booked_in_held_leg(order: Order) -> bool:
    """More contracts at a price that it has already take no leg price from a strategy's auction."""
    book = order.side.book
    return order.level is not None and book.holder is not None and book.holder.book is not book
