"""Busts and adjustments."""

from primebook.engine.events import TradeCorrected
from primebook.engine.record import Counterparty
from primebook.wire.fix.values import TIMESTAMPS
from primebook.wire.fix.writer import Writer
from primebook.wire.generated import fix
from primebook.wire.generated.fix import MsgType, Tag

from .. import executions
from ..directory import Directory
from ..rows import Fill, Order
from .copies import name_of
from .trading import terms_of


def trade_corrected(directory: Directory, event: TradeCorrected) -> None:
    _correct(directory, event, event.trade.buyer, bought=True)
    _correct(directory, event, event.trade.seller, bought=False)


def _correct(directory: Directory, event: TradeCorrected, party: Counterparty, bought: bool) -> None:
    """It goes to the drop copies. A line that has none is told itself, or its firm would never know."""
    trade, execution = event.trade, 2 * event.trade.id + bought
    fill = directory.orders.fill(trade.day, execution)
    if fill is None:
        names = Writer().number(Tag.OrderID, party.id).text(Tag.ClOrdID, name_of(party.id, party.index, party.kind))
        names.number(Tag.ExecID, execution).fields(directory.instruments.tags(trade.option))
        fill = Fill("", b"", names.text(Tag.Side, executions.side_code(bought)).done(), 0)
    elif (order := directory.orders.of(party.member).table_for(party.id).find(fill.serial)) is not None:
        _take_back(order, event)
        directory.orders.note_change(order)
    change = terms_of(event.price, event.size or event.size_before, 0)
    change.text(Tag.ExecTransType, fix.ExecTransType.CORRECT if event.size else fix.ExecTransType.CANCEL)
    change.text(Tag.CorrectionType, fix.CorrectionType.PRICE_OR_SIZE if event.size else fix.CorrectionType.NONE)
    change.number(Tag.TradeID, trade.id).number(Tag.OrigTradeID, trade.id).number(Tag.CorrectionNumber, event.number)
    change.text(Tag.OrigTime, TIMESTAMPS.text(trade.time))
    body = change.fields(directory.transact_time()).fields(fill.tags).done()
    for drop in directory.drops.get(party.member, []):
        drop.send(drop.begin(MsgType.TradeCancelCorrect).text(Tag.TargetSubID, party.member).fields(body))
    if party.member not in directory.drops and (line := directory.line_of(fill.line, party.member)) is not None:
        line.send(line.begin(MsgType.TradeCancelCorrect).fields(fill.routing).fields(body))


def _take_back(order: Order, event: TradeCorrected) -> None:
    """CumQty and AvgPx follow the correction. What is left of the order does not."""
    size, value = event.size_before - event.size, event.size_before * event.price_before - event.size * event.price
    for leg in order.legs:
        if leg.product == event.trade.option:
            leg.filled, leg.value = leg.filled - size, leg.value - value
            value = value if leg.ratio > 0 else -value
    filled = min([leg.filled // abs(leg.ratio) for leg in order.legs]) if order.legs else order.filled - size
    order.taken_back += order.filled - filled
    order.filled, order.value = filled, order.value - value
