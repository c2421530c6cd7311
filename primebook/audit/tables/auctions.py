"""A row for each finished auction, with its responses."""

from collections import Counter
from collections.abc import AsyncIterator

from primebook.audit.auction_records import AuctionRecord, AuctionRecorder
from primebook.audit.entries import Entry
from primebook.audit.tables.orders import class_of, name_of
from primebook.audit.tables.reading import WHEN, Columns, Reading, Row, in_dollars, when
from primebook.audit.trail import contra_terms
from primebook.engine import commands
from primebook.engine.record import Legs
from primebook.engine.terms import Kind
from primebook.terms import Side

RESPONSE: Columns = {
    "ms": float,
    "mpid": str,
    "id": int,
    "origin": str,
    "price": float,
    "size": int,
    "filled": int,
    "withdrawn_ms": float,
    "why": str,
}
COLUMNS: Columns = {
    **WHEN,
    "auction": int,
    "kind": str,
    "class": str,
    "symbol": str,
    "mpid": str,
    "id": int,
    "account": str,
    "side": str,
    "size": int,
    "price": float,
    "contra": str,
    "national_bid": float,
    "national_offer": float,
    "ending": str,
    "ms": float,
    "filled": int,
    "average_price": float,
    "contra_filled": int,
    "response_count": int,
    "responses": [RESPONSE],
}


async def rows(reading: Reading) -> AsyncIterator[Row]:
    recorder, reference = AuctionRecorder(), reading.reference
    async for entry, is_selected in reading.entries():
        for record in recorder.follow(entry) if is_selected else []:
            instrument, members = record.started.instrument, (each.order.member for each in record.responses)
            legs = reference.strategies[instrument] if record.is_complex else [(instrument, 1)]
            if reading.selection.has(class_of(reference, legs), record.started.agency.member, *members):
                yield _row(reading, entry, record, legs)


def _row(reading: Reading, entry: Entry, record: AuctionRecord, legs: Legs) -> Row:
    started, request, agency = record.started, record.request, (record.started.agency.member, record.started.agency.id)
    contracts, paid, per_unit = Counter[tuple[str, int]](), 0, sum(abs(ratio) for _, ratio in legs)
    for trade in record.trades:
        price, size = reading.final_terms(record.day, trade)
        for party, sign in ((trade.buyer, 1), (trade.seller, -1)):
            if party.kind is not Kind.QUOTE:
                contracts[party.member, party.id] += size
                paid += sign * price * size * ((party.member, party.id) == agency)
    filled, reasons = contracts[agency] // per_unit, record.shortfalls()
    is_paired = isinstance(request, commands.PairedOrder)
    return when(record.day, entry.date, record.time) | {
        "auction": started.id,
        "kind": started.kind.value,
        "class": class_of(reading.reference, legs),
        "symbol": name_of(reading.reference, legs),
        "mpid": agency[0],
        "id": agency[1],
        "account": request.account,
        "side": started.side.value,
        "size": started.size,
        "price": in_dollars(started.price),
        "contra": contra_terms(request) if isinstance(request, commands.PairedOrder) else "",
        "national_bid": in_dollars(started.national_bid) if is_paired else None,
        "national_offer": in_dollars(started.national_offer) if is_paired else None,
        "ending": record.ended.ending.value if record.ended else "",
        "ms": record.milliseconds_until(record.ended and record.ended.time, places=3),
        "filled": filled,
        "average_price": in_dollars((paid if started.side is Side.BUY else -paid) / filled if filled else None),
        "contra_filled": contracts[agency[0], getattr(request, "contra_id", -1)] // per_unit,
        "response_count": len(record.responses),
        "responses": [
            {
                "ms": record.milliseconds_until(each.time, places=3),
                "mpid": each.order.member,
                "id": each.order.id,
                "origin": each.order.origin.value,
                "price": in_dollars(each.price),
                "size": each.order.size,
                "filled": contracts[each.order.member, each.order.id] // per_unit,
                "withdrawn_ms": record.milliseconds_until(each.withdrawn, places=3),
                "why": reasons.get((each.order.member, each.order.id), ""),
            }
            for each in record.responses
        ],
    }
