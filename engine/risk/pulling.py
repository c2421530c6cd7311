"""Taking interest off the books in bulk.

A large pull takes effect at once, and is carried out in slices. Meanwhile `clear` takes what is left of it out of a
book before anything else happens there, so none of it trades.
"""

from primebook.terms import TimeInForce

from .. import commands
from ..commands import Command
from ..events import QuotesPulled
from ..state.book import Book
from ..state.chores import Chore, Pull
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.order import Order, Quote
from ..state.strategy import Strategy
from ..terms import Cause


def cancel_sides(exchange: Exchange, quote: Quote, cause: Cause) -> bool:
    """Returns whether there was anything to cancel."""
    bid, offer = quote.bid, quote.offer
    if bid is not None:
        exchange.cancel(bid, cause)
    if offer is not None:
        exchange.cancel(offer, cause)
    return bid is not None or offer is not None


def withdraw(exchange: Exchange, order: Order, cause: Cause) -> None:
    """An order that is being auctioned runs its course, but nothing of it will rest."""
    if order.is_auctioned():
        order.time_in_force = TimeInForce.IOC
    else:
        exchange.cancel(order, cause)


def day_orders(member: Member) -> list[Order]:
    return [order for order in member.orders.values() if order.time_in_force is not TimeInForce.GTC]


def cancel_all(exchange: Exchange, member: Member, underlyings: list[str], orders: list[Order], cause: Cause) -> Chore:
    """Nothing may trade until it is done. The owner is told once for each class in which it had quotes."""
    for underlying in underlyings:
        found = False
        for quote in member.quotes.get(underlying, []):
            found = cancel_sides(exchange, quote, cause) or found
            yield 1
        if found:
            exchange.events.append(QuotesPulled(member.name, underlying, cause))
    for order in orders:
        withdraw(exchange, order, cause)
        yield 1


def pull(exchange: Exchange, member: Member, orders: list[Order], cause: Cause) -> None:
    """All of a member's quotes, and these of its orders, while trading goes on."""
    underlyings = list(member.quotes)
    if not begin_if_large(exchange, member, underlyings, orders, cause):
        sum(cancel_all(exchange, member, underlyings, orders, cause))
        return
    for underlying in underlyings:
        if any(quote.bid is not None or quote.offer is not None for quote in member.quotes[underlying]):
            exchange.events.append(QuotesPulled(member.name, underlying, cause))


def begin_if_large(
    exchange: Exchange, member: Member, underlyings: list[str], orders: list[Order], cause: Cause
) -> bool:
    quotes = [member.quotes.get(underlying, []) for underlying in underlyings]
    if not exchange.chores.is_large(sum([len(each) for each in quotes]) + len(orders)):
        return False
    pending = Pull(member, cause, exchange.last_serial, underlyings)
    for order in orders:
        pending.orders.setdefault(order.side.book, []).append(order)
    exchange.chores.pulls.append(pending)
    exchange.chores.put_off(_carry_out(exchange, pending, quotes))
    for book in exchange.changed_books():  # in which this very command may trade again
        clear(exchange, book)
    return True


def _carry_out(exchange: Exchange, pending: Pull, quotes: list[list[Quote]]) -> Chore:
    for in_class in quotes:
        for quote in in_class:
            _cancel_old_sides(exchange, pending, quote)
            yield 1
    for book in list(pending.orders):
        orders = pending.orders.get(book, [])
        orders.reverse()
        while orders:
            withdraw(exchange, orders.pop(), pending.cause)
            yield 1
    exchange.chores.pulls.remove(pending)


def _cancel_old_sides(exchange: Exchange, pending: Pull, quote: Quote) -> None:
    for side in (quote.bid, quote.offer):
        if side is not None and side.serial <= pending.last_serial:
            exchange.cancel(side, pending.cause)


def clear(exchange: Exchange, book: Book | None) -> None:
    """For a strategy, its legs too."""
    if book is None or not exchange.chores.pulls:
        return
    if isinstance(book, Strategy):
        for leg in book.legs:
            clear(exchange, leg.option)
    for pending in exchange.chores.pulls:
        quote = None if book.is_complex else pending.member.quotes_by_option.get(book.id)
        if quote is not None and book.option_class.underlying in pending.underlyings:
            _cancel_old_sides(exchange, pending, quote)
        if pending.orders and (orders := pending.orders.get(book)):
            for order in orders:
                withdraw(exchange, order, pending.cause)
            orders.clear()


def clear_for(exchange: Exchange, command: Command) -> None:
    """The books that a command names. A bulk quote and a complex order clear their own as they come to them."""
    order: Order | None = None
    if isinstance(command, (commands.NewOrder, commands.AwayQuote, commands.CancelQuote)):
        clear(exchange, exchange.options.get(command.option))
    elif isinstance(command, commands.PairedOrder):
        clear(exchange, exchange.book(command.option, command.complex))
    elif isinstance(command, commands.Respond):
        clear(exchange, exchange.book(command.instrument, command.complex))
        order = None if command.replaces is None else exchange.member(command.member).orders.get(command.replaces)
    elif isinstance(command, (commands.Cancel, commands.Replace, commands.OperatorCancel)):
        order = exchange.member(command.member).orders.get(command.target)
    elif isinstance(command, commands.AwayReport) and command.route in exchange.routes:
        order = exchange.routes[command.route].order
    if order is not None:
        clear(exchange, order.side.book)
