"""A finished auction as the console draws it."""

from collections.abc import Callable
from typing import Any

from primebook.audit import explanations
from primebook.audit.auction_records import AuctionRecord, Response
from primebook.audit.parties import parties_of
from primebook.audit.shortfalls import NameMember
from primebook.audit.trail import KIND_NAMES, contra_terms
from primebook.engine import commands
from primebook.engine.events import ComplexTrade, Party, Trade
from primebook.engine.terms import AuctionKind, Context, Kind, Rule

_CONTRA_RULES = (
    Rule.ENTITLEMENT,
    Rule.FINAL_ENTITLEMENT,
    Rule.AUTO_MATCH,
    Rule.BALANCE,
    Rule.BALANCE_AT_LIMIT,
    Rule.SOLICITED,
)
_TIERS = {
    **dict.fromkeys(_CONTRA_RULES, "contra"),
    **dict.fromkeys((Rule.PRIORITY, Rule.STANDING_PRIORITY, Rule.SWEPT_MAKER, Rule.MAKER_AT_STOP), "priority"),
    Rule.CUSTOMER: "customer",
    Rule.ENDING_ORDER: "ending",
}

View = dict[str, Any]
NameParty = Callable[[Party], str]


def auction_view(record: AuctionRecord, name: str, name_party: NameParty, name_member: NameMember) -> View:
    started, ended, request, reasons = record.started, record.ended, record.request, record.shortfalls(name_member)
    steps = [_step(trade, name_party, "before the auction, ") for trade in record.swept]
    if record.is_complex:
        steps += [_complex_step(trade, name_party) for trade in record.complex_trades]
    else:
        steps += [_step(trade, name_party, "") for trade in record.agency_fills()]
    return {
        "id": started.id,
        "day": record.day,
        "kind": KIND_NAMES[started.kind],
        "name": name,
        "agency": name_party(started.agency),
        "side": started.side,
        "size": request.size,
        "price": started.price,
        "contra": contra_terms(request) if isinstance(request, commands.PairedOrder) else None,
        "national_bid": None if started.kind is AuctionKind.COMPLEX else started.national_bid,
        "national_offer": None if started.kind is AuctionKind.COMPLEX else started.national_offer,
        "period_ms": record.milliseconds_until(started.due, places=1),
        "ended_ms": ended and record.milliseconds_until(ended.time, places=1),
        "ending": ended and ended.ending,
        "ended_by": ended and ended.ended_by and name_party(ended.ended_by),
        "responses": [
            _response(record, each, name_party) | {"why": reasons.get((each.order.member, each.order.id))}
            for each in record.responses
        ],
        "steps": steps,
    }


def _response(record: AuctionRecord, response: Response, name_party: NameParty) -> View:
    order, trades = response.order, record.complex_trades if record.is_complex else record.trades
    return {
        "ms": record.milliseconds_until(response.time, places=1),
        "who": name_party(Party(order.member, order.id, 0, Kind.ORDER, order.origin, 0)),
        "origin": order.origin,
        "price": response.price,
        "size": order.size,
        "filled": sum(each.size for each in trades if order.serial in [party.serial for party in parties_of(each)]),
        "withdrawn_ms": record.milliseconds_until(response.withdrawn, places=1),
    }


def _step(trade: Trade, name_party: NameParty, prefix: str) -> View:
    moved = "; moved a cent for a resting customer, (K)" if trade.why.stepped else ""
    return {
        "price": trade.price,
        "size": trade.size,
        "who": name_party(explanations.maker_of(trade)),
        "tier": _TIERS.get(trade.why.rule, "professional"),
        "role": prefix + explanations.who(trade),
        "arithmetic": explanations.arithmetic(trade) + moved,
        "rule": "515A.06" if prefix and trade.context is Context.BOOK else explanations.citation(trade),
    }


def _complex_step(trade: ComplexTrade, name_party: NameParty) -> View:
    step = {
        "price": trade.price,
        "size": trade.size,
        "rule": explanations.complex_citation(trade),
        "arithmetic": explanations.arithmetic(trade),
    }
    if trade.maker is None or trade.why is None:
        return step | {"who": "the legs", "tier": "legs", "role": "legged in"}
    return step | {
        "who": name_party(trade.maker),
        "tier": _TIERS.get(trade.why.rule, "professional"),
        "role": explanations.STEPS[trade.why.rule][0],
    }
