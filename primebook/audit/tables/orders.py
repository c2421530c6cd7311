"""A row for each order, response and half of a paired order. It is written when the order ends."""

from collections.abc import AsyncIterator

from primebook.audit.entries import ReferenceData
from primebook.audit.shortfalls import shortfalls
from primebook.audit.tables.open_orders import Order
from primebook.audit.tables.reading import WHEN, Columns, Reading, Row, in_dollars, when
from primebook.engine.record import Legs

COLUMNS: Columns = {
    **WHEN,
    "mpid": str,
    "id": int,
    "cl_ord_id": str,
    "kind": str,
    "class": str,
    "symbol": str,
    "side": str,
    "size": int,
    "limit": float,
    "origin": str,
    "account": str,
    "time_in_force": str,
    "auction": int,
    "status": str,
    "filled": int,
    "average_price": float,
    "reason": str,
    "why": str,
}


async def rows(reading: Reading) -> AsyncIterator[Row]:
    has_selected = False
    async for entry, has_selected in reading.entries():
        ended = [order for order in reading.orders.follow(entry) if has_selected and _is_wanted(reading, order)]
        is_cut_short = any(order.cancel is not None for order in ended)
        reasons = {cancel.serial: why for cancel, why in shortfalls(entry.events)} if is_cut_short else {}
        for order in ended:
            yield _row(reading, order, "" if order.cancel is None else reasons.get(order.cancel.serial, ""))
    for order in reading.orders.open.values() if has_selected else []:
        if order.left and _is_wanted(reading, order):
            yield _row(reading, order, "")


def class_of(reference: ReferenceData, legs: Legs) -> str:
    return reference.underlying(legs[0][0]) if legs and legs[0][0] in reference.series else ""


def name_of(reference: ReferenceData, legs: Legs) -> str:
    if len(legs) == 1:
        return reference.symbol(legs[0][0])
    return ", ".join(
        f"{'buy' if ratio > 0 else 'sell'} {abs(ratio)} {reference.symbol(option)}" for option, ratio in legs
    )


def _is_wanted(reading: Reading, order: Order) -> bool:
    return reading.selection.has(class_of(reading.reference, order.legs), order.member)


def _row(reading: Reading, order: Order, why: str) -> Row:
    corrected = f"a bust or an adjustment took back {order.taken_back}" if order.taken_back else ""
    return when(*order.entry) | {
        "mpid": order.member,
        "id": order.id,
        "cl_ord_id": order.cl_ord_id,
        "kind": order.kind,
        "class": class_of(reading.reference, order.legs),
        "symbol": name_of(reading.reference, order.legs),
        "side": order.side.value,
        "size": order.size,
        "limit": in_dollars(order.limit),
        "origin": order.origin.value,
        "account": order.account,
        "time_in_force": order.time_in_force,
        "auction": order.auction,
        "status": order.status,
        "filled": order.filled,
        "average_price": in_dollars(order.average_price),
        "reason": str(order.reject or (order.cancel.cause if order.cancel else "")),
        "why": "; ".join(filter(None, (why, corrected))),
    }
