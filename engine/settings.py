"""The settings of one class of options, and their ranges."""

from enum import StrEnum

import msgspec

from primebook.prices import dollars

from .terms import MAX_PRICE, MAX_SIZE, PROTECTION_TICKS_MAX, Ticks


class SmallOrders(StrEnum):
    PENNY_WIDE = "penny_wide"
    IMPROVE = "improve"


class Leftover(StrEnum):
    INITIATING = "initiating"
    LIMIT = "limit"


class Opening(StrEnum):
    NONE = "none"
    ROTATION = "rotation"


PRICE_SETTINGS = ("valid_width", "priority_width", "price_collar")


class Settings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Raises ValueError, naming the setting and its range, if a value is out of range."""

    ticks: Ticks = Ticks.PENNY
    mini: bool = False
    valid_width: int = 500
    priority_width: int | None = None
    min_quote_size: int = 1
    lead: str | None = None
    prime: bool = True
    solicitation: bool = True
    prime_min_size: int = 1
    prime_max_size: int = MAX_SIZE
    solicitation_min_size: int | None = None
    response_ms: int = 100
    percent: int = 40
    sole_percent: int = 50
    small_orders: SmallOrders = SmallOrders.PENNY_WIDE
    count_filled: bool = False
    auto_match_leftover: Leftover = Leftover.INITIATING
    route_timer_ms: int = 200
    complex_response_ms: int = 100
    max_strategies: int = 10_000
    price_collar: int | None = None
    protection_ticks: int | None = None
    order_monitor: bool = False
    opening: Opening = Opening.NONE
    opening_pause_ms: int = 500
    imbalance_ms: int = 1000
    complex_prime: bool = False

    def __post_init__(self) -> None:
        tick = 5 if self.ticks is Ticks.NICKEL_DIME else 1
        for name, low, high in (
            ("valid_width", tick, 1000),
            ("priority_width", tick, self.valid_width),
            ("min_quote_size", 1, MAX_SIZE),
            ("prime_max_size", 1, MAX_SIZE),
            ("prime_min_size", 1, self.prime_max_size),
            ("solicitation_min_size", 10 * self.small_size, MAX_SIZE),
            ("response_ms", 100, 1000),
            ("percent", 0, 40),
            ("sole_percent", 0, 50),
            ("route_timer_ms", 1, 1000),
            ("complex_response_ms", 1, 1000),
            ("max_strategies", 0, 1_000_000),
            ("price_collar", 1, MAX_PRICE),
            ("protection_ticks", 0, PROTECTION_TICKS_MAX),
            ("opening_pause_ms", 0, 500),
            ("imbalance_ms", 1, 3000),
        ):
            value = getattr(self, name)
            if value is not None and not low <= value <= high:
                low_text, high_text, text = (_spell(name, number) for number in (low, high, value))
                raise ValueError(f"{name} must be from {low_text} to {high_text}, not {text}")

    @property
    def small_size(self) -> int:
        """Agency orders under this size count as small."""
        return 500 if self.mini else 50

    @property
    def priority_quote_width(self) -> int:
        return self.priority_width or self.valid_width

    @property
    def smallest_solicitation(self) -> int:
        return self.solicitation_min_size or 10 * self.small_size


def _spell(name: str, number: int) -> str:
    return dollars(number) if name in PRICE_SETTINGS else str(number)
