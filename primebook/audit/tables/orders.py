"""A row for each order, response and half of a paired order. It is written when the order ends, or is turned down."""

from collections.abc import AsyncIterator, Iterator

from primebook.audit.entries import Entry, ReferenceData
from primebook.audit.lives import Life, life_of
from primebook.audit.shortfalls import shortfalls
from primebook.audit.tables.reading import CLEARING, WHEN, Columns, Reading, Row, clearing_of, in_dollars, when
from primebook.engine import commands, events
from primebook.engine.life import asked_for
from primebook.engine.record import Legs
from primebook.engine.terms import MAX_PRICE, MAX_SIZE, Kind
from primebook.gateway.rejects import explain_reject
from primebook.terms import Origin, Side, TimeInForce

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
    "serial": int,
    **CLEARING,
}


async def rows(reading: Reading) -> AsyncIterator[Row]:
    has_selected = False
    async for entry, has_selected in reading.entries(with_earlier_fills=True):
        ended = [life for life in reading.lives.follow(entry) if has_selected and _is_wanted(reading, life)]
        is_cut_short = any(life.cancel is not None for life in ended)
        reasons = {cancel.serial: why for cancel, why in shortfalls(entry.events)} if is_cut_short else {}
        for life in ended:
            yield _row(reading, life, "" if life.cancel is None else reasons.get(life.cancel.serial, ""))
        for life, verdict in _turned_down(entry, reading.reference) if has_selected else []:
            if _is_wanted(reading, life):
                yield _row(reading, life, "") | {"status": "rejected", "serial": None} | verdict
    for life in reading.lives.open.values() if has_selected else []:
        if life.left and _is_wanted(reading, life):
            yield _row(reading, life, "")


def _turned_down(entry: Entry, reference: ReferenceData) -> Iterator[tuple[Life, Row]]:
    asked = entry.command
    if isinstance(asked, commands.NoteRefusal):
        terms = (asked.legs, asked.side, asked.size, asked.limit, TimeInForce.DAY, asked.account, asked.ticket)
        order = events.Entered(asked.member, asked.id, 0, Kind.ORDER, Origin.FIRM, 0, *terms)
        origin = "" if asked.origin is None else asked.origin.value
        yield (
            life_of(entry, order),
            {"reason": asked.reason, "why": asked.detail, "origin": origin, "time_in_force": ""},
        )
    for event in entry.events:
        if type(event) is events.Rejected:
            for order in asked_for(asked, reference.strategies):
                yield life_of(entry, order), {"reason": event.reason.value, "why": explain_reject(event)}


def class_of(reference: ReferenceData, legs: Legs) -> str:
    return reference.underlying(legs[0][0]) if legs and legs[0][0] in reference.series else ""


def name_of(reference: ReferenceData, legs: Legs) -> str:
    if len(legs) == 1:
        return reference.symbol(legs[0][0])
    return ", ".join(
        f"{'buy' if ratio > 0 else 'sell'} {abs(ratio)} {reference.symbol(option)}" for option, ratio in legs
    )


def _is_wanted(reading: Reading, life: Life) -> bool:
    return reading.selection.has(class_of(reading.reference, life.legs), life.terms.member)


def _kind_of(terms: events.Entered) -> str:
    if terms.kind in (Kind.AGENCY, Kind.CONTRA):
        return "cross" if terms.is_cross else terms.kind.value
    return "order" if terms.answers is None else "response"


def _row(reading: Reading, life: Life, why: str) -> Row:
    terms, filled, taken_back = life.terms, life.in_units(life.contracts), life.in_units(life.contracts_taken_back)
    corrected = f"a bust or an adjustment took back {taken_back}" if taken_back else ""
    return when(*life.entry) | {
        "mpid": terms.member,
        "id": terms.id,
        "cl_ord_id": life.first_cl_ord_id,
        "kind": _kind_of(terms),
        "class": class_of(reading.reference, life.legs),
        "symbol": name_of(reading.reference, life.legs),
        "side": terms.side.value,
        "size": None if terms.size > MAX_SIZE else terms.size,  # which stands for any that could not be read
        "limit": None if terms.limit == MAX_PRICE + 1 else in_dollars(terms.limit),
        "origin": terms.origin.value,
        "account": terms.account,
        "time_in_force": terms.time_in_force.value if _kind_of(terms) == "order" else "",
        "auction": life.auction,
        "status": "open" if life.left else "cancelled" if life.cancel else "filled" if life.contracts else "busted",
        "filled": filled,
        "average_price": in_dollars((life.paid if terms.side is Side.BUY else -life.paid) / filled if filled else None),
        "reason": life.cancel.cause.value if life.cancel else "",
        "why": "; ".join(filter(None, (why, corrected))),
        "serial": terms.serial if terms.serial > 0 else None,
        **clearing_of(terms.ticket, 0),
    }
