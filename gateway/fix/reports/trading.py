"""Fills, cancels and corrections."""

from primebook.engine import events
from primebook.engine.events import Party
from primebook.engine.record import Counterparty
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, Cause, Context
from primebook.terms import Side
from primebook.wire.fix.values import TIMESTAMPS
from primebook.wire.fix.writer import Writer

from .. import executions
from ..directory import Directory
from ..orders import Order
from .following import is_reported, name_of, order_of, stand_in


def trade(directory: Directory, trade: events.Trade) -> None:
    """The taker hears first."""
    taker_bought = trade.taker is Side.BUY
    _fill(directory, trade, trade.buyer if taker_bought else trade.seller, taker_bought)
    _fill(directory, trade, trade.seller if taker_bought else trade.buyer, not taker_bought)


def _fill(directory: Directory, trade: events.Trade, party: Party, bought: bool) -> None:
    if not is_reported(directory, party.member, party.id):
        return
    order, execution = order_of(directory, party), 2 * trade.id + bought  # as on MEI
    fill = _terms(trade.price, trade.size, trade.auction).number(1003, trade.id)
    if order is not None and order.legs:
        leg = next(each for each in order.legs if each.product == trade.option)
        leg.filled, leg.value = leg.filled + trade.size, leg.value + trade.size * trade.price
        tags = executions.report_leg_fill(directory, order, leg, str(execution), fill)
    else:
        if order is None:
            order = stand_in(directory, party, trade.option, bought, trade.price, trade.size)
            if trade.context in BETWEEN_COMPLEX_ORDERS or (
                trade.context is Context.LEGGED and bought == (trade.taker is Side.BUY)
            ):
                order.size = trade.size  # the party's own sizes are in units of a strategy
            order.filled, order.value, order.left = trade.size, trade.size * trade.price, order.size - trade.size
        else:
            _add_fill(directory, order, trade.price, trade.size, party.left)
        tags = executions.report_fill(directory, order, str(execution), fill)
    directory.orders.note_fill(execution, order, tags)


def complex_trade(directory: Directory, trade: events.ComplexTrade) -> None:
    for party, letter in ((trade.taker, "T"), (trade.maker, "M")):
        if party is not None and (order := order_of(directory, party)) is not None:
            price = -trade.price if order.is_reversed else trade.price
            _add_fill(directory, order, price, trade.size, party.left)
            executions.report_fill(directory, order, f"S{trade.id}{letter}", _terms(price, trade.size, trade.auction))


def route_reported(directory: Directory, event: events.RouteReported) -> None:
    party = event.party
    if not event.filled or not is_reported(directory, party.member, party.id):
        return
    order = order_of(directory, party)
    if order is None:
        order = stand_in(directory, party, event.option, event.side is Side.BUY, event.price, event.filled)
        order.filled, order.value, order.left = event.filled, event.filled * event.price, party.left
    else:
        _add_fill(directory, order, event.price, event.filled, party.left)
    fill = _terms(event.price, event.filled, 0).text(207, event.exchange)
    executions.report_fill(directory, order, f"R{event.route}", fill)
    if order.is_cancelled and not order.left:
        _finish_cancel(directory, order)


def _terms(price: int, size: int, auction: int) -> Writer:
    fill = Writer().price(31, price).number(32, size)
    return fill.number(9385, auction) if auction else fill


def _add_fill(directory: Directory, order: Order, price: int, size: int, left: int) -> None:
    order.filled, order.value, order.left = order.filled + size, order.value + size * price, left
    directory.orders.note_change(order)


def _finish_cancel(directory: Directory, order: Order) -> None:
    """The last contracts that it was waiting for have filled."""
    if order.filled < order.size:
        report_cancel(directory, order, "")
    elif order.cancel_name and (line := directory.line_of(order.line, order.mpid)) is not None:
        names = Writer().text(11, order.cancel_name).text(41, order.name).done()
        executions.reject_change(line, order.routing, order, names, 0, True, "0: too_late: it has filled")


def cancelled(directory: Directory, event: events.Cancelled) -> None:
    party = event.party
    order = order_of(directory, party)
    if order is None:
        return
    order.left = party.left
    directory.orders.note_change(order)
    live = directory.exchange.members[party.member].orders.get(party.id) if party.left else None
    if live is not None and not live.cancelled:  # only contracts that were away have gone
        order.size -= event.size
        executions.report(directory, order, "D", text=event.cause.value)
    elif not (party.left and order.is_cancelled):
        report_cancel(directory, order, "" if event.cause is Cause.REQUESTED else event.cause.value)


def report_cancel(directory: Directory, order: Order, cause: str) -> None:
    """It is only pending while contracts are away."""
    order.is_cancelled = True
    if order.cancel_name:
        executions.report(directory, order, order.status(), order.cancel_name, order.name)
    else:
        executions.report(directory, order, order.status(), text=cause)


def carried(directory: Directory, event: events.Carried) -> None:
    order = order_of(directory, event.party)
    if order is not None:
        directory.orders.add(order)


def trade_corrected(directory: Directory, event: events.TradeCorrected) -> None:
    _correct(directory, event, event.trade.buyer, True)
    _correct(directory, event, event.trade.seller, False)


def _correct(directory: Directory, event: events.TradeCorrected, party: Counterparty, bought: bool) -> None:
    """It goes to the drop copies. A line that has none is told itself, or its firm would never know."""
    trade, execution = event.trade, 2 * event.trade.id + bought
    owner, routing, which = directory.orders.fill(trade.day, execution)
    if not which:
        names = Writer().number(37, party.id).text(11, name_of(party.id, party.index, party.kind)).number(17, execution)
        which = names.fields(directory.instruments.tags(trade.option)).text(54, executions.side_code(bought)).done()
    kind = "2" if event.size else "1"
    change = _terms(event.price, event.size or event.size_before, 0).text(20, kind).text(9020, kind)
    change.number(1003, trade.id).number(1126, trade.id).number(9021, event.number)
    body = change.text(42, TIMESTAMPS.text(trade.time)).fields(directory.transact_time()).fields(which).done()
    for drop in directory.drops.get(party.member, []):
        drop.send(drop.begin("UCC").text(57, party.member).fields(body))
    if party.member not in directory.drops and (line := directory.line_of(owner, party.member)) is not None:
        line.send(line.begin("UCC").fields(routing).fields(body))
