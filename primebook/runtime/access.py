"""The venue file's logins, limits and certificates, in the forms that the ports take."""

import ssl
from collections.abc import Mapping
from datetime import date
from ipaddress import ip_network

from primebook.config.loader import Config
from primebook.config.schema import Login, Protocol, Role
from primebook.config.text import InputError
from primebook.gateway.entitlements import Entitlements
from primebook.journal.profile import Tenancy
from primebook.transport.authenticator import Credentials
from primebook.transport.listener import Limits
from primebook.wire.reference import Hours

PACKET_BYTES_MAX = 1024
LOOPBACK = ("127.0.0.0/8", "::1/128")


def logins_of(config: Config, port: str) -> dict[str, Login]:
    """Those that may use the `gateway`, `fix` or a feed."""
    protocol = {"gateway": Protocol.BINARY, "fix": Protocol.FIX}.get(port)
    if protocol is Protocol.FIX and config.file.fix.port is None:
        return {}
    logins = config.logins.items()
    return {name: each for name, each in logins if (each.uses(protocol) if protocol else Role.FEEDS in each.roles)}


def entitlements(logins: Mapping[str, Login], tenancies: Mapping[str, Tenancy]) -> list[Entitlements]:
    return [
        Entitlements(
            username,
            tuple(login.mpids),
            market_maker=Role.MARKET_MAKER in login.roles,
            classes=frozenset(login.classes) or None,
            origins=frozenset(login.origins if Role.ORDERS in login.roles else ()),
            away=Role.AWAY in login.roles,
            router=Role.ROUTER in login.roles,
            cancel_orders_on_disconnect=login.cancel_orders_on_disconnect,
            drop=Role.DROP in login.roles,
            tenancy=tenancies[username].number,
        )
        for username, login in logins.items()
    ]


def is_public(secret: str) -> bool:
    """The demo's secret is in the manual, so it opens nothing from another machine, whatever file it is in."""
    return secret.upper() == "DEMO"


def credentials(config: Config, port: str) -> list[Credentials]:
    return [
        Credentials(
            username,
            login.secret,
            tuple(
                ip_network(each, strict=False) for each in (LOOPBACK if is_public(login.secret) else login.addresses)
            ),
            login.certificate_name,
        )
        for username, login in logins_of(config, port).items()
    ]


def listener_limits(config: Config, is_patient: bool) -> Limits:
    limits = config.file.limits
    return Limits(
        PACKET_BYTES_MAX,
        limits.messages_per_second,
        limits.connections,
        limits.connections_per_address,
        limits.login_seconds,
        limits.send_buffer_bytes,
        is_patient,
    )


def published_hours(config: Config, day: date) -> Hours:
    closes = config.schedule.closing_time(day)
    return Hours(f"{config.schedule.opens:%H:%M:%S}", "23:59:59" if closes is None else f"{closes:%H:%M:%S}")


class Certificates:
    """The TLS contexts of the members' ports and of the admin port. Each handshake gets those that are in force."""

    def __init__(self, config: Config) -> None:
        self.members = _tls_context(config, check_clients=True)
        self.admin = _tls_context(config, check_clients=False)

    def adopt(self, newer: "Certificates") -> None:
        for listening, context in ((self.members, newer.members), (self.admin, newer.admin)):
            if listening is not None:
                listening.sni_callback = lambda link, name, _, context=context: setattr(link, "context", context)


def _tls_context(config: Config, check_clients: bool) -> ssl.SSLContext | None:
    tls = config.file.tls
    if not tls.certificate:
        return None
    context, key = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER), "certificate and tls.key"
    context.num_tickets = 0  # a resumed session would skip the check against an authority that has since been dropped
    context.options |= ssl.OP_NO_TICKET
    try:
        context.load_cert_chain(config.directory / tls.certificate, config.directory / (tls.key or tls.certificate), "")
        if check_clients and tls.client_ca:
            context.verify_mode, key = ssl.CERT_REQUIRED, "client_ca"
            context.load_verify_locations(config.directory / tls.client_ca)
    except OSError as error:
        raise InputError(f"{config.source}: tls.{key} must be readable, unencrypted PEM: {error}") from None
    return context
