"""What a login may do. The gateway decides this, whatever a message claims."""

from dataclasses import dataclass

from primebook.terms import Origin


@dataclass(frozen=True)
class Entitlements:
    username: str
    mpids: tuple[str, ...]
    market_maker: bool
    classes: frozenset[str] | None  # those it makes markets in; None is all
    origins: frozenset[Origin]  # of the orders it may enter, apart from a market maker's own
    away: bool
    router: bool
    cancel_orders_on_disconnect: bool
