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
    drop: bool = False  # it gets the fills of its MPIDs, and trades as none of them
    tenancy: int = 0  # how many times the username has changed hands

    @property
    def tenant(self) -> str:
        return tenant_name(self.username, self.tenancy)

    def covers(self, other: "Entitlements") -> bool:
        """Whether it has all of the other's MPIDs, its roles as a market maker and a router, and its classes."""
        has_classes = self.classes is None or (other.classes is not None and self.classes >= other.classes)
        has_roles = self.market_maker >= other.market_maker and self.router >= other.router
        return has_classes and has_roles and self.drop == other.drop and set(self.mpids) >= set(other.mpids)


def tenant_name(username: str, tenancy: int) -> str:
    """Return the name under which a login's messages and numbers are stored."""
    return f"{username}#{tenancy}" if tenancy else username


def binary_stream(tenant: str) -> str:
    return f"login:{tenant}"


def fix_stream(tenant: str) -> str:
    return f"fix:{tenant}"
