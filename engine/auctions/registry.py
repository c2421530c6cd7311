"""515A(a)(2): an option is in at most one auction at a time, of whatever kind. Nothing queues."""

from engine.auctions.auction import Auction
from engine.exchange import Exchange
from engine.market import Option


def is_free(options: list[Option]) -> bool:
    return all(option.holder is None for option in options)


def hold(exchange: Exchange, auction: Auction) -> None:
    """Start an auction's timer, and hold all its options."""
    if not is_free(auction.held):
        raise RuntimeError(f"auction {auction.id} would hold an option that is already held")
    for option in auction.held:
        option.holder = auction
    auction.book.auction = auction
    exchange.timers.start(auction)


def release(exchange: Exchange, auction: Auction) -> None:
    for option in auction.held:
        option.holder = None
        exchange.touch(option)
    auction.book.auction = None
    exchange.timers.stop(auction)
