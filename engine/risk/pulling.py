"""Taking interest off the books in bulk.

A large pull takes effect at once, and is carried out in slices. None of it may trade meanwhile, so a rule is handed
a book or an order by `option_named`, `book_named`, `order_named` or `visit`, which first take out what is left of it.
"""

from primebook.terms import TimeInForce

from ..events import QuotesPulled
from ..state.book import Book
from ..state.chores import Chore, Pull
from ..state.exchange import Exchange
from ..state.member import Member
from ..state.option import Option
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
        visit(exchange, book)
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


def option_named(exchange: Exchange, id: int) -> Option | None:
    option = exchange.options.get(id)
    visit(exchange, option)
    return option


def book_named(exchange: Exchange, id: int, is_complex: bool) -> Book | None:
    book = exchange.book(id, is_complex)
    visit(exchange, book)
    return book


def order_named(exchange: Exchange, member: str, id: int) -> Order | None:
    """Return it only if it has not been cancelled."""
    order = exchange.member(member).orders.get(id)
    if order is not None:
        visit(exchange, order.side.book)
    return None if order is None or order.cancelled else order


def visit(exchange: Exchange, book: Book | None) -> None:
    """Clear pulled interest from all that may trade because of this book: its legs, and the auction that holds it."""
    if book is None or not exchange.chores.pulls:
        return
    legs: list[Book] = [leg.option for leg in book.legs] if isinstance(book, Strategy) else []
    for each in [*legs, book]:
        _clear(exchange, each)
    auction = book.holder
    if auction is not None and auction.book is not book and not exchange.legacy.pulls_linger_in_auctions:
        visit(exchange, auction.book)


def _clear(exchange: Exchange, book: Book) -> None:
    for pending in exchange.chores.pulls:
        quote = None if book.is_complex else pending.member.quotes_by_option.get(book.id)
        if quote is not None and book.option_class.underlying in pending.underlyings:
            _cancel_old_sides(exchange, pending, quote)
        if pending.orders and (orders := pending.orders.get(book)):
            for order in orders:
                withdraw(exchange, order, pending.cause)
            orders.clear()
