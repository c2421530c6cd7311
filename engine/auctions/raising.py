"""Only a PRIME's agency order, being stopped, may buy below the away bid. For any other buyer, responses are raised."""

from ..matching.tiers import Pool
from ..state.auction import Auction
from ..state.book import unbook
from ..state.exchange import Exchange
from ..state.order import place_of
from ..terms import Bound


def raise_responses(exchange: Exchange, auction: Auction) -> None:
    """Move the responses below the away bid up to it, even past the stop. They keep their places in time."""
    own, responses = auction.agency.side, auction.responses
    if exchange.legacy.responses_are_not_raised or not own.better(own.away, responses.best_price()):
        return
    moving = [response for level in responses.levels_to(own.away) for response in level.orders()]
    for response in moving:
        unbook(response)
    level = responses.level_at(own.away)
    for response in sorted(moving, key=place_of):
        level.join(response)


def note_raised(pool: Pool) -> None:
    for fill in pool.fills:
        order = fill.order
        if order.in_auction and order.level is not None and order.level.price != order.limit:
            fill.why.bound = Bound.AWAY
