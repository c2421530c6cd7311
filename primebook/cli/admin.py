"""`primebook admin`: the admin API from a terminal."""

import http.client
import json
import ssl
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

import click

from primebook.cli.flags import config_option, partition_option, venue_config
from primebook.cli.tables import print_table
from primebook.prices import dollars
from primebook.process.errors import VenueError
from primebook.runtime.venue import local_host

PRICE_KEYS = ("price", "bid", "offer", "away_bid", "away_offer")
TIMEOUT_SECONDS = 600


@dataclass(frozen=True, repr=False)
class Api:
    url: str
    token: str
    tls: ssl.SSLContext | None
    as_json: bool

    def call(self, method: str, path: str, body: object = None) -> Any:
        place, headers = urlsplit(self.url), {"Authorization": f"Bearer {self.token}"}
        try:
            if place.scheme == "https":
                connection: http.client.HTTPConnection = http.client.HTTPSConnection(
                    place.netloc, timeout=TIMEOUT_SECONDS, context=self.tls
                )
            else:
                connection = http.client.HTTPConnection(place.netloc, timeout=TIMEOUT_SECONDS)
            connection.request(method, path, None if body is None else json.dumps(body), headers)
            with connection.getresponse() as response:
                answer = json.load(response)
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise VenueError(f"no admin API answers at {self.url}: {error}") from None
        if response.status == 401:
            raise VenueError(
                "the token was refused: name the venue file with --config, or give its admin.token as --token"
            )
        if response.status != 200:
            raise VenueError(answer.get("error") or f"not ready: it is {answer.get('role')}")
        return answer

    def show(self, method: str, path: str, body: object = None) -> None:
        answer = self.call(method, path, body)
        if self.as_json:
            click.echo(json.dumps(answer, indent=2))
        else:
            _print(answer)


def _print(answer: Any) -> None:
    if isinstance(answer, list):
        print_table([{key: _cell(key, value) for key, value in row.items()} for row in answer])
        return
    for key, value in answer.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            click.echo(f"{key}:")
            _print(value)
        else:
            click.echo(f"{key}: {_cell(key, value)}")


def _cell(key: str, value: Any) -> str:
    if value is None or value == []:
        return "-"
    if isinstance(value, bool | list):
        return ", ".join(value) if isinstance(value, list) else "yes" if value else "no"
    return dollars(value) if key in PRICE_KEYS else str(value)


@click.group()
@config_option
@partition_option
@click.option("--url", help="The admin port, such as http://127.0.0.1:9080.")
@click.option("--token", envvar="PRIMEBOOK_TOKEN", show_envvar=True, help="The admin token.")
@click.option("--json", "as_json", is_flag=True, help="Print the API's answer as it is, with prices in cents.")
@click.pass_context
def admin(
    context: click.Context,
    config: Path | None,
    partition: int | None,
    url: str | None,
    token: str | None,
    as_json: bool,
) -> None:
    """Operate a running venue. Every change is in the journal before it is confirmed.

    The address and the token come from the venue file. These options go before the command.
    """
    venue = venue_config(config, partition)
    file, tls = venue.file, None
    if url is None:
        host = local_host(file.admin.host or file.venue.host)
        url = f"{'https' if file.tls.certificate else 'http'}://{host}:{file.admin.port}"
        if file.tls.certificate:  # trust exactly the venue's own certificate, whatever name it bears
            tls = ssl.create_default_context(cafile=venue.directory / file.tls.certificate)
            tls.check_hostname = False
            tls.verify_flags |= ssl.VERIFY_X509_PARTIAL_CHAIN
    context.obj = Api(url if "://" in url else f"http://{url}", token or file.admin.token, tls, as_json)


def _add_simple(name: str, method: str, path: str, text: str, argument: str = "") -> None:
    def run(api: Api, /, **values: str) -> None:
        api.show(method, path.format(*(quote(value, safe="") for value in values.values())))

    command = click.pass_obj(run)
    admin.command(name, help=text)(click.argument("value", metavar=argument)(command) if argument else command)


_add_simple("status", "GET", "/api/status", "Show the day, the clock and what is halted.")
_add_simple("ready", "GET", "/readyz", "Exit with 0 if this process leads and members can log in, and 1 if not.")
_add_simple("alive", "GET", "/healthz", "Exit with 0 if the process answers, and 1 if not.")
_add_simple("members", "GET", "/api/members", "Show each MPID, and whether it is connected.")
_add_simple("auctions", "GET", "/api/auctions", "Show running auctions, route timers and open routes.")
_add_simple("halt", "POST", "/api/classes/{}/halt", "Halt a class.", "CLASS")
_add_simple("resume", "POST", "/api/classes/{}/resume", "Resume a class.", "CLASS")
_add_simple("open", "POST", "/api/day/open", "Open a new trading day.")
_add_simple("close", "POST", "/api/day/close", "Close the trading day.")
_add_simple("kill", "POST", "/api/members/{}/kill", "Cancel a member's interest, and refuse more.", "MPID")
_add_simple("release", "POST", "/api/members/{}/release", "Release a member's kill switch.", "MPID")
_add_simple("confirm-clock", "POST", "/api/clock/confirm", "Follow a system clock that has jumped over a week ahead.")
_add_simple("snapshot", "POST", "/api/snapshot", "Take a snapshot now.")


@admin.command()
@click.argument("underlying", metavar="[CLASS]", default="")
@click.option("--offset", type=click.IntRange(0), default=0, help="Skip this many; a page has 200.")
@click.pass_obj
def books(api: Api, underlying: str, offset: int) -> None:
    """Show each option's best prices, here and away."""
    api.show("GET", f"/api/books?class={quote(underlying, safe='')}&offset={offset}")


@admin.command()
@click.argument("product", type=click.IntRange(0, 2**32))
@click.pass_obj
def book(api: Api, product: int) -> None:
    """Show the price ladder of the option with this product ID."""
    api.show("GET", f"/api/books/{product}")


@admin.command("list")
@click.argument("symbol", nargs=-1, required=True)
@click.option("--class", "underlying", default="", help="Its class, if that is not its root.")
@click.pass_obj
def list_series(api: Api, symbol: tuple[str, ...], underlying: str) -> None:
    """List a series by its OCC symbol, such as XYZ270716C00020000."""
    api.show("POST", "/api/series", {"symbol": " ".join(symbol), "underlying": underlying})


@admin.command("set")
@click.argument("underlying", metavar="CLASS")
@click.argument("changes", metavar="[KEY VALUE]...", nargs=-1)
@click.pass_obj
def set_settings(api: Api, underlying: str, changes: tuple[str, ...]) -> None:
    """Change a class's settings, and show those that differ from the standard ones."""
    if len(changes) % 2:
        raise click.UsageError("give a value for each key, such as: set XYZ response_ms 200")
    api.show(
        "PATCH" if changes else "GET",
        f"/api/classes/{quote(underlying, safe='')}",
        dict(zip(changes[::2], changes[1::2])) or None,
    )


@admin.command()
@click.argument("route", type=click.IntRange(0))
@click.argument("filled", type=int)
@click.pass_obj
def settle(api: Api, route: int, filled: int) -> None:
    """Answer a route in its router's place, once you know how much it filled."""
    api.show("POST", f"/api/routes/{route}/settle", {"filled": filled})


@admin.command()
@click.argument("milliseconds", type=int)
@click.pass_obj
def step(api: Api, milliseconds: int) -> None:
    """Move a manual clock forward."""
    api.show("POST", "/api/clock", {"milliseconds": milliseconds})


@admin.command()
@click.pass_obj
def console(api: Api) -> None:
    """Print a link that opens the console. It holds the token."""
    click.echo(f"{api.url.rstrip('/')}/#token={quote(api.token, safe='')}")
