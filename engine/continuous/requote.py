"""The commonest command of all: a standing quote moves, and nothing trades.

It has the same result as taking the old sides out and entering the new, but keeps their orders and, at an unchanged
price, their levels.
"""

from ..commands import QuoteEntry, Quotes
from ..risk.checks import book_protection_check, trading_check
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.order import Order
from ..state.ticks import on_tick
from ..terms import MAX_SIZE, Kind


def try_in_place(
    exchange: Exchange, member: Member, command: Quotes, first_serial: int, bid_index: int, offer_index: int
) -> bool:
    """Returns False, having changed nothing, if there is more to this two-sided quote than a move."""
    new_bid, new_offer = command.entries[bid_index], command.entries[offer_index]
    quote = member.quotes_by_option.get(new_bid.option)
    if quote is None or quote.option.holder is not None or trading_check(exchange, quote.option.option_class):
        return False
    bid, offer, bid_price, offer_price = quote.bid, quote.offer, new_bid.price, new_offer.price
    if bid is None or offer is None or bid_price is None or offer_price is None or bid_price >= offer_price:
        return False
    if not _would_rest(bid, bid_price, new_bid) or not _would_rest(offer, offer_price, new_offer):
        return False
    _move(bid, command.id, bid_index, first_serial, bid_price, new_bid.size)
    _move(offer, command.id, offer_index, first_serial, offer_price, new_offer.size)
    exchange.mark_changed(quote.option)
    return True


def _would_rest(old: Order, price: int, new: QuoteEntry) -> bool:
    """Whether the new side passes every check, and neither it nor the old one reaches another market."""
    side = old.side
    far, option_class = side.opposite(), side.book.option_class
    return (
        not old.managed
        and option_class.min_quote_size <= new.size <= MAX_SIZE
        and on_tick(option_class.ticks, price)
        and not side.reaches(price, far.best_of(far.best_price(), far.away))
        and book_protection_check(old.member, Kind.QUOTE, side, new.size, price) is None
    )


def _move(order: Order, id: int, index: int, first_serial: int, price: int, size: int) -> None:
    order.id, order.index = id, index
    order.serial = order.place = first_serial + index
    order.side.requeue(order, price, size)
