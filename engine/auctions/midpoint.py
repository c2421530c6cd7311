"""515A(a)(2)(iii)(F), (G): the price at which a sell that ended the auction takes part in it."""

from typing import final

from ..state.auction import Auction
from ..state.order import Order
from ..terms import Bound


@final
class EndingSell:
    def __init__(self, order: Order, price: int, between: tuple[int, int], bound: Bound | None) -> None:
        self.order = order
        self.price = price
        self.between = between
        self.bound = bound


def at_midpoint(auction: Auction, sell: Order) -> EndingSell:
    """Between the best response and the national bid or its own limit, but never below that limit or a bid."""
    own = auction.agency.side
    response = auction.responses.best_price() if auction.responses.levels else auction.stop
    national_bid = own.national()
    anchor = national_bid if sell.side.reaches(sell.limit, national_bid) else sell.limit
    half = abs(response - anchor) // 2  # so a half cent rounds toward the anchor
    price = anchor + half if response > anchor else anchor - half
    bound: Bound | None = None
    away_bid = own.missing if sell.iso else own.away
    for floor, name in [(sell.reach(), Bound.OWN_LIMIT), (own.best_price(), Bound.BOOK), (away_bid, Bound.AWAY)]:
        if own.better(floor, price):
            price, bound = floor, name
    return EndingSell(sell, price, (response, anchor), bound)
