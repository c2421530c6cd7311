"""Last-value refresh. The values come from the engine's own state, so there is no cache to go stale."""

from collections.abc import Iterator

from librt.strings import BytesWriter

from primebook.engine.complex.order_entry import strategy_listing
from primebook.engine.day.listing import listing
from primebook.engine.terms import Phase
from primebook.wire import feeds
from primebook.wire.codec import encode

from . import messages, strategies
from .channel import SECOND, Channel
from .publisher import Publisher


def last_values(publisher: Publisher, channel: Channel, type: str) -> Iterator[tuple[int, bytes]]:
    """Each message with the sequence number it had on the feed. Trading may go on between two of them."""
    exchange, time = publisher.exchange, publisher.exchange.now
    nanoseconds = time % SECOND
    yield channel.stream.last, encode(feeds.SystemTime(time // SECOND))
    if type == "S":
        state = messages.system_state(nanoseconds, channel.protocol, exchange.day, exchange.phase is Phase.OPEN)
        yield channel.sequence_of("S", 0), encode(state)
    elif type == "U":
        for underlying, option_class in list(exchange.classes.items()):
            if option_class.phase is Phase.HALTED or option_class.rotation or underlying in channel.latest["U"]:
                yield channel.sequence_of("U", underlying), encode(messages.underlying_status(time, option_class))
    elif type == "P":
        for option in list(exchange.options.values()):
            series = messages.series(nanoseconds, listing(option), publisher.hours, exchange.date)
            yield channel.sequence_of("P", option.id), encode(series)
    elif type == "Q":
        for option in list(exchange.options.values()):
            top = BytesWriter()
            messages.top_of(top, nanoseconds, option)
            yield channel.sequence_of_top(option.id), top.getvalue()
    elif type == "C":
        for strategy in list(exchange.strategies.values()):
            yield (
                channel.sequence_of("C", strategy.id),
                encode(strategies.definition(nanoseconds, strategy_listing(strategy))),
            )
    elif type == "T":
        for strategy in list(exchange.strategies.values()):
            yield channel.sequence_of("T", strategy.id), encode(strategies.both_sides(nanoseconds, strategy))
