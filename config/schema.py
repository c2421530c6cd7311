"""The shape of a venue file."""

from datetime import date
from enum import StrEnum
from ipaddress import IPv4Address, ip_network
from typing import Annotated, Any

from msgspec import Meta, Struct, field

from primebook.engine.terms import MAX_SIZE
from primebook.terms import Origin

Port = Annotated[int, Meta(ge=0, le=65535)]
Mpid = Annotated[str, Meta(pattern=r"^[A-Za-z0-9]{1,4}\Z", description="1 to 4 letters or digits")]
Secret = Annotated[str, Meta(pattern=r"^[!-~]{1,8}\Z", description="1 to 8 ASCII characters without spaces, in quotes")]


class Role(StrEnum):
    MARKET_MAKER = "market_maker"
    ORDERS = "orders"
    AWAY = "away"
    ROUTER = "router"
    FEEDS = "feeds"
    DROP = "drop"


class Protocol(StrEnum):
    BINARY = "binary"
    FIX = "fix"


class VenueSection(Struct, frozen=True):
    host: str = "127.0.0.1"
    hours: str = "always"
    series: str = ""
    options: list[str] = []


class Market(StrEnum):
    NONE = "none"
    NYSE = "nyse"


class Calendar(Struct, frozen=True):
    follow: Market = Market.NONE
    holidays: list[date] = []
    early_closes: dict[str, str] = {}  # the time, by date


class Gateway(Struct, frozen=True):
    port: Port = 9001


class Fix(Struct, frozen=True):
    port: Port | None = None


class Admin(Struct, frozen=True):
    host: str = ""
    port: Port = 9080
    token: Annotated[
        str, Meta(pattern=r"^([!-~]{16,200}|DEMO|)\Z", description="16 to 200 ASCII characters without spaces")
    ] = ""

    def __repr__(self) -> str:
        return f"Admin(host={self.host!r}, port={self.port})"


class Feed(Struct, frozen=True):
    port: Port | None = None
    udp: list[str] = []

    def __post_init__(self) -> None:
        self.targets()

    def targets(self) -> list[tuple[str, int]]:
        found = []
        for target in self.udp:
            host, _, port = target.partition(":")
            if not (_is_ipv4(host) and port.isdecimal() and 0 < int(port) <= 65535):
                raise ValueError(f"udp must list IPv4 addresses with ports, such as 239.1.1.1:30001, not {target!r}")
            found.append((host, int(port)))
        return found


class Feeds(Struct, frozen=True):
    ais: Feed = field(default_factory=Feed)
    tom: Feed = field(default_factory=Feed)
    ctom: Feed = field(default_factory=Feed)
    interface: str = "127.0.0.1"
    hops: Annotated[int, Meta(ge=0, le=255)] = 1

    def __post_init__(self) -> None:
        if not _is_ipv4(self.interface):
            raise ValueError(f"interface must be an IPv4 address of this machine, not {self.interface!r}")

    def named(self, name: str) -> Feed:
        return {"ais": self.ais, "tom": self.tom, "ctom": self.ctom}[name]

    def port(self, name: str) -> int:
        feed = self.named(name)
        return {"ais": 9002, "tom": 9003, "ctom": 9004}[name] if feed.port is None else feed.port


class Tls(Struct, frozen=True):
    certificate: str = ""
    key: str = ""
    client_ca: str = ""

    def __post_init__(self) -> None:
        if (self.key or self.client_ca) and not self.certificate:
            raise ValueError("certificate is missing; it must be the path of a PEM file")


class Journal(Struct, frozen=True):
    snapshot_commands: Annotated[int, Meta(ge=100, le=10**12)] = 1_000_000
    keep_days: Annotated[int, Meta(ge=0, le=100_000)] = 0  # 0 keeps them all
    archive: str = ""
    nats: list[str] = []
    stream: Annotated[str, Meta(pattern=r"^[A-Za-z0-9_-]{1,40}\Z", description="1 to 40 letters, digits, _ or -")] = (
        "primebook"
    )
    replicas: Annotated[int, Meta(ge=1, le=5)] = 3
    lease_seconds: Annotated[float, Meta(ge=0.5, le=600)] = 1.0
    user: str = ""
    password: str = ""
    token: str = ""
    credentials: str = ""
    tls_ca: str = ""
    tls_certificate: str = ""

    def __post_init__(self) -> None:
        if any("@" in address for address in self.nats):
            raise ValueError("nats addresses appear in the log, so give user and password as keys of their own")
        if self.archive and not self.nats:
            raise ValueError("archive is for a replicated journal; a local one has its archives in DATA/archive")

    def __repr__(self) -> str:
        return f"Journal(nats={self.nats}, stream={self.stream!r})"


class Partition(Struct, frozen=True):
    classes: list[str]
    port_offset: Annotated[int, Meta(ge=0, le=60_000)] | None = None
    gateways: list[str] = []


class Limits(Struct, frozen=True):
    open_orders: Annotated[int, Meta(ge=1, le=100_000_000)] = 100_000
    messages_per_second: Annotated[int, Meta(ge=10, le=100_000_000)] = 50_000
    connections: Annotated[int, Meta(ge=1, le=100_000)] = 200
    connections_per_address: Annotated[int, Meta(ge=1, le=100_000)] = 100
    login_seconds: Annotated[float, Meta(ge=0.1, le=60)] = 5.0
    send_buffer_bytes: Annotated[int, Meta(ge=2**16, le=2**30)] = 2**24


class Login(Struct, frozen=True):
    secret: Secret
    roles: list[Role]
    mpids: list[Mpid] = []
    classes: list[str] = []
    origins: list[Origin] = field(default_factory=lambda: [origin for origin in Origin if origin is not Origin.MM])
    addresses: list[str] = []
    certificate_name: str = ""
    cancel_orders_on_disconnect: bool = False
    max_size: Annotated[int, Meta(ge=0, le=MAX_SIZE)] = 0
    max_notional: Annotated[int, Meta(ge=0, le=10**13)] = 0
    protocols: list[Protocol] = field(default_factory=lambda: list(Protocol))
    prevent_self_trades: bool = False

    def __post_init__(self) -> None:
        for address in self.addresses:
            try:
                ip_network(address, strict=False)
            except ValueError:
                raise ValueError(
                    f"addresses must list IP addresses or networks such as 10.1.0.0/16, not {address!r}"
                ) from None
        if (self.trades or Role.DROP in self.roles) and not self.mpids:
            raise ValueError("mpids must name at least one MPID, for every role but feeds")
        if self.trades and Role.DROP in self.roles:
            raise ValueError("roles: a drop copy needs a login of its own, which does not trade")
        if not self.protocols:
            raise ValueError("protocols must name binary, fix or both")

    def __repr__(self) -> str:
        return f"Login(roles={self.roles}, mpids={self.mpids})"

    @property
    def trades(self) -> bool:
        return any(role not in (Role.FEEDS, Role.DROP) for role in self.roles)

    def makes_markets_in(self, underlying: str) -> bool:
        return Role.MARKET_MAKER in self.roles and (not self.classes or underlying in self.classes)

    def uses(self, protocol: Protocol) -> bool:
        """FIX is for orders and drop copies."""
        if protocol is Protocol.BINARY:
            return self.trades and protocol in self.protocols
        return protocol in self.protocols and not {Role.ORDERS, Role.MARKET_MAKER, Role.DROP}.isdisjoint(self.roles)


class Duties(Struct, frozen=True):
    """Market makers' roles, and the share of the series that each role must quote."""

    leads: dict[str, list[str]] = {}  # the classes in which each MPID is a lead
    lead_percent: Annotated[int, Meta(ge=0, le=100)] = 90
    registered_percent: Annotated[int, Meta(ge=0, le=100)] = 60


class VenueFile(Struct, frozen=True):
    venue: VenueSection = field(default_factory=VenueSection)
    calendar: Calendar = field(default_factory=Calendar)
    gateway: Gateway = field(default_factory=Gateway)
    fix: Fix = field(default_factory=Fix)
    feeds: Feeds = field(default_factory=Feeds)
    admin: Admin = field(default_factory=Admin)
    tls: Tls = field(default_factory=Tls)
    journal: Journal = field(default_factory=Journal)
    limits: Limits = field(default_factory=Limits)
    settings: dict[str, Any] = {}
    classes: dict[str, dict[str, Any]] = {}
    partitions: dict[str, Partition] = {}
    logins: dict[str, Login] = {}
    firms: dict[str, list[Mpid]] = {}
    duties: Duties = field(default_factory=Duties)

    def host(self, name: str) -> str:
        """Where a port listens. `name` is `admin`, `gateway` or a feed."""
        return (name == "admin" and self.admin.host) or self.venue.host

    def port(self, name: str) -> int:
        return self.admin.port if name == "admin" else self.gateway.port if name == "gateway" else self.feeds.port(name)


def _is_ipv4(text: str) -> bool:
    try:
        IPv4Address(text)
    except ValueError:
        return False
    return True
