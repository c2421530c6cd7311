"""`primebook admin`: the admin API from a terminal."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import click

from primebook.cli.admin_client import AdminClient, NotFound
from primebook.cli.flags import config_option, partition_option, venue_parts
from primebook.cli.tables import print_table
from primebook.config.series import from_symbol
from primebook.config.text import InputError, parse_dollars
from primebook.engine.terms import IDS_PER_PARTITION
from primebook.prices import dollars
from primebook.process.errors import VenueError

PRICE_KEYS = ("price", "price_before", "limit", "bid", "offer", "away_bid", "away_offer")
OF_ONE_PROCESS = ("/healthz", "/readyz")


@dataclass(frozen=True, repr=False)
class Api:
    clients: list[AdminClient]  # one for each partition
    as_json: bool

    def of_class(self, underlying: str) -> "Api":
        """The partition that has it, if the venue file tells."""
        owners = [
            client
            for client in self.clients
            if (partition := client.config.file.partitions.get(str(client.config.partition)))
            and underlying.upper() in map(str.upper, partition.classes)
        ]
        return Api(owners or self.clients, self.as_json)

    def of_option(self, name: str) -> "Api":
        """The partition that has it, by its product ID or its symbol."""
        if not name.isdecimal() or len(name) > 10:
            return self.of_class(_root_of(name))
        number = (int(name) - 1) // IDS_PER_PARTITION + 1
        return Api([each for each in self.clients if each.config.partition == number] or self.clients, self.as_json)

    def show(self, method: str, path: str, body: object = None) -> None:
        """Every partition is asked, even if one fails. One that lacks what was named is no fault if another has it."""
        answers: dict[int, Any] = {}
        failures: dict[int, VenueError] = {}
        for client in self.clients:
            try:
                if path not in OF_ONE_PROCESS:
                    client.find_leader()
                answers[client.config.partition] = client.call(method, path, body)
            except VenueError as error:
                failures[client.config.partition] = error
        self._print(answers)
        faults = {number: error for number, error in failures.items() if not isinstance(error, NotFound)}
        if faults and len(self.clients) > 1:
            raise VenueError("; ".join(f"partition {number}: {error}" for number, error in faults.items()))
        if not answers:
            raise next(iter(failures.values()))

    def _print(self, answers: dict[int, Any]) -> None:
        several = len(self.clients) > 1
        if self.as_json and answers:
            click.echo(json.dumps(answers if several else next(iter(answers.values())), indent=2))
            return
        for number, answer in answers.items():
            if several:
                click.echo(f"partition {number}:")
            _print(answer)


def _print(answer: Any) -> None:
    if isinstance(answer, list):
        print_table([{key: _cell(key, value) for key, value in row.items()} for row in answer])
        return
    for key, value in answer.items():
        if isinstance(value, list) and value and isinstance(value[0], dict):
            click.echo(f"{key}:")
            _print(value)
        elif key == "changes":
            click.echo("\n".join(value) or "nothing has changed")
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

    The address and the token come from the venue file, and a standby that has taken over is found by itself. Without
    --partition, a command goes to the partition that it concerns, or else to all. These options go before the command.
    """
    try:
        parts = venue_parts(config, partition)
    except InputError as error:
        if not (url and token):
            raise InputError(f"{error}. To reach a running venue without it, give --url and --token") from None
        parts = venue_parts(None, None)
    context.obj = Api([AdminClient(each, url, token) for each in (parts[:1] if url else parts)], as_json)


def _add_simple(name: str, method: str, path: str, text: str, argument: str = "") -> None:
    def run(api: Api, /, value: str = "") -> None:
        (api.of_class(value) if argument == "CLASS" else api).show(method, path.format(quote(value, safe="")))

    command = click.pass_obj(run)
    admin.command(name, help=text)(click.argument("value", metavar=argument)(command) if argument else command)


def _add_for_option(name: str, method: str, path: str, text: str) -> None:
    @admin.command(name, help=text)
    @click.argument("words", metavar="SYMBOL|PRODUCT", nargs=-1, required=True)
    @click.pass_obj
    def run(api: Api, words: tuple[str, ...]) -> None:
        option = "".join(words)
        api.of_option(option).show(method, path.format(quote(option, safe="")))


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
_add_simple("reload", "POST", "/api/reload", "Apply the venue file, all or nothing, and say what changed.")
_add_simple("snapshot", "POST", "/api/snapshot", "Take a snapshot now.")
_add_for_option("book", "GET", "/api/books/{}", "Show an option's price ladder.")
_add_for_option(
    "delist", "DELETE", "/api/series/{}", "Delist an option, and cancel all interest in it and in its strategies."
)

_offset_option = click.option("--offset", type=click.IntRange(0), default=0, help="Skip this many; a page has 200.")


@admin.command()
@click.argument("underlying", metavar="[CLASS]", default="")
@_offset_option
@click.pass_obj
def books(api: Api, underlying: str, offset: int) -> None:
    """Show each option's best prices, here and away."""
    api.of_class(underlying).show("GET", f"/api/books?class={quote(underlying, safe='')}&offset={offset}")


@admin.command()
@click.argument("underlying", metavar="CLASS")
@click.argument("option", metavar="[SYMBOL|PRODUCT]", nargs=-1)
@click.pass_obj
def force(api: Api, underlying: str, option: tuple[str, ...]) -> None:
    """Open a class's options, or one of them, without waiting for a quote."""
    path = f"/api/classes/{quote(underlying, safe='')}/force?option={quote(''.join(option), safe='')}"
    api.of_class(underlying).show("POST", path)


@admin.command("list")
@click.argument("symbol", nargs=-1, required=True)
@click.option("--class", "underlying", default="", help="Its class, if that is not its root.")
@click.pass_obj
def list_series(api: Api, symbol: tuple[str, ...], underlying: str) -> None:
    """List a series by its OCC symbol, such as XYZ270716C00020000."""
    text = " ".join(symbol)
    api.of_class(underlying or _root_of(text)).show("POST", "/api/series", {"symbol": text, "underlying": underlying})


def _root_of(symbol: str) -> str:
    try:
        return from_symbol(symbol).root
    except ValueError:
        return ""  # the venue will say what is wrong with it


@admin.command()
@click.argument("mpid")
@click.argument("order", metavar="ID")
@click.pass_obj
def cancel(api: Api, mpid: str, order: str) -> None:
    """Cancel one order, by its MPID and its id. On FIX that is its OrderID, or any ClOrdID that it has had."""
    api.show("DELETE", f"/api/members/{quote(mpid, safe='')}/orders/{quote(order, safe='')}")


@admin.command()
@click.argument("mpid")
@click.option("--order", default="", metavar="ID", help="Only the order with this id or ClOrdID.")
@_offset_option
@click.pass_obj
def orders(api: Api, mpid: str, order: str, offset: int) -> None:
    """Show an MPID's open orders, from either protocol."""
    api.show("GET", f"/api/members/{quote(mpid, safe='')}/orders?offset={offset}&order={quote(order, safe='')}")


@admin.command()
@click.argument("mpid")
@_offset_option
@click.pass_obj
def positions(api: Api, mpid: str, offset: int) -> None:
    """Show what an MPID has traded in each option."""
    api.show("GET", f"/api/members/{quote(mpid, safe='')}/positions?offset={offset}")


_trade_argument = click.argument("trade", type=click.IntRange(1))
_reason_option = click.option("--reason", required=True, help="For the audit trail.")
_day_option = click.option(
    "--day", type=click.IntRange(1), metavar="N", help="The trade's day, if it was the one before."
)


@admin.command()
@_trade_argument
@_reason_option
@_day_option
@click.pass_obj
def bust(api: Api, trade: int, reason: str, day: int | None) -> None:
    """Bust a trade, by its ID on ToM. A complex trade's other legs go with it."""
    _of_one_partition(api, "trade IDs").show("POST", f"/api/trades/{trade}/bust", {"reason": reason, "day": day})


@admin.command()
@_trade_argument
@click.option("--price", type=parse_dollars, metavar="DOLLARS", help="Its new price.")
@click.option("--size", type=int, help="Its new, smaller size.")
@_reason_option
@_day_option
@click.pass_obj
def adjust(api: Api, trade: int, price: int | None, size: int | None, reason: str, day: int | None) -> None:
    """Change a trade's price, or reduce its size. A price past an order's limit is taken, with a warning."""
    body = {"price": price, "size": size, "reason": reason, "day": day}
    _of_one_partition(api, "trade IDs").show("POST", f"/api/trades/{trade}/adjust", body)


def _of_one_partition(api: Api, numbers: str) -> Api:
    if len(api.clients) > 1:
        raise click.UsageError(f"{numbers} are a partition's own, so give --partition")
    return api


@admin.command("set")
@click.argument("underlying", metavar="CLASS")
@click.argument("changes", metavar="[KEY VALUE]...", nargs=-1)
@click.pass_obj
def set_settings(api: Api, underlying: str, changes: tuple[str, ...]) -> None:
    """Show a class's settings in force, after any changes."""
    if len(changes) % 2:
        raise click.UsageError("give a value for each key, such as: set XYZ response_ms 200")
    api.of_class(underlying).show(
        "PATCH" if changes else "GET",
        f"/api/classes/{quote(underlying, safe='')}?all",
        dict(zip(changes[::2], changes[1::2])) or None,
    )


@admin.command()
@click.argument("route", type=click.IntRange(0))
@click.argument("filled", type=int)
@click.pass_obj
def settle(api: Api, route: int, filled: int) -> None:
    """Answer a route in its router's place, once you know how much it filled."""
    _of_one_partition(api, "route numbers").show("POST", f"/api/routes/{route}/settle", {"filled": filled})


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
    for client in api.clients:
        client.find_leader()
        click.echo(f"{client.url.rstrip('/')}/#token={quote(client.token, safe='')}")
