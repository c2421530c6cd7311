"""The market's vocabulary. The values are the code words used in scenarios, the journal and the docs."""

from enum import StrEnum
from typing import Final

MAX_SIZE: Final = 999_999
MAX_PRICE: Final = 9_999_999
IDS_PER_PARTITION: Final = 10_000_000  # so a product's or a strategy's ID tells its partition
FIRST_ASSIGNED_ID: Final = (
    5_000_000_001  # an order id that the venue gives out, as for FIX, is beyond any of a member's
)
PROTECTION_TICKS_MAX: Final = 20
CORRECTIONS_MAX: Final = 255  # of one trade
MILLISECOND: Final = 1_000_000
LATEST_TIME: Final = 3_976_214_400_000_000_000  # the start of 2096, which leaves every deadline short of NEVER
NEVER: Final = 4_000_000_000_000_000_000


class Phase(StrEnum):
    """Whether there is trading. The venue is open or closed, and each class is open or halted, overnight too."""

    OPEN = "open"
    HALTED = "halted"
    CLOSED = "closed"


class Kind(StrEnum):
    """How interest came in."""

    ORDER = "order"
    QUOTE = "quote"
    EQUOTE = "equote"
    AGENCY = "agency"
    CONTRA = "contra"


class Ticks(StrEnum):
    PENNY = "penny"
    PENNY_NICKEL = "penny_nickel"
    NICKEL_DIME = "nickel_dime"


class AuctionKind(StrEnum):
    PRIME = "prime"
    ISO_PRIME = "iso_prime"
    SOLICITATION = "solicitation"
    COMPLEX = "complex"
    COMPLEX_PRIME = "complex_prime"


COMPLEX_AUCTIONS: Final = (AuctionKind.COMPLEX, AuctionKind.COMPLEX_PRIME)


class Reason(StrEnum):
    """Why a command was rejected."""

    UNKNOWN_INSTRUMENT = "unknown_instrument"
    DUPLICATE_ID = "duplicate_id"
    HALTED = "halted"
    CLOSED = "closed"
    BAD_SIZE = "bad_size"
    BAD_PRICE = "bad_price"
    BAD_TERMS = "bad_terms"
    UNKNOWN_ORDER = "unknown_order"
    IN_AUCTION = "in_auction"
    ROUTING = "routing"
    NOT_ELIGIBLE = "not_eligible"
    AUCTION_IN_PROGRESS = "auction_in_progress"
    MANAGED_INTEREST = "managed_interest"
    CROSSED_MARKET = "crossed_market"
    PENNY_WIDE = "penny_wide"
    BAD_STOP = "bad_stop"
    BEHIND_BOOK = "behind_book"
    NO_AUCTION = "no_auction"
    WRONG_SIDE = "wrong_side"
    WORSE_THAN_STOP = "worse_than_stop"
    CROSSES_BOOK = "crosses_book"
    BAD_STRATEGY = "bad_strategy"
    TOO_MANY_STRATEGIES = "too_many_strategies"
    KILL_SWITCH = "kill_switch"
    QUOTE_PROTECTION = "quote_protection"
    SIZE_LIMIT = "size_limit"
    NOTIONAL_LIMIT = "notional_limit"
    TOO_MANY_ORDERS = "too_many_orders"
    PRICE_COLLAR = "price_collar"
    ORDER_MONITOR = "order_monitor"
    NOT_OPEN = "not_open"


class Ending(StrEnum):
    """Why an auction or a route timer ended."""

    TIMER = "timer"
    HALT = "halt"
    RESPONSE_AT_BOOK = "response_at_book"
    QUOTE_LOCK = "quote_lock"
    MARKETABLE = "marketable"
    IMPROVED = "improved"
    THROUGH_STOP = "through_stop"
    DONE = "done"
    AWAY_MOVED = "away_moved"
    CLOSE = "close"


class Cause(StrEnum):
    """Why contracts were cancelled."""

    REQUESTED = "requested"
    REPLACED = "replaced"
    UNFILLED = "unfilled"
    AUCTION_OVER = "auction_over"
    BAD_REPLACEMENT = "bad_replacement"
    SELF_CROSS = "self_cross"
    HALT = "halt"
    RETURNED = "returned"
    CLOSE = "close"
    UNANSWERED = "unanswered"
    EXPIRED = "expired"
    RESTART = "restart"
    DISCONNECT = "disconnect"
    MASS_CANCEL = "mass_cancel"
    RISK = "risk"
    KILL_SWITCH = "kill_switch"
    DELISTED = "delisted"
    OPERATOR = "operator"
    PRICE_PROTECTION = "price_protection"
    SELF_TRADE = "self_trade"
    OPENING_OVER = "opening_over"
    IMBALANCE_OVER = "imbalance_over"


class Obstacle(StrEnum):
    """What kept an order from a price that was within its limit."""

    LEG_IN_AUCTION = "leg_in_auction"
    LEG_ON_ROUTE_TIMER = "leg_on_route_timer"
    LEG_BETTER_AWAY = "leg_better_away"
    LEG_TOO_SMALL = "leg_too_small"
    OUTSIDE_ROUTE_TIMER = "outside_route_timer"


class Rule(StrEnum):
    """The step of an allocation that gave a fill."""

    CUSTOMER = "customer"
    LEAD = "lead"
    LEAD_REST = "lead_rest"
    PRIORITY = "priority"
    PROFESSIONAL = "professional"
    OWN_INTEREST = "own_interest"
    ENDING_ORDER = "ending_order"
    ENTITLEMENT = "entitlement"
    FINAL_ENTITLEMENT = "final_entitlement"
    AUTO_MATCH = "auto_match"
    BALANCE = "balance"
    BALANCE_AT_LIMIT = "balance_at_limit"
    STANDING_PRIORITY = "standing_priority"
    STANDING_PROFESSIONAL = "standing_professional"
    SWEPT_MAKER = "swept_maker"
    MAKER_AT_STOP = "maker_at_stop"
    LOCKED_CUSTOMER = "locked_customer"
    LEFTOVER_RESPONSE = "leftover_response"
    SOLICITED = "solicited"
    MARKET_ORDER = "market_order"
    CUSTOMER_CROSS = "customer_cross"
    QCC = "qcc"


class Bound(StrEnum):
    """What kept a fill from the price that its rule would otherwise give."""

    OWN_LIMIT = "own_limit"
    BOOK = "book"
    AWAY = "away"
    STOP = "stop"
    LEG_PRICES = "leg_prices"


class Context(StrEnum):
    """What kind of execution a trade was part of."""

    BOOK = "book"
    SWEEP = "sweep"
    PRIME = "prime"
    ISO_PRIME = "iso_prime"
    SOLICITATION = "solicitation"
    COMPLEX = "complex"
    LEGGED = "legged"
    COMPLEX_PRIME = "complex_prime"
    CROSS = "cross"
    OPENING = "opening"
    REOPENING = "reopening"


BETWEEN_COMPLEX_ORDERS: Final = (Context.COMPLEX, Context.COMPLEX_PRIME)  # such a trade is one leg of theirs
OPENINGS: Final = (Context.OPENING, Context.REOPENING)
