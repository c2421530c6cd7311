"""A row for each trade, with what clearing needs."""

from collections.abc import AsyncIterator

from primebook.audit.entries import Entry
from primebook.audit.explanations import citation, explain
from primebook.audit.nbbo import NbboTracker
from primebook.audit.tables.reading import WHEN, Columns, Reading, Row, in_dollars, when
from primebook.engine import events
from primebook.terms import Side

_PARTY: Columns = {"mpid": str, "origin": str, "account": str, "id": int, "cl_ord_id": str, "kind": str}
COLUMNS: Columns = {
    **WHEN,
    "trade": int,
    "class": str,
    "symbol": str,
    "product": int,
    "price": float,
    "size": int,
    "status": str,
    **{f"{side}_{name}": type for side in ("buyer", "seller") for name, type in _PARTY.items()},
    "taker": str,
    "context": str,
    "auction": int,
    "national_bid": float,
    "national_offer": float,
    "rule": str,
    "why": str,
    "original_price": float,
    "original_size": int,
    "correction_reason": str,
}


async def rows(reading: Reading) -> AsyncIterator[Row]:
    nbbo = NbboTracker()
    async for entry, is_selected in reading.entries():
        reading.orders.follow(entry)
        nbbo.follow_away_quote(entry)
        for trade in entry.events if is_selected else []:
            if type(trade) is events.Trade:
                underlying = reading.reference.underlying(trade.option)
                if reading.selection.has(underlying, trade.buyer.member, trade.seller.member):
                    yield _row(reading, entry, trade, nbbo)
        nbbo.follow_events(entry)


def _row(reading: Reading, entry: Entry, trade: events.Trade, nbbo: NbboTracker) -> Row:
    correction, (price, size) = reading.corrections.get((entry.day, trade.id)), reading.final_terms(entry.day, trade)
    row = when(entry.day, entry.date, entry.time) | {
        "trade": trade.id,
        "class": reading.reference.underlying(trade.option),
        "symbol": reading.reference.symbol(trade.option),
        "product": trade.option,
        "price": in_dollars(price),
        "size": size,
        "status": "made" if correction is None else "adjusted" if size else "busted",
    }
    for side, party in (("buyer", trade.buyer), ("seller", trade.seller)):
        order = reading.orders.of(party)
        account, name = ("", "") if order is None else (order.account, order.cl_ord_id)
        values = (party.member, party.origin.value, account, party.id, name, party.kind.value)
        row |= {f"{side}_{column}": value for column, value in zip(_PARTY, values)}
    return row | {
        "taker": trade.taker.value,
        "context": trade.context.value,
        "auction": trade.auction,
        "national_bid": in_dollars(nbbo.national(trade.option, Side.BUY)),
        "national_offer": in_dollars(nbbo.national(trade.option, Side.SELL)),
        "rule": citation(trade),
        "why": explain(trade),
        "original_price": in_dollars(trade.price),
        "original_size": trade.size,
        "correction_reason": "" if correction is None else correction.reason,
    }
