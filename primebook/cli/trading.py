"""The commands that join a running venue as a member would."""

import ssl
import sys
from contextlib import suppress
from pathlib import Path
from time import time_ns
from typing import get_args

import click
import msgspec
import uvloop

from primebook import FeedSubscriber, MemberClient
from primebook._client.link import split_address
from primebook.audit.wording import clock_time
from primebook.cli import finding
from primebook.cli.flags import config_option, partition_option, venue_config, venue_parts
from primebook.cli.message_text import as_record, feed_line, series_name
from primebook.cli.terminal import Terminal
from primebook.config.loader import Config
from primebook.config.text import InputError
from primebook.subscriber import Feed
from primebook.wire import feeds

computer_id_option = click.option(
    "--computer-id", envvar="PRIMEBOOK_COMPUTER_ID", show_envvar=True, help="The login's secret, if not the file's."
)
authority_option = click.option("--tls-ca", metavar="FILE", help="Use TLS, and trust this certificate authority.")
certificate_option = click.option("--tls-certificate", metavar="FILE", help="The client's certificate and key, as PEM.")


@click.command()
@click.argument("feed", type=click.Choice(get_args(Feed), case_sensitive=False), default="ais")
@click.option("--address", metavar="HOST:PORT", multiple=True, help="The feed's TCP port. Default: the venue file's.")
@click.option("--udp", metavar="HOST:PORT", multiple=True, help="Read datagrams here: give the A and the B copy.")
@click.option("--interface", default="127.0.0.1", show_default=True, help="Where to join multicast groups.")
@click.option("--username", default="FEED1", show_default=True)
@computer_id_option
@config_option
@partition_option
@authority_option
@certificate_option
@click.option("--from", "start", type=click.IntRange(0), default=0, metavar="N", help="Begin at message N of the day.")
@click.option("--count", type=click.IntRange(1), metavar="N", help="Stop after N messages.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON lines, with prices in cents.")
def listen(
    feed: Feed,
    address: tuple[str, ...],
    udp: tuple[str, ...],
    interface: str,
    username: str,
    computer_id: str | None,
    config: Path | None,
    partition: int | None,
    tls_ca: str | None,
    tls_certificate: str | None,
    start: int,
    count: int | None,
    as_json: bool,
) -> None:
    """Print a feed: ais (auctions and routes; the default), tom (best prices and trades) or ctom (strategies)."""
    venue = venue_config(config, partition)
    try:
        addresses = address or uvloop.run(finding.addresses(venue, feed))[0]
        computer_id = computer_id or _secret(venue, username)
        subscriber = FeedSubscriber(
            feed,
            addresses,
            username,
            computer_id,
            from_sequence=start,
            udp=udp,
            interface=interface,
            tls=_tls(tls_ca, tls_certificate),
        )
    except (ValueError, OSError) as error:
        raise click.UsageError(str(error)) from None
    with suppress(KeyboardInterrupt):
        uvloop.run(_print_feed(subscriber, count, as_json))


async def _print_feed(subscriber: FeedSubscriber, count: int | None, as_json: bool) -> None:
    printed = 0
    async with subscriber:
        listed = [update.message for update in await subscriber.refresh("P")]
        names = {series.product: series_name(series) for series in listed if isinstance(series, feeds.Series)}
        async for sequence, time, message in subscriber:
            if isinstance(message, feeds.Series):
                names[message.product] = series_name(message)
            if as_json:
                click.echo(msgspec.json.encode({"sequence": sequence, "time": time, **as_record(message)}))
            elif isinstance(message, feeds.SystemTime):
                continue
            else:
                click.echo(f"{clock_time(time or time_ns())} {feed_line(message, names)}")
            printed += 1
            if printed == count:
                return


@click.command()
@click.argument("username", default="BRK01")
@click.option("--address", metavar="HOST:PORT", multiple=True, help="The gateway. Default: the venue file's.")
@click.option("--ais", metavar="HOST:PORT", help="The AIS feed, to see auctions. Default: the venue file's.")
@computer_id_option
@config_option
@partition_option
@authority_option
@certificate_option
def member(
    username: str,
    address: tuple[str, ...],
    ais: str | None,
    computer_id: str | None,
    config: Path | None,
    partition: int | None,
    tls_ca: str | None,
    tls_certificate: str | None,
) -> None:
    """Trade by hand as USERNAME, in the scenario syntax, and see the reports.

    It reads commands from the terminal or a pipe; `help` lists them. Quotes are cancelled when it exits.

    \b
        order A customer buy 10 1.05 on=3
        prime P buy 50 1.05
        wait 100
    """
    parts = venue_parts(config, partition)
    try:
        computer_id, tls = computer_id or _secret(parts[0], username), _tls(tls_ca, tls_certificate)
        if address:
            port = parts[0].file.feeds.port("ais")
            places = {0: (list(address), [f"{split_address(each)[0]}:{port}" for each in address])}
        else:
            places = {venue.partition: _gateways_and_ais(venue) for venue in parts}
        gateways, feeds_at = {number: each[0] for number, each in places.items()}, [each[1] for each in places.values()]
        where = gateways if len(gateways) > 1 else next(iter(gateways.values()))
        client = MemberClient(where, username, computer_id, tls=tls)
        subscribers = [
            FeedSubscriber("ais", each, username, computer_id, tls=tls) for each in ([[ais]] if ais else feeds_at)
        ]
    except (ValueError, OSError) as error:
        raise click.UsageError(str(error)) from None
    with suppress(KeyboardInterrupt):
        uvloop.run(_trade_by_hand(client, subscribers))


def _gateways_and_ais(venue: Config) -> tuple[list[str], list[str]]:
    gateways, ais = uvloop.run(finding.addresses(venue, "gateway", "ais"))
    return gateways + (venue.file.partitions[str(venue.partition)].gateways if venue.partition else []), ais


def _secret(venue: Config, username: str) -> str:
    if username.upper() not in venue.logins:
        raise ValueError(
            f"{venue.source} has no login {username}: name your venue file with --config, or give --computer-id"
        )
    return venue.logins[username.upper()].secret


def _tls(authority: str | None, certificate: str | None) -> ssl.SSLContext | None:
    context = ssl.create_default_context(cafile=authority) if authority or certificate else None
    if context is not None and certificate is not None:
        context.load_cert_chain(certificate)
    return context


async def _trade_by_hand(client: MemberClient, ais: list[FeedSubscriber]) -> None:
    async with client:
        click.echo(f"Logged in, with {len(client.series)} options listed. Type help for the commands.")
        terminal = Terminal(client, click.echo)
        await terminal.run(ais)
    if terminal.malformed and not sys.stdin.isatty():
        raise InputError(f"{terminal.malformed} of the lines could not be read, or were not sent")
