"""Who may log in, and how much each connection may do."""

import hmac
import time
from collections.abc import Iterable
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address

FIRST_DELAY_SECONDS = 0.1
LONGEST_DELAY_SECONDS = 2.0
FORGET_FAILURES_SECONDS = 60.0
FAILING_ADDRESSES_MAX = 10_000


@dataclass(frozen=True)
class Limits:
    packet_bytes: int
    messages_per_second: int
    connections: int
    connections_per_address: int
    login_seconds: float
    send_buffer_bytes: int


@dataclass(frozen=True, repr=False)
class Credentials:
    username: str
    secret: str
    networks: tuple[IPv4Network | IPv6Network, ...] = ()  # empty allows any address


def _plain(host: str) -> IPv4Address | IPv6Address:
    address = ip_address(host.partition("%")[0])
    return address.ipv4_mapped or address if isinstance(address, IPv6Address) else address


class Doorkeeper:
    """Checks logins, and makes an address that fails wait longer each time."""

    def __init__(self, credentials: Iterable[Credentials]) -> None:
        self._credentials = {entry.username.upper(): entry for entry in credentials}
        self._failures: dict[str, tuple[int, float]] = {}

    def refusal(self, username: str, secret: str, host: str) -> str | None:
        """Why a login is refused, for the operator's log alone, or None if it is good."""
        entry = self._credentials.get(username.upper())
        expected = "" if entry is None else entry.secret
        # Compared even for an unknown name, and at full width, so that timing gives nothing away.
        matches = hmac.compare_digest(secret.upper().ljust(8).encode(), expected.upper().ljust(8).encode())
        if entry is None:
            return "no such login on this port"
        if not matches:
            return "wrong computer ID"
        if entry.networks and not any(_plain(host) in network for network in entry.networks):
            return "not allowed from this address"
        return None

    def note_failure(self, host: str) -> float:
        """Returns how long to wait before saying no."""
        now = time.monotonic()
        count, last = self._failures.pop(host, (0, now))
        count = 1 if now - last > FORGET_FAILURES_SECONDS else count + 1
        if len(self._failures) >= FAILING_ADDRESSES_MAX:
            del self._failures[next(iter(self._failures))]
        self._failures[host] = (count, now)
        return min(FIRST_DELAY_SECONDS * (1 << min(count - 1, 8)), LONGEST_DELAY_SECONDS)
