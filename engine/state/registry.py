"""515A(a)(2): an option is in at most one auction at a time, of whatever kind. Nothing queues."""

from ..events import AuctionStarted
from ..failures import Check, Failure
from ..terms import MILLISECOND, AuctionKind, Reason
from .auction import Auction
from .book import BookSide
from .exchange import Exchange
from .option import Option
from .timers import Timer


def free_check(exchange: Exchange, options: list[Option]) -> Failure | None:
    for option in options:
        if option.holder is not None:
            return in_progress(exchange, Check.AUCTION_RUNNING, option.holder)
    return None


def in_progress(exchange: Exchange, check: Check, timer: Timer) -> Failure:
    return Failure(Reason.AUCTION_IN_PROGRESS, check, -((exchange.now - timer.due) // MILLISECOND))


def hold(exchange: Exchange, auction: Auction) -> None:
    """Start an auction's timer, and hold all its options."""
    if free_check(exchange, auction.held) is not None:
        raise RuntimeError(f"auction {auction.id} would hold an option that is already held")
    for option in auction.held:
        option.holder = auction
    auction.book.auction = auction
    exchange.timers.start(auction)


def release(exchange: Exchange, auction: Auction) -> None:
    for option in auction.held:
        option.holder = None
        exchange.mark_changed(option)
    auction.book.auction = None
    exchange.timers.stop(auction)


def announce(exchange: Exchange, auction: Auction, price: int, matched: int) -> None:
    """Hold the auction's options, and send the request for responses."""
    hold(exchange, auction)
    book, agency = auction.book, auction.agency
    bid, offer = _national(book.bids), _national(book.offers)
    if auction.kind is AuctionKind.COMPLEX_PRIME:
        bid, offer = exchange.strategies[book.id].implied(book.offers), exchange.strategies[book.id].implied(book.bids)
    exchange.events.append(
        AuctionStarted(
            auction.id,
            auction.kind,
            book.id,
            agency.side.name,
            auction.size,
            price,
            agency.party(),
            bid,
            offer,
            auction.due,
            matched,
        )
    )


def _national(side: BookSide) -> int | None:
    price = side.national()
    return None if price == side.missing else price
