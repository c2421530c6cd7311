"""The feed messages that describe the market as it stands. Publishing and refreshing both use them."""

from typing import Final

from primebook.engine.events import Best, Listed
from primebook.engine.state.book import BookSide
from primebook.engine.state.option import Option
from primebook.engine.terms import Phase
from primebook.wire import feeds
from primebook.wire.layout import layout_of
from primebook.wire.reference import Hours, series_fields, session_of

SECOND: Final = 1_000_000_000
COMPACT_MAX: Final = 0xFFFF

_ONE_SIDE: Final = layout_of(feeds.Bid).struct.pack
_ONE_SIDE_WIDE: Final = layout_of(feeds.WideBid).struct.pack
_BOTH_SIDES: Final = layout_of(feeds.BothSides).struct.pack
_BOTH_SIDES_WIDE: Final = layout_of(feeds.BothSidesWide).struct.pack


def series(nanoseconds: int, listed: Listed, hours: Hours, today: str) -> bytes:
    fields = series_fields(listed.series, listed.ticks, listed.priority_width, listed.active, hours, today)
    return feeds.Series(nanoseconds, listed.series.id, *fields).encode()


def system_state(nanoseconds: int, protocol: str, day: int, open: bool) -> bytes:
    return feeds.SystemState(nanoseconds, protocol, session_of(day), "S" if open else "C").encode()


def underlying_status(time: int, underlying: str, halted: bool) -> bytes:
    expected = divmod(0 if halted else time, SECOND)
    return feeds.UnderlyingStatus(time % SECOND, underlying, "H" if halted else "R", "M", *expected).encode()


def one_side(nanoseconds: int, product: int, buys: bool, best: Best, halted: bool) -> bytes:
    price, size, condition = best.price, best.size, _condition(best, halted)
    if price <= COMPACT_MAX and size <= COMPACT_MAX:
        code = (b"h" if buys else b"i") if best.customer_led else (b"B" if buys else b"O")
        return _ONE_SIDE(code, nanoseconds, product, price, size, best.customer_size, condition)
    code = (b"j" if buys else b"k") if best.customer_led else (b"W" if buys else b"A")
    return _ONE_SIDE_WIDE(code, nanoseconds, product, *_wide(best, halted))


def both_sides(nanoseconds: int, product: int, bid: Best, offer: Best, halted: bool) -> bytes:
    if max(max(bid.price, bid.size), max(offer.price, offer.size)) > COMPACT_MAX:
        return _BOTH_SIDES_WIDE(b"D", nanoseconds, product, *_wide(bid, halted), *_wide(offer, halted))
    return _BOTH_SIDES(
        b"d",
        nanoseconds,
        product,
        bid.price,
        bid.size,
        bid.customer_size,
        _condition(bid, halted),
        offer.price,
        offer.size,
        offer.customer_size,
        _condition(offer, halted),
    )


def top_of(nanoseconds: int, option: Option) -> bytes:
    return both_sides(
        nanoseconds,
        option.id,
        published(option.bids),
        published(option.offers),
        option.option_class.phase is Phase.HALTED,
    )


def published(side: BookSide) -> Best:
    price = side.published_price if side.published_size else 0
    return Best(price, side.published_size, side.published_customer_size, side.published_public, False)


def capped(size: int) -> int:
    """A level can hold more than a size field can say."""
    return min(size, 0xFFFF_FFFF)


def _wide(best: Best, halted: bool) -> tuple[int, int, int, bytes]:
    return best.price * 100, capped(best.size), capped(best.customer_size), _condition(best, halted)


def _condition(best: Best, halted: bool) -> bytes:
    return b"T" if halted else b"B" if best.public else b"A"
