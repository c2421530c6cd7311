"""A row for each trade, and for each fill at an away market, with what clearing needs."""

from collections.abc import AsyncIterator

from primebook.audit.explanations import citation, explain
from primebook.audit.nbbo import NbboTracker
from primebook.audit.parties import parties_of
from primebook.audit.tables.reading import CLEARING, WHEN, Columns, Reading, Row, clearing_of, in_dollars, when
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
    "exchange": str,
    "route": int,
    **{f"{side}_{name}": type for side in ("buyer", "seller") for name, type in ({"role": str} | CLEARING).items()},
}


async def rows(reading: Reading) -> AsyncIterator[Row]:
    nbbo, blank = NbboTracker(), {name: "" if type is str else None for name, type in COLUMNS.items()}
    async for entry, is_selected in reading.entries():
        reading.lives.follow(entry)
        nbbo.follow_away_quote(entry)
        for fill in entry.events if is_selected else []:
            if type(fill) is events.Trade or (type(fill) is events.RouteReported and fill.filled):
                underlying = reading.reference.underlying(fill.option)
                if reading.selection.has(underlying, *(party.member for party in parties_of(fill))):
                    own = _trade(reading, entry.day, fill) if type(fill) is events.Trade else _routed(reading, fill)
                    yield blank | when(entry.day, entry.date, entry.time) | own | _market(reading, fill.option, nbbo)
        nbbo.follow_events(entry)


def _market(reading: Reading, option: int, nbbo: NbboTracker) -> Row:
    return {
        "class": reading.reference.underlying(option),
        "symbol": reading.reference.symbol(option),
        "product": option,
        "national_bid": in_dollars(nbbo.national(option, Side.BUY)),
        "national_offer": in_dollars(nbbo.national(option, Side.SELL)),
    }


def _trade(reading: Reading, day: int, trade: events.Trade) -> Row:
    correction, (price, size) = reading.corrections.get((day, trade.id)), reading.final_terms(day, trade)
    return {
        "trade": trade.id,
        "price": in_dollars(price),
        "size": size,
        "status": "made" if correction is None else "adjusted" if size else "busted",
        **_party(reading, "buyer", trade.buyer, trade.option),
        **_party(reading, "seller", trade.seller, trade.option),
        "taker": trade.taker.value,
        "context": trade.context.value,
        "auction": trade.auction,
        "rule": citation(trade),
        "why": explain(trade),
        "original_price": in_dollars(trade.price),
        "original_size": trade.size,
        "correction_reason": "" if correction is None else correction.reason,
    }


def _routed(reading: Reading, fill: events.RouteReported) -> Row:
    return {
        **dict.fromkeys(("price", "original_price"), in_dollars(fill.price)),
        **dict.fromkeys(("size", "original_size"), fill.filled),
        **_party(reading, "buyer" if fill.side is Side.BUY else "seller", fill.party, fill.option),
        **{"status": "made", "taker": fill.side.value, "context": "routed", "auction": 0},
        **{"rule": "529", "why": f"routed to {fill.exchange}, 529", "exchange": fill.exchange, "route": fill.route},
    }


def _party(reading: Reading, side: str, party: events.Party, option: int) -> Row:
    life = reading.lives.of(party)
    account, name, ticket = (life.terms.account, life.first_cl_ord_id, life.terms.ticket) if life else ("", "", None)
    values = (party.member, party.origin.value, account, party.id, name, party.kind.value)
    columns = dict(zip(_PARTY, values)) | {"role": str(party.role)} | clearing_of(ticket, option)
    return {f"{side}_{column}": value for column, value in columns.items()}
