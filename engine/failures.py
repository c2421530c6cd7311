"""What a check that fails has to say. Its numbers are stored with the reject, and `gateway.rejects` has the words."""

from enum import StrEnum
from typing import final

from .terms import Reason


class Check(StrEnum):
    """Which check of a reason failed. Each comment names its numbers, in order. The values are stored."""

    # A price against a bound: the price, the bound, and 1 if the bound is a bid.
    AGENCY_LIMIT = "agency_limit"
    INITIATING_PRICE = "initiating_price"
    NATIONAL_PRICE = "national_price"
    DISPLAYED_PRICE = "displayed_price"
    BOOKED_PRICE = "booked_price"
    IMPLIED_PRICE = "implied_price"
    STRATEGY_PRICE = "strategy_price"
    ORDER_AT_BEST = "order_at_best"
    CUSTOMER_AT_PRICE = "customer_at_price"
    AUTO_MATCH_LIMIT = "auto_match_limit"
    COLLAR = "collar"  # and the collar's width
    COLLAR_ON_MARKET_ORDER = "collar_on_market_order"  # and its width
    COLLAR_ON_LEGS = "collar_on_legs"  # and its width
    MONITOR = "monitor"  # and the furthest price allowed
    # The national bid and offer.
    CROSSED_MARKET = "crossed_market"
    WIDE_MARKET = "wide_market"
    PENNY_WIDE = "penny_wide"  # and the size
    # A size, and the least or the most allowed.
    QUOTE_SIZE = "quote_size"
    QCC_SIZE = "qcc_size"
    SOLICITATION_SIZE = "solicitation_size"
    PRIME_SIZE = "prime_size"  # both
    ROUTED_SIZE = "routed_size"
    MEMBER_SIZE = "member_size"
    # Other numbers.
    TICK = "tick"  # the price and its tick
    LEG_PRICES = "leg_prices"  # the net price
    MEMBER_NOTIONAL = "member_notional"  # the value and the limit
    MEMBER_ORDERS = "member_orders"  # the limit
    STRATEGIES = "strategies"  # the limit
    AWAY_EXCHANGES = "away_exchanges"  # the limit
    CONTRACTS_AWAY = "contracts_away"  # how many
    AUCTION_RUNNING = "auction_running"  # the milliseconds left
    ROUTE_TIMER_RUNNING = "route_timer_running"  # the milliseconds left
    MANAGED = "managed"  # the size, and 1 if it is bid
    MANAGED_IN_LEG = "managed_in_leg"  # the same
    CROSS_ORIGINS = "cross_origins"  # the position in `Origin` of each half's
    # No numbers.
    NET_PRICE = "net_price"
    AUCTION_ON_OPTION = "auction_on_option"
    ISO_TERMS = "iso_terms"
    OPENING_ONLY = "opening_only"
    PROTECTION_TICKS = "protection_ticks"
    STRATEGY_TERMS = "strategy_terms"
    STRATEGY_NAMED_TWICE = "strategy_named_twice"
    CONTRA_TERMS = "contra_terms"
    PLAIN_PRIME_ONLY = "plain_prime_only"
    COMPLEX_PRIME_OFF = "complex_prime_off"
    PRIME_OFF = "prime_off"
    SOLICITATION_OFF = "solicitation_off"
    SOLICITED_MAKER = "solicited_maker"
    ARM_PERCENT = "arm_percent"
    ARM_PERIOD = "arm_period"


@final
class Failure:
    def __init__(self, reason: Reason, check: Check, *numbers: int) -> None:
        self.reason = reason
        self.check = check
        self.numbers = list(numbers)


Fault = Reason | Failure  # a reason alone, where that says it all
