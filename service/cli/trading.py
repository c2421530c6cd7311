"""The commands that join a running venue as a member would."""

from contextlib import suppress
from typing import get_args

import click
import msgspec
import uvloop

from config.schema import Feeds
from primebook import FeedSubscriber
from primebook.subscriber import Feed
from primebook.wire import feeds
from service.describe import as_record, clock_time, feed_line, series_name

computer_id_option = click.option(
    "--computer-id", default="DEMO", envvar="PRIMEBOOK_COMPUTER_ID", show_envvar=True, help="The login's secret."
)


@click.command()
@click.argument("feed", type=click.Choice(get_args(Feed), case_sensitive=False), default="ais")
@click.option("--address", metavar="HOST:PORT", multiple=True, help="The feed's TCP port. Default: the demo venue's.")
@click.option("--udp", metavar="HOST:PORT", multiple=True, help="Read datagrams here: give the A and the B copy.")
@click.option("--interface", default="127.0.0.1", show_default=True, help="Where to join multicast groups.")
@click.option("--username", default="FEED1", show_default=True)
@computer_id_option
@click.option("--from", "start", type=click.IntRange(0), default=0, metavar="N", help="Begin at message N of the day.")
@click.option("--count", type=click.IntRange(1), metavar="N", help="Stop after N messages.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON lines, with prices in cents.")
def listen(
    feed: Feed,
    address: tuple[str, ...],
    udp: tuple[str, ...],
    interface: str,
    username: str,
    computer_id: str,
    start: int,
    count: int | None,
    as_json: bool,
) -> None:
    """Print a feed: ais (auctions and routes; the default), tom (best prices and trades) or ctom (strategies)."""
    try:
        addresses = address or f"127.0.0.1:{Feeds().port(feed)}"
        subscriber = FeedSubscriber(
            feed, addresses, username, computer_id, from_sequence=start, udp=udp, interface=interface
        )
    except ValueError as error:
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
                click.echo(f"{clock_time(time) if time else '':15} {feed_line(message, names)}")
            printed += 1
            if printed == count:
                return
