"""Rule 517: market makers' standing quotes."""

from typing import final

from mypy_extensions import mypyc_attr

from primebook.terms import Origin, Side

from ..auctions.ending import receive
from ..commands import CancelQuote, QuoteEntry, Quotes
from ..failures import Fault
from ..risk.checks import book_protection_check, size_check, tick_check, trading_check
from ..risk.protection import enforce_arm
from ..risk.pulling import cancel_sides, option_named
from ..state.exchange import Exchange
from ..state.member import QUOTES, Member
from ..state.option import Option
from ..state.order import Order, Quote
from ..terms import Cause, Kind, Reason
from . import prefetch, requote


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class _Entry:
    def __init__(self, entries: list[QuoteEntry], index: int) -> None:
        entry = entries[index]
        self.index = index
        self.option = entry.option
        self.buys = entry.side is Side.BUY
        self.withdraws = entry.price is None
        self.price = entry.price or 0
        self.size = entry.size


def bulk_quote(exchange: Exchange, command: Quotes) -> None:
    member, id, entries = exchange.member(command.member), command.id, command.entries
    first_serial = exchange.last_serial + 1
    exchange.last_serial += len(entries)
    exchange.accept(member.name, id, first_serial)
    if prefetch.is_worthwhile(member, entries):
        prefetch.prefetch(member, entries)
    position = 0
    while position < len(entries):
        option = option_named(exchange, entries[position].option)
        if not _is_two_sided(entries, position):
            _quote(exchange, member, id, first_serial, option, [_Entry(entries, position)])
            position += 1
            continue
        bid, offer = (position, position + 1) if entries[position].side is Side.BUY else (position + 1, position)
        if not requote.try_in_place(exchange, member, command, first_serial, bid, offer):
            _quote(exchange, member, id, first_serial, option, [_Entry(entries, bid), _Entry(entries, offer)])
        position += 2


def _is_two_sided(entries: list[QuoteEntry], position: int) -> bool:
    """Whether the entry at `position` and the next make one quote."""
    if position + 1 == len(entries):
        return False
    entry, other = entries[position], entries[position + 1]
    return other.option == entry.option and other.side is not entry.side


def _quote(
    exchange: Exchange, member: Member, id: int, first_serial: int, option: Option | None, sides: list[_Entry]
) -> None:
    quote = member.quotes_by_option.get(sides[0].option)
    fault = Reason.UNKNOWN_INSTRUMENT if option is None else _check(exchange, member, option, sides)
    if fault is not None:
        for entry in sides:
            exchange.reject(member.name, id, fault, entry.index)
    if option is None or (quote is None and fault is Reason.CLOSED):
        return
    if quote is None:
        quote = new_quote(member, option)
    auction = option.holder
    if auction is not None and auction.is_priority_maker(member) and not exchange.legacy.requote_loses_tier:
        auction.requoting = member  # 517(b)(1)(i)(D)(2): if this quote ends the auction, the old one sets the tier
    for entry in sides:
        _remove(exchange, quote.get(entry.buys), rejected=fault is not None)
    if fault is None:
        _enter_sides(exchange, member, id, first_serial, quote, sides)
    if auction is not None:
        auction.requoting = None


def _enter_sides(
    exchange: Exchange, member: Member, id: int, first_serial: int, quote: Quote, sides: list[_Entry]
) -> None:
    option = quote.option
    for entry in sides:
        if entry.withdraws:
            continue
        if member.locks and member.locks.get(option.option_class.underlying, 0) & QUOTES:  # its bid has just tripped it
            exchange.reject(member.name, id, Reason.QUOTE_PROTECTION, entry.index)
            continue
        side = option.bids if entry.buys else option.offers
        order = Order(member, id, first_serial + entry.index, Kind.QUOTE, Origin.MM, side, entry.size, entry.price)
        order.index = entry.index
        _enter(exchange, quote, order)


def _check(exchange: Exchange, member: Member, option: Option, sides: list[_Entry]) -> Fault | None:
    option_class, quoted = option.option_class, [entry for entry in sides if not entry.withdraws]
    fault: Fault | None = trading_check(exchange, option_class)
    for entry in quoted:
        fault = fault or size_check(entry.size, option_class.min_quote_size)
    for entry in quoted:
        fault = fault or tick_check(option_class.ticks, entry.price)
    for entry in quoted:
        side = option.bids if entry.buys else option.offers
        fault = fault or book_protection_check(member, Kind.QUOTE, side, entry.size, entry.price)
    return fault


def new_quote(member: Member, option: Option) -> Quote:
    quote = Quote(option)
    member.quotes_by_option.add(quote)
    member.quotes.setdefault(option.option_class.underlying, []).append(quote)
    return quote


def _remove(exchange: Exchange, old: Order | None, rejected: bool) -> None:
    """An old side goes quietly when it is replaced, and with a notice when its replacement was rejected."""
    if old is None:
        return
    if rejected:
        exchange.cancel(old, Cause.BAD_REPLACEMENT)
    else:
        exchange.remove_from_book(old)
        old.left = 0
        exchange.release_if_done(old)


def _enter(exchange: Exchange, quote: Quote, order: Order) -> None:
    buys = order.side.buys
    other = quote.get(not buys)
    if other is not None and order.side.reaches(order.limit, other.limit):
        exchange.cancel(other, Cause.SELF_CROSS)
    receive(exchange, order)
    # Only now is the side part of the quote: it gave no priority in an auction that it ended.
    if order.left:
        order.quote = quote
        quote.put(buys, order)
    enforce_arm(exchange)


def cancel_quote(exchange: Exchange, command: CancelQuote) -> None:
    member, option = exchange.member(command.member), option_named(exchange, command.option)
    quote = None if option is None else member.quotes_by_option.get(option.id)
    if quote is None or (quote.bid is None and quote.offer is None):
        exchange.reject(member.name, command.id, Reason.UNKNOWN_ORDER)
        return
    exchange.accept(member.name, command.id)
    cancel_sides(exchange, quote, Cause.REQUESTED)
