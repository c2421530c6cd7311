"""The feed messages that describe the market as it stands. Publishing and refreshing both use them."""

from typing import Final

from librt.strings import BytesWriter

from primebook.engine.events import Best, Listed
from primebook.engine.state.book import BookSide
from primebook.engine.state.option import Option, OptionClass
from primebook.engine.terms import Phase
from primebook.wire import feeds
from primebook.wire.generated import write_feeds as write
from primebook.wire.layout import Message
from primebook.wire.reference import Hours, series_fields, session_of

SECOND: Final = 1_000_000_000
COMPACT_MAX: Final = 0xFFFF


def series(nanoseconds: int, listed: Listed, hours: Hours, today: str) -> Message:
    fields = series_fields(listed.series, listed.ticks, listed.priority_width, listed.active, hours, today)
    return feeds.Series(nanoseconds, listed.series.id, *fields)


def system_state(nanoseconds: int, protocol: str, day: int, open: bool) -> Message:
    return feeds.SystemState(nanoseconds, protocol, session_of(day), "S" if open else "C")


def underlying_status(time: int, option_class: OptionClass) -> Message:
    rotation, status, expected = option_class.rotation, "R", time
    if option_class.phase is Phase.HALTED:
        status, expected = "H", 0
    elif rotation is not None:
        status, expected = "R" if rotation.is_reopening else "O", rotation.due
    reason = "A" if status == "O" else "M"
    return feeds.UnderlyingStatus(time % SECOND, option_class.underlying, status, reason, *divmod(expected, SECOND))


def is_stopped(option: Option) -> bool:
    """ToM has one condition for a halt and for pre-open. A top with any other says that the option is open."""
    return option.is_pre_open or option.option_class.phase is Phase.HALTED


def one_side(out: BytesWriter, nanoseconds: int, product: int, buys: bool, best: Best, halted: bool) -> None:
    price, size, customer_size = best.price, capped(best.size), capped(best.customer_size)
    condition = _condition(best, halted)
    if not _is_compact(best):
        bid = write.wide_customer_bid if best.customer_led else write.wide_bid
        offer = write.wide_customer_offer if best.customer_led else write.wide_offer
        (bid if buys else offer)(out, nanoseconds, product, price, size, customer_size, condition)
    elif best.customer_led and buys:
        write.customer_bid(out, nanoseconds, product, price, size, customer_size, condition)
    elif best.customer_led:
        write.customer_offer(out, nanoseconds, product, price, size, customer_size, condition)
    elif buys:
        write.bid(out, nanoseconds, product, price, size, customer_size, condition)
    else:
        write.offer(out, nanoseconds, product, price, size, customer_size, condition)


def both_sides(out: BytesWriter, nanoseconds: int, product: int, bid: Best, offer: Best, halted: bool) -> None:
    if _is_compact(bid) and _is_compact(offer):
        write.both_sides(
            out,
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
    else:
        write.both_sides_wide(out, nanoseconds, product, *_wide(bid, halted), *_wide(offer, halted))


def top_of(out: BytesWriter, nanoseconds: int, option: Option) -> None:
    both_sides(out, nanoseconds, option.id, published(option.bids), published(option.offers), is_stopped(option))


def published(side: BookSide) -> Best:
    price = side.published_price if side.published_size else 0
    return Best(price, side.published_size, side.published_customer_size, side.published_public, False)


def capped(size: int) -> int:
    """A level can hold more than a size field can say."""
    return min(size, 0xFFFF_FFFF)


def _is_compact(best: Best) -> bool:
    return best.price <= COMPACT_MAX and best.size <= COMPACT_MAX


def _wide(best: Best, halted: bool) -> tuple[int, int, int, str]:
    return best.price, capped(best.size), capped(best.customer_size), _condition(best, halted)


def _condition(best: Best, halted: bool) -> str:
    return "T" if halted else "B" if best.public else "A"
