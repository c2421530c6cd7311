"""The venue file's logins and limits, in the forms that the ports take."""

from ipaddress import ip_network

from config.loader import Config
from config.schema import Role
from gateway.logins import Login
from primebook._serving.access import Credentials, Doorkeeper, Limits

PACKET_BYTES_MAX = 1024
LOOPBACK = ("127.0.0.0/8", "::1/128")


def gateway_logins(config: Config) -> list[Login]:
    return [
        Login(
            username,
            tuple(login.mpids),
            market_maker=Role.MARKET_MAKER in login.roles,
            classes=frozenset(login.classes) or None,
            origins=frozenset(login.origins if Role.ORDERS in login.roles else ()),
            away=Role.AWAY in login.roles,
            router=Role.ROUTER in login.roles,
        )
        for username, login in config.logins.items()
        if login.trades
    ]


def doorkeeper(config: Config, for_feeds: bool) -> Doorkeeper:
    return Doorkeeper(
        Credentials(username, login.secret, tuple(map(ip_network, LOOPBACK if config.demo else ())))
        for username, login in config.logins.items()
        if (Role.FEEDS in login.roles if for_feeds else login.trades)
    )


def port_limits(config: Config) -> Limits:
    limits = config.file.limits
    return Limits(
        PACKET_BYTES_MAX,
        limits.messages_per_second,
        limits.connections,
        limits.connections_per_address,
        limits.login_seconds,
        limits.send_buffer_bytes,
    )
