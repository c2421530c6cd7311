"""A finished auction as the console draws it."""

from collections.abc import Callable
from typing import Any

from engine import commands
from engine.events import ComplexTrade, Party, Trade
from engine.terms import MILLISECOND, Context, Kind, Origin, Rule
from service import explain
from service.history.stories import Response, Story
from service.history.telling import KIND_NAMES, contra_terms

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


def picture(story: Story, name: str, name_party: NameParty) -> View:
    started, ended, request = story.started, story.ended, story.request
    steps = [_step(trade, name_party, "before the auction, ") for trade in story.swept]
    if story.is_complex:
        steps += [_complex_step(trade, name_party) for trade in story.complex_trades]
    else:
        steps += [_step(trade, name_party, "") for trade in story.agency_fills()]
    return {
        "id": started.id,
        "day": story.day,
        "kind": KIND_NAMES[started.kind],
        "name": name,
        "agency": name_party(started.agency),
        "side": started.side,
        "size": request.size,
        "price": started.price,
        "contra": contra_terms(request) if isinstance(request, commands.PairedOrder) else None,
        "national_bid": None if story.is_complex else started.national_bid,
        "national_offer": None if story.is_complex else started.national_offer,
        "period_ms": _since(story, started.due),
        "ended_ms": ended and _since(story, ended.time),
        "ending": ended and ended.ending,
        "ended_by": ended and ended.ended_by and name_party(ended.ended_by),
        "responses": [_response(story, response, name_party) for response in story.responses],
        "steps": steps,
    }


def _since(story: Story, time: int) -> float:
    return round((time - story.time) / MILLISECOND, 1)


def _response(story: Story, response: Response, name_party: NameParty) -> View:
    key = (response.member, response.id)
    fills = [(trade.maker, trade.size) for trade in story.complex_trades if trade.maker]
    fills += [] if story.is_complex else [(explain.maker_of(trade), trade.size) for trade in story.trades]
    return {
        "ms": _since(story, response.time),
        "who": name_party(Party(*key, 0, Kind.ORDER, Origin(response.origin), 0)),
        "origin": response.origin,
        "price": response.price,
        "size": response.size,
        "filled": sum(
            size for party, size in fills if (party.member, party.id) == key and party.kind is not Kind.QUOTE
        ),
        "withdrawn_ms": response.withdrawn and _since(story, response.withdrawn),
    }


def _step(trade: Trade, name_party: NameParty, prefix: str) -> View:
    moved = "; moved a cent for a resting customer, (K)" if trade.why.stepped else ""
    return {
        "price": trade.price,
        "size": trade.size,
        "who": name_party(explain.maker_of(trade)),
        "tier": _TIERS.get(trade.why.rule, "professional"),
        "role": prefix + explain.who(trade),
        "arithmetic": explain.arithmetic(trade) + moved,
        "rule": "515A.06" if prefix and trade.context is Context.BOOK else explain.citation(trade),
    }


def _complex_step(trade: ComplexTrade, name_party: NameParty) -> View:
    step = {"price": trade.price, "size": trade.size, "rule": "518(d)", "arithmetic": explain.arithmetic(trade)}
    if trade.maker is None or trade.why is None:
        return step | {"who": "the legs", "tier": "legs", "role": "legged in"}
    return step | {
        "who": name_party(trade.maker),
        "tier": _TIERS.get(trade.why.rule, "professional"),
        "role": explain.STEPS[trade.why.rule][0],
    }
