"""The words for a reject. The check that failed has given the numbers."""

from string import Formatter

from primebook.engine.events import Rejected
from primebook.engine.failures import Check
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
# A field is one of the check's numbers. `way` says where the first lies from the second.
_AGAINST = "{0:dollars} is {way} "
_NATIONAL = _AGAINST + "the national {2:bid_or_offer}, {1:dollars}"
_THROUGH = "more than {3:dollars} through the "
_NBBO = "the NBBO is {0:dollars} x {1:dollars}"
WORDING = {
    Check.AGENCY_LIMIT: _AGAINST + "the agency order's limit, {1:dollars}",
    Check.INITIATING_PRICE: _AGAINST + "the initiating price, {1:dollars}",
    Check.NATIONAL_PRICE: _NATIONAL,
    Check.DISPLAYED_PRICE: _AGAINST + "our displayed {2:bid_or_offer}, {1:dollars}",
    Check.BOOKED_PRICE: _AGAINST + "our best booked {2:bid_or_offer}, {1:dollars}",
    Check.IMPLIED_PRICE: _AGAINST + "the {2:bid_or_offer} that the legs imply, {1:dollars}",
    Check.STRATEGY_PRICE: _AGAINST + "the strategy's best {2:bid_or_offer}, {1:dollars}",
    Check.ORDER_AT_BEST: "an order is displayed at our best {2:bid_or_offer}, {1:dollars}, which the stop must better",
    Check.CUSTOMER_AT_PRICE: "a customer's order to {2:buy_or_sell} is booked at {1:dollars}",
    Check.AUTO_MATCH_LIMIT: "the auto-match limit, {0:dollars}, must be better than the stop",
    Check.COLLAR: _NATIONAL + ", by more than {3:dollars}",
    Check.COLLAR_ON_MARKET_ORDER: "it would trade " + _THROUGH + "national {2:bid_or_offer}, {1:dollars}",
    Check.COLLAR_ON_LEGS: "it is " + _THROUGH + "{2:bid_or_offer} that the legs' NBBOs imply, {1:dollars}",
    Check.MONITOR: _NATIONAL + ", and the order monitor allows {3:dollars}",
    Check.CROSSED_MARKET: _NBBO,
    Check.WIDE_MARKET: _NBBO + ", which is 5.00 wide or more",
    Check.PENNY_WIDE: "{2} is under 50 contracts, and " + _NBBO,
    Check.QUOTE_SIZE: "{0} is under the class's least quote size, {1}",
    Check.QCC_SIZE: "{0} is under a QCC's least size, {1}",
    Check.SOLICITATION_SIZE: "{0} is under a solicitation's least size, {1}",
    Check.PRIME_SIZE: "{0} is outside the class's PRIME sizes, {1} to {2}",
    Check.ROUTED_SIZE: "only {1} were sent",
    Check.MEMBER_SIZE: "{0} is over the member's limit of {1}",
    Check.TICK: "{0:dollars} is not a multiple of the tick there, {1:dollars}",
    Check.LEG_PRICES: "{0:dollars} has no leg prices within the legs' NBBOs",
    Check.MEMBER_NOTIONAL: "its value, {0:dollars}, is over the member's limit of {1:dollars}",
    Check.MEMBER_ORDERS: "the member has its limit of {0} orders open",
    Check.STRATEGIES: "the class has its {0} strategies",
    Check.AWAY_EXCHANGES: "{0} other exchanges quote the option already, and no more may",
    Check.CONTRACTS_AWAY: "{0} of its contracts are at an away market",
    Check.AUCTION_RUNNING: "an auction holds the option for up to {0} ms more",
    Check.ROUTE_TIMER_RUNNING: "a route timer holds the option for up to {0} ms more",
    Check.MANAGED: "{0} to {1:buy_or_sell} are managed or on a route timer, 515A.07",
    Check.MANAGED_IN_LEG: "{0} to {1:buy_or_sell} in a leg are managed or on a route timer, 515A.07",
    Check.CROSS_ORIGINS: "both halves must be customer, and they are {0:origin} and {1:origin}",
    Check.NET_PRICE: f"a net price is whole cents from -{dollars(MAX_PRICE)} to {dollars(MAX_PRICE)}",
    Check.AUCTION_ON_OPTION: "only an order on a strategy can ask for an auction",
    Check.ISO_TERMS: "an ISO needs a limit, and cannot be GTC",
    Check.OPENING_ONLY: "it is for the opening only, and the option is open",
    Check.PROTECTION_TICKS: f"price protection is from 0 to {PROTECTION_TICKS_MAX} ticks",
    Check.STRATEGY_TERMS: "an order on a strategy needs a limit, and is never an ISO or opening only",
    Check.STRATEGY_NAMED_TWICE: "it gives a strategy's ID and legs too, and may give only one",
    Check.CONTRA_TERMS: "auto-match goes only with a PRIME's own contra, and last priority with a single-price one",
    Check.PLAIN_PRIME_ONLY: "a strategy takes only a plain PRIME",
    Check.COMPLEX_PRIME_OFF: "a strategy takes only a plain PRIME, and the class has complex_prime off",
    Check.PRIME_OFF: "the class has prime off",
    Check.SOLICITATION_OFF: "the class has solicitation off",
    Check.SOLICITED_MAKER: "a market maker in the class may not be solicited, 515A.04",
    Check.ARM_PERCENT: "the percentage is from 1 to 65535",
    Check.ARM_PERIOD: "the counting period is from 100 to 15000 ms, in steps of 100",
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
