"""The words for a reject. The check that failed has given the numbers."""

from string import Formatter

from primebook.engine.events import Rejected
from primebook.engine.terms import MAX_PRICE, MAX_SIZE, PROTECTION_TICKS_MAX, Reason
from primebook.prices import dollars
from primebook.terms import Origin

# For a reject that names no check.
PLAIN = {
    Reason.UNKNOWN_INSTRUMENT: "no such option, strategy or class is listed here",
    Reason.DUPLICATE_ID: "the member has used that id today",
    Reason.HALTED: "the class is halted",
    Reason.CLOSED: "it is outside the trading hours",
    Reason.BAD_SIZE: f"a size is a whole number from 1 to {MAX_SIZE}",
    Reason.BAD_PRICE: f"a price is whole cents from 0.01 to {dollars(MAX_PRICE)}",
    Reason.BAD_TERMS: "its terms do not go together",
    Reason.UNKNOWN_ORDER: "nothing of that id is open: it has filled, was cancelled, or never was",
    Reason.IN_AUCTION: "it is in an auction; a response can only be cancelled, and the auctioned orders not even that",
    Reason.NO_AUCTION: "no auction, route timer or imbalance of that ID is running there",
    Reason.WRONG_SIDE: "a response must be on the other side from the order that it answers",
    Reason.BAD_STRATEGY: "it needs 2 to 8 options of one class, in lowest ratios up to 100 and within 3 to 1",
    Reason.TOO_MANY_STRATEGIES: "the class has as many strategies as max_strategies allows",
    Reason.KILL_SWITCH: "the member's kill switch is on, until an operator releases it",
    Reason.QUOTE_PROTECTION: "a mass cancel or the Aggregate Risk Manager has locked the class, until a reset",
    Reason.NOT_OPEN: "an option of it is in pre-open, until a valid-width quote or an operator opens it",
}
# Each check, by its stored name, from which `make generate` writes the engine's `Check`. A field is one of
# its numbers. `way` says where the first lies from the second.
_AGAINST = "{0:dollars} is {way} "
_NATIONAL = _AGAINST + "the national {2:bid_or_offer}, {1:dollars}"
_THROUGH = "more than {3:dollars} through the "
_NBBO = "the NBBO is {0:dollars} x {1:dollars}"
WORDING = {
    "agency_limit": _AGAINST + "the agency order's limit, {1:dollars}",
    "initiating_price": _AGAINST + "the initiating price, {1:dollars}",
    "national_price": _NATIONAL,
    "displayed_price": _AGAINST + "our displayed {2:bid_or_offer}, {1:dollars}",
    "booked_price": _AGAINST + "our best booked {2:bid_or_offer}, {1:dollars}",
    "implied_price": _AGAINST + "the {2:bid_or_offer} that the legs imply, {1:dollars}",
    "strategy_price": _AGAINST + "the strategy's best {2:bid_or_offer}, {1:dollars}",
    "order_at_best": "an order is displayed at our best {2:bid_or_offer}, {1:dollars}, which the stop must better",
    "customer_at_price": "a customer's order to {2:buy_or_sell} is booked at {1:dollars}",
    "auto_match_limit": "the auto-match limit, {0:dollars}, must be better than the stop",
    "collar": _NATIONAL + ", by more than {3:dollars}",
    "collar_on_market_order": "it would trade " + _THROUGH + "national {2:bid_or_offer}, {1:dollars}",
    "collar_on_legs": "it is " + _THROUGH + "{2:bid_or_offer} that the legs' NBBOs imply, {1:dollars}",
    "monitor": _NATIONAL + ", and the order monitor allows {3:dollars}",
    "crossed_market": _NBBO,
    "wide_market": _NBBO + ", which is 5.00 wide or more",
    "penny_wide": "{2} is under 50 contracts, and " + _NBBO,
    "quote_size": "{0} is under the class's least quote size, {1}",
    "qcc_size": "{0} is under a QCC's least size, {1}",
    "solicitation_size": "{0} is under a solicitation's least size, {1}",
    "prime_size": "{0} is outside the class's PRIME sizes, {1} to {2}",
    "routed_size": "only {1} were sent",
    "member_size": "{0} is over the member's limit of {1}",
    "tick": "{0:dollars} is not a multiple of the tick there, {1:dollars}",
    "leg_prices": "{0:dollars} has no leg prices within the legs' NBBOs",
    "member_notional": "its value, {0:dollars}, is over the member's limit of {1:dollars}",
    "member_orders": "the member has its limit of {0} orders open",
    "strategies": "the class has its {0} strategies",
    "away_exchanges": "{0} other exchanges quote the option already, and no more may",
    "contracts_away": "{0} of its contracts are at an away market",
    "auction_running": "an auction holds the option for up to {0} ms more",
    "route_timer_running": "a route timer holds the option for up to {0} ms more",
    "managed": "{0} to {1:buy_or_sell} are managed or on a route timer, 515A.07",
    "managed_in_leg": "{0} to {1:buy_or_sell} in a leg are managed or on a route timer, 515A.07",
    "cross_origins": "both halves must be customer, and they are {0:origin} and {1:origin}",
    "net_price": f"a net price is whole cents from -{dollars(MAX_PRICE)} to {dollars(MAX_PRICE)}",
    "auction_on_option": "only an order on a strategy can ask for an auction",
    "iso_terms": "an ISO needs a limit, and cannot be GTC",
    "opening_only": "it is for the opening only, and the option is open",
    "protection_ticks": f"price protection is from 0 to {PROTECTION_TICKS_MAX} ticks",
    "strategy_terms": "an order on a strategy needs a limit, and is never an ISO or opening only",
    "strategy_named_twice": "it gives a strategy's ID and legs too, and may give only one",
    "contra_terms": "auto-match goes only with a PRIME's own contra, and last priority with a single-price one",
    "plain_prime_only": "a strategy takes only a plain PRIME",
    "complex_prime_off": "a strategy takes only a plain PRIME, and the class has complex_prime off",
    "prime_off": "the class has prime off",
    "solicitation_off": "the class has solicitation off",
    "solicited_maker": "a market maker in the class may not be solicited, 515A.04",
    "arm_percent": "the percentage is from 1 to 65535",
    "arm_period": "the counting period is from 100 to 15000 ms, in steps of 100",
}


class _Wording(Formatter):
    def format_field(self, value: int, format_spec: str) -> str:
        match format_spec:
            case "dollars":
                return dollars(value)
            case "bid_or_offer":
                return "bid" if value else "offer"
            case "buy_or_sell":
                return "buy" if value else "sell"
            case "origin":
                return list(Origin)[value]
        return str(value)


def explain_reject(reject: Rejected) -> str:
    if reject.check is None:
        return PLAIN.get(reject.reason, "")
    first, second, *_ = [*(reject.numbers or []), 0, 0]
    way = "at" if first == second else "below" if first < second else "above"
    return _Wording().format(WORDING[reject.check], *(reject.numbers or []), way=way)
