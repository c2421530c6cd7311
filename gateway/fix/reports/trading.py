"""Fills, cancels and corrections."""

from primebook.engine import events
from primebook.engine.events import Party
from primebook.engine.record import Counterparty
from primebook.engine.terms import Cause, Context
from primebook.terms import Side
from primebook.wire.fix.values import TIMESTAMPS, price_text

from .. import executions
from ..directory import Directory
from ..orders import Order
from .following import is_reported, name_of, order_of, stand_in


def trade(directory: Directory, trade: events.Trade) -> None:
    """The agency order of a cross hears before its contra."""
    taker_bought = trade.taker is Side.BUY
    for bought in (taker_bought, not taker_bought):
        party = trade.buyer if bought else trade.seller
        if is_reported(directory, party.member, party.id):
            _fill(directory, trade, party, bought)


def _fill(directory: Directory, trade: events.Trade, party: Party, bought: bool) -> None:
    order, execution = order_of(directory, party), 2 * trade.id + bought  # as on MEI
    fill = f"{_terms(trade.price, trade.size, trade.auction)}1003={trade.id}¦"
    if order is not None and order.legs:
        leg = next(each for each in order.legs if each.product == trade.option)
        leg.filled, leg.value = leg.filled + trade.size, leg.value + trade.size * trade.price
        tags = executions.report_leg_fill(directory, order, leg, str(execution), fill)
    else:
        if order is None:
            order = stand_in(directory, party, trade.option, bought, trade.price, trade.size)
            if trade.context is Context.COMPLEX or (
                trade.context is Context.LEGGED and bought == (trade.taker is Side.BUY)
            ):
                order.size = trade.size  # the party's own sizes are in units of a strategy
            order.filled, order.value, order.left = trade.size, trade.size * trade.price, order.size - trade.size
        else:
            _add_fill(directory, order, trade.price, trade.size, party.left)
        tags = executions.report_fill(directory, order, str(execution), fill)
    directory.orders.note_fill(execution, order.line, order.routing, tags)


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
    where = "".join([each for each in event.exchange if each.isascii() and each.isprintable()]) or "?"
    executions.report_fill(directory, order, f"R{event.route}", f"{_terms(event.price, event.filled, 0)}207={where}¦")
    if order.is_cancelled and not order.left:
        _finish_cancel(directory, order)


def _terms(price: int, size: int, auction: int) -> str:
    return f"31={price_text(price)}¦32={size}¦" + (f"9385={auction}¦" if auction else "")


def _add_fill(directory: Directory, order: Order, price: int, size: int, left: int) -> None:
    order.filled, order.value, order.left = order.filled + size, order.value + size * price, left
    directory.orders.note_change(order)


def _finish_cancel(directory: Directory, order: Order) -> None:
    """The last contracts that it was waiting for have filled."""
    if order.filled < order.size:
        report_cancel(directory, order, "")
    elif order.cancel_name and (line := directory.lines.get(order.line)) is not None:
        names = f"37={order.id}¦11={order.cancel_name}¦41={order.name}¦"
        line.send("9", f"{order.routing}{names}39=2¦102=0¦434=1¦58=0: too_late: it has filled¦")


def cancelled(directory: Directory, event: events.Cancelled) -> None:
    party = event.party
    order = order_of(directory, party)
    if order is None:
        return
    order.left = party.left
    directory.orders.note_change(order)
    live = directory.exchange.members[party.member].orders.get(party.id)
    if live is not None and not live.cancelled and party.left:  # only contracts that were away have gone
        order.size -= event.size
        executions.report(directory, order, "D", f"11={order.name}¦58={event.cause.value}¦")
    elif not (party.left and order.is_cancelled):
        report_cancel(directory, order, "" if event.cause is Cause.REQUESTED else event.cause.value)


def report_cancel(directory: Directory, order: Order, cause: str) -> None:
    """It is only pending while contracts are away."""
    order.is_cancelled = True
    more = f"11={order.cancel_name}¦41={order.name}¦" if order.cancel_name else f"11={order.name}¦"
    if cause and not order.cancel_name:
        more += f"58={cause}¦"
    executions.report(directory, order, "6" if order.left else "4", more)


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
    fill = directory.orders.fill(trade.day, execution)
    if fill is None:
        names = f"37={party.id}¦11={name_of(party.id, party.index, party.kind)}¦17={execution}¦"
        fill = (
            "",
            "",
            f"{names}{directory.instruments.tags(trade.option)}{executions.BUY if bought else executions.SELL}",
        )
    kind = "20=2¦9020=2" if event.size else "20=1¦9020=1"
    which = f"1003={trade.id}¦1126={trade.id}¦9021={event.number}¦42={TIMESTAMPS.text(trade.time)}"
    terms = _terms(event.price, event.size or event.size_before, 0)
    body = f"{kind}¦{which}¦60={directory.transact_time()}¦{fill[2]}{terms}"
    for drop in directory.drops.get(party.member, []):
        drop.send("UCC", f"57={party.member}¦{body}")
    if party.member not in directory.drops and (line := directory.lines.get(fill[0])) is not None:
        line.send("UCC", fill[1] + body)
