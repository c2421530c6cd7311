"""An order's life after its entry: replaces, fills and cancels."""

from primebook.engine import events
from primebook.engine.events import Party
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, Cause, Context
from primebook.terms import Side
from primebook.wire.fix.writer import Writer
from primebook.wire.generated import fix
from primebook.wire.generated.fix import Tag

from .. import executions
from ..directory import Directory
from ..orders import status_of
from ..request import FixRequest
from ..rows import Order
from .copies import TIME_IN_FORCE_CODES, stand_in


def replaced(directory: Directory, event: events.Replaced, request: FixRequest | None) -> None:
    order = None if request is None else request.target
    if request is None and event.member in directory.drops:
        order = directory.orders.of(event.member).copied.find(event.serial)
    if order is None:
        return
    order.size, order.left, order.limit = event.size, event.left, event.limit
    order.time_in_force = TIME_IN_FORCE_CODES[event.time_in_force]
    directory.orders.note_change(order)
    if request is not None:
        request.answer_replaced(order)


def trade(directory: Directory, trade: events.Trade) -> None:
    """The taker hears first."""
    taker_bought = trade.taker is Side.BUY
    _fill(directory, trade, trade.buyer if taker_bought else trade.seller, taker_bought)
    _fill(directory, trade, trade.seller if taker_bought else trade.buyer, not taker_bought)


def _fill(directory: Directory, trade: events.Trade, party: Party, bought: bool) -> None:
    if not directory.is_reported(party):
        return
    order, execution = directory.order_of(party), 2 * trade.id + bought  # as on MEI
    fill = terms_of(trade.price, trade.size, trade.auction).number(Tag.TradeID, trade.id)
    if order is not None and order.legs:
        leg = next(each for each in order.legs if each.product == trade.option)
        leg.filled, leg.value = leg.filled + trade.size, leg.value + trade.size * trade.price
        tags = executions.report_leg_fill(directory, order, leg, str(execution), fill)
    else:
        if order is None:
            has_legged_in = trade.context is Context.LEGGED and bought == (trade.taker is Side.BUY)
            left = 0 if has_legged_in or trade.context in BETWEEN_COMPLEX_ORDERS else party.left  # which is in units
            order = stand_in(directory, party, trade.option, bought, trade.price, trade.size, left)
        else:
            _add_fill(directory, order, trade.price, trade.size, party.left)
        tags = executions.report_fill(directory, order, str(execution), fill)
    directory.orders.note_fill(execution, order, tags)


def complex_trade(directory: Directory, trade: events.ComplexTrade) -> None:
    for party, letter in ((trade.taker, "T"), (trade.maker, "M")):
        if party is not None and (order := directory.order_of(party)) is not None:
            price = -trade.price if order.is_reversed else trade.price
            _add_fill(directory, order, price, trade.size, party.left)
            executions.report_fill(directory, order, f"S{trade.id}{letter}", terms_of(price, trade.size, trade.auction))


def route_reported(directory: Directory, event: events.RouteReported) -> None:
    party = event.party
    if not event.filled or not directory.is_reported(party):
        return
    order = directory.order_of(party)
    if order is None:
        order = stand_in(directory, party, event.option, event.side is Side.BUY, event.price, event.filled, party.left)
    else:
        _add_fill(directory, order, event.price, event.filled, party.left)
    fill = terms_of(event.price, event.filled, 0).text(Tag.SecurityExchange, event.exchange)
    executions.report_fill(directory, order, f"R{event.route}", fill)
    if order.is_cancelled and not order.left:
        _finish_cancel(directory, order)


def terms_of(price: int, size: int, auction: int) -> Writer:
    fill = Writer().price(Tag.LastPx, price).number(Tag.LastShares, size)
    return fill.number(Tag.AuctionID, auction) if auction else fill


def _add_fill(directory: Directory, order: Order, price: int, size: int, left: int) -> None:
    order.filled, order.value, order.left = order.filled + size, order.value + size * price, left
    directory.orders.note_change(order)


def _finish_cancel(directory: Directory, order: Order) -> None:
    """The last contracts that it was waiting for have filled."""
    if status_of(order) != fix.OrdStatus.FILLED:
        _report_cancel(directory, order, Cause.REQUESTED)
    elif order.cancel_name and (line := directory.line_of(order.line, order.mpid)) is not None:
        names, reason = (
            Writer().text(Tag.ClOrdID, order.cancel_name).text(Tag.OrigClOrdID, order.name).done(),
            fix.CxlRejReason.TOO_LATE,
        )
        executions.reject_change(line, order.routing, order, names, reason, True, "0: too_late: it has filled")


def cancelled(directory: Directory, event: events.Cancelled | events.CancelPending) -> None:
    order = directory.order_of(event.party)
    if order is None:
        return
    order.left = event.party.left
    directory.orders.note_change(order)
    if isinstance(event, events.Cancelled) and event.goes_on:
        order.size -= event.size
        executions.report(directory, order, fix.ExecType.RESTATED, text=event.cause.value)
    elif not (order.left and order.is_cancelled):
        _report_cancel(directory, order, event.cause)


def _report_cancel(directory: Directory, order: Order, cause: Cause) -> None:
    """It is only pending while contracts are away."""
    order.is_cancelled = True
    if order.cancel_name:
        executions.report(directory, order, status_of(order), order.cancel_name, order.name)
    else:
        executions.report(directory, order, status_of(order), text="" if cause is Cause.REQUESTED else cause.value)


def carried(directory: Directory, event: events.Carried) -> None:
    order = directory.order_of(event.party)
    if order is None:
        return
    order.is_carried, names = True, directory.orders.of(order.mpid)
    directory.orders.note_change(order)
    if order.line:
        names.use(order.name, order.serial)
        for name in order.earlier_names:
            names.earlier_names.put(name, order.serial)
