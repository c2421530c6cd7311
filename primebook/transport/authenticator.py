"""Who may log in."""

import hmac
from collections.abc import Iterable
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address

FIRST_DELAY_SECONDS = 0.1
LONGEST_DELAY_SECONDS = 2.0
FORGET_FAILURES_SECONDS = 60.0
FAILURES_KEPT_MAX = 10_000


@dataclass(frozen=True, repr=False)
class Credentials:
    username: str
    secret: str
    networks: tuple[IPv4Network | IPv6Network, ...] = ()  # empty allows any address
    certificate_name: str = ""  # the common name that its client certificate must have, if any


def plain_address(host: str) -> IPv4Address | IPv6Address:
    address = ip_address(host.partition("%")[0])
    return address.ipv4_mapped or address if isinstance(address, IPv6Address) else address


class Authenticator:
    """Checks logins. After a failure, that address must wait longer each time before it tries that name again."""

    def __init__(self, credentials: Iterable[Credentials]) -> None:
        self.replace(credentials)
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}  # how many, and when the next try may be

    def replace(self, credentials: Iterable[Credentials]) -> None:
        self._credentials = {entry.username.upper(): entry for entry in credentials}

    def refusal(self, username: str, secret: str | None, host: str, certificate_name: str) -> str | None:
        """Why a login is refused, for the operator's log alone, or None if it is good.

        A FIX Logon may have no secret, if the login is tied to its addresses or its certificate.
        """
        entry = self._credentials.get(username.upper())
        if secret is None:
            is_tied = entry is None or entry.networks or entry.certificate_name
            untied = "no secret, and the login has neither addresses nor a certificate_name"
            return self.unwelcome(username, host, certificate_name) if is_tied else untied
        expected = "" if entry is None else entry.secret
        # Compared even for an unknown name, and at full width, so that timing gives nothing away.
        matches = hmac.compare_digest(secret.upper().ljust(8).encode(), expected.upper().ljust(8).encode())
        return "wrong computer ID" if entry and not matches else self.unwelcome(username, host, certificate_name)

    def unwelcome(self, username: str, host: str, certificate_name: str) -> str | None:
        """The same, whatever the secret."""
        entry = self._credentials.get(username.upper())
        if entry is None:
            return "no such login on this port"
        if entry.networks and not any(plain_address(host) in network for network in entry.networks):
            return "not allowed from this address"
        return "another login's certificate" if entry.certificate_name not in ("", certificate_name) else None

    def seconds_to_wait(self, username: str, host: str, now: float) -> float:
        """It holds for right and wrong secrets alike, so guessing on many connections at once gains nothing."""
        return max(0.0, self._failures.get((host, username.upper()), (0, 0.0))[1] - now)

    def note_failure(self, username: str, host: str, now: float) -> float:
        """Returns the wait that now begins."""
        key = (host, username.upper())
        count, next_try = self._failures.pop(key, (0, now))
        count = 1 if now - next_try > FORGET_FAILURES_SECONDS else count + 1
        if len(self._failures) >= FAILURES_KEPT_MAX:
            del self._failures[next(iter(self._failures))]
        seconds = min(FIRST_DELAY_SECONDS * (1 << min(count - 1, 8)), LONGEST_DELAY_SECONDS)
        self._failures[key] = (count, now + seconds)
        return seconds
