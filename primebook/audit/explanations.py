"""Why a fill happened: the rule, and the arithmetic."""

from primebook.engine.auctions.allocation import entitled_size
from primebook.engine.events import ComplexTrade, Party, Trade, Why
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, OPENINGS, Bound, Context, Kind, Rule
from primebook.prices import dollars
from primebook.terms import Side

PRIME = "515A(a)(2)(iii)"
AUCTIONS = (Context.PRIME, Context.ISO_PRIME, Context.SOLICITATION, Context.COMPLEX_PRIME)

# For each step: whom it serves, its rule outside an auction, and its rule inside one.
STEPS = {
    Rule.CUSTOMER: ("Priority Customer", "514(d)(1)", f"{PRIME}(B)"),
    Rule.LEAD: ("lead market maker", "514(g)", ""),
    Rule.LEAD_REST: ("rest of the lead's quote", "514(g)", ""),
    Rule.PRIORITY: ("priority interest", "514(e)(1)", f"{PRIME}(C)"),
    Rule.PROFESSIONAL: ("professional interest", "514(e)(2)", f"{PRIME}(D)"),
    Rule.OWN_INTEREST: ("the initiating member's own interest, which comes last", "", f"{PRIME}(H), (I)"),
    Rule.ENDING_ORDER: ("the order that ended the auction", "", f"{PRIME}(F), (G)"),
    Rule.ENTITLEMENT: ("contra", "", f"{PRIME}(H)"),
    Rule.FINAL_ENTITLEMENT: ("contra", "", f"{PRIME}(I)"),
    Rule.AUTO_MATCH: ("contra", "", f"{PRIME}(I)"),
    Rule.BALANCE: ("contra", "", f"{PRIME}(H), (I), (L)"),
    Rule.BALANCE_AT_LIMIT: ("contra", "", f"{PRIME}(I)"),
    Rule.STANDING_PRIORITY: ("priority quote displayed at the start", "", f"{PRIME}(J)"),
    Rule.STANDING_PROFESSIONAL: ("professional interest displayed at the start", "", f"{PRIME}(J)"),
    Rule.SWEPT_MAKER: ("market maker whose priority quote was swept", "", f"{PRIME}(C), first ISO PRIME group"),
    Rule.MAKER_AT_STOP: ("market maker quoting the initiating price", "", f"{PRIME}(C), second ISO PRIME group"),
    Rule.SOLICITED: ("solicited order", "", "515A(b)(2)(iii)(A)"),
    Rule.LOCKED_CUSTOMER: ("leftover response, to a resting customer", f"{PRIME}(K)", ""),
    Rule.LEFTOVER_RESPONSE: ("leftover response, to the order that ended the auction", f"{PRIME}(M)", ""),
    Rule.MARKET_ORDER: ("market order", "503", ""),
    Rule.CUSTOMER_CROSS: ("customer cross", "515(h)(1)", ""),
    Rule.QCC: ("qualified contingent cross", "515(h)(2)", ""),
}
_BOUNDS = {
    Bound.OWN_LIMIT: "its own limit",
    Bound.BOOK: "the price that our best {} allows",
    Bound.AWAY: "the away {}",
    Bound.STOP: "the initiating price",
    Bound.LEG_PRICES: "the nearest net price that has leg prices",
}


def explain(trade: Trade) -> str:
    """The share of the party that did not take liquidity."""
    text = f"{who(trade)}, {arithmetic(trade)}, {citation(trade)}"
    if trade.context in BETWEEN_COMPLEX_ORDERS:
        rule = "515A.12" if trade.context in AUCTIONS else "518"
        return f"a leg of a trade between complex orders, {rule}; {who(trade)}"
    if trade.context in OPENINGS:
        return f"{text}; {_opening_price(trade)}, 503"
    has_agency = Kind.AGENCY in (trade.buyer.kind, trade.seller.kind)
    if has_agency and not trade.auction and trade.context is not Context.CROSS:
        return f"{text}; before the auction, {'in the ISO sweep' if trade.context is Context.SWEEP else '515A.06'}"
    if trade.context is Context.LEGGED:
        return f"{text}; a complex order legged in, 518"
    if trade.context is Context.SOLICITATION and trade.why.rule is not Rule.SOLICITED:
        text += "; in place of the solicited order, 515A(b)(2)(iii)"
    return f"{text}; moved a cent for a resting customer, {PRIME}(K)" if trade.why.stepped else text


def _opening_price(trade: Trade) -> str:
    low, high = trade.why.between or (trade.price, trade.price)
    if low == high:
        return f"most contracts trade at the {trade.context} price"
    return f"the {trade.context} price is midway from {dollars(low)} to {dollars(high)}, where most contracts trade"


def explain_complex(trade: ComplexTrade, leg_names: list[str]) -> str:
    """A trade between two complex orders."""
    legs = ", ".join(f"{name} at {dollars(price)}" for name, price in zip(leg_names, trade.leg_prices or []))
    share = "" if trade.why is None else f"{STEPS[trade.why.rule][0]}, {arithmetic(trade)}, "
    stepped = f"; moved for a resting customer, {PRIME}(K)" if trade.why is not None and trade.why.stepped else ""
    return f"{share}{complex_citation(trade)}{stepped}; legs: {legs}"


def complex_citation(trade: ComplexTrade) -> str:
    if trade.taker.kind is Kind.AGENCY and trade.why is not None:
        return f"{STEPS[trade.why.rule][2]}, by 515A.12"
    if trade.why is not None and trade.why.rule in (Rule.LOCKED_CUSTOMER, Rule.LEFTOVER_RESPONSE):
        return f"{STEPS[trade.why.rule][1]}, by 515A.12"
    return "518(d)" if trade.auction else "518"


def who(trade: Trade) -> str:
    return STEPS[trade.why.rule][0]


def citation(trade: Trade) -> str:
    _, outside, inside = STEPS[trade.why.rule]
    return inside if trade.context in AUCTIONS else outside


def maker_of(trade: Trade) -> Party:
    return trade.seller if trade.taker is Side.BUY else trade.buyer


def arithmetic(trade: Trade | ComplexTrade) -> str:
    why, maker = trade.why, maker_of(trade) if isinstance(trade, Trade) else trade.maker
    if why is None or maker is None:
        return "at the legs' best prices"
    far_price = "bid" if (trade.taker if isinstance(trade, Trade) else trade.side) is Side.BUY else "offer"
    bound = "" if why.bound is None else _BOUNDS[why.bound].format(far_price)
    if isinstance(trade, Trade) and trade.context in OPENINGS:
        return _at_opening(why)
    if why.rule is Rule.ENDING_ORDER:
        return f"{_midpoint(why, bound)}{trade.size} of the {why.pool} left"
    if why.rule is Rule.BALANCE_AT_LIMIT:
        price = f"at {bound}, short of its auto-match limit" if bound else "at its auto-match limit"
        return f"the balance of {trade.size}, {price}"
    cap = f"{why.capped_from} capped at the auction size of {why.size}; " if why.capped_from else ""
    return f"{f'moved to {bound}, ' if bound else ''}{cap}{_share(why, trade.size, maker)}"


def _at_opening(why: Why) -> str:
    """One order's share may be paired off with several others."""
    if not why.total:
        return f"in time order, {min(why.size, why.pool)} of the {why.pool} left"
    if why.pool >= why.total:
        return f"filled in full, as the {why.pool} left cover the group's {why.total}"
    return f"pro rata, {why.pool} x {why.size}/{why.total}"


def _midpoint(why: Why, bound: str) -> str:
    if why.between is None:
        return ""
    midpoint = "the midpoint of {} and {}".format(*map(dollars, why.between))
    if bound:
        return f"at {bound}, which {midpoint} would go through, "
    return f"at {midpoint}{f', rounded toward {dollars(why.between[1])}' if sum(why.between) % 2 else ''}, "


def _share(why: Why, size: int, maker: Party) -> str:
    match why.rule:
        case Rule.CUSTOMER:
            return f"in time order, {size} of the {why.pool} left"
        case Rule.LEAD:
            share = f"{why.percent}% of {why.pool} and its pro rata share, {why.pool} x {why.size}/{why.total}"
            return f"the greater of {share}, up to its size"
        case Rule.LEAD_REST:
            return f"{size} of the {why.pool} left"
        case Rule.ENTITLEMENT | Rule.FINAL_ENTITLEMENT:
            return _entitlement(why, size)
        case Rule.AUTO_MATCH:
            fewer = f" but only {size} left" if size < why.size else ""
            return f"auto-matches responses that count for {why.size} at this price{fewer}"
        case Rule.SOLICITED:
            return f"all {size}, as better prices do not cover the order and no customer rests within its price"
        case Rule.CUSTOMER_CROSS | Rule.QCC:
            return f"all {size}, within the NBBO and at no resting customer's price"
        case Rule.BALANCE:
            return f"the balance of {size}"
    return _pro_rata(why, size, maker)


def _pro_rata(why: Why, size: int, maker: Party) -> str:
    if why.pool >= why.total:
        filled = f"gets {size}" if maker.left else "filled in full"
        return f"{filled}, as the {why.pool} left cover the group's {why.total}"
    if why.size == why.total:
        return f"alone in its group, all {why.pool} left"
    share, remainder = divmod(why.pool * why.size, why.total)
    rounding = " rounded down" if remainder else ""
    odd = ", plus an odd contract" if size > share else ""
    return f"pro rata, {why.pool} x {why.size}/{why.total} = {share}{rounding}{odd}"


def _entitlement(why: Why, size: int) -> str:
    entitled, hundredths = entitled_size(why.percent, why.pool), why.percent * why.pool
    text = f"{why.percent}% of {why.pool}"
    if why.rule is Rule.FINAL_ENTITLEMENT:
        text += " left at the final auto-match price"
    if hundredths < 50:
        text = f"the one-contract minimum, as {text} is less"
    elif entitled * 100 != hundredths:
        text += f" rounded to {entitled}"
    if size < entitled:
        text += f" but only {size} left"
    others = {0: "no other participant", 1: "one other participant"}.get(why.others, f"{why.others} other participants")
    return f"{text}, {others}"
