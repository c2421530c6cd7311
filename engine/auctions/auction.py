"""A running auction."""

from typing import final

from engine.ladder import Ladder
from engine.market import Option
from engine.member import Member
from engine.order import Order
from engine.sharing import Claim
from engine.terms import AuctionKind
from engine.timers import Timer


@final
class Auction(Timer):
    def __init__(self, id: int, due: int, kind: AuctionKind, agency: Order, stop: int, held: list[Option]) -> None:
        super().__init__(id, due)
        self.kind = kind
        self.agency = agency
        self.book = agency.side.book
        self.held = held
        self.stop = stop  # the initiating price
        self.size = agency.left
        self.responses = Ladder(not agency.side.buys)
        # The contra's terms.
        self.contra: Order | None = None
        self.last_priority = False
        self.auto_match = False
        self.auto_match_limit: int | None = None
        # The market as the auction began.
        self.standing: set[int] = set()  # places in time of what was displayed at the initiating price
        self.swept_makers: set[str] = set()
        self.makers_at_stop: set[str] = set()
        # For the command in hand alone: a market maker whose priority quote is being replaced.
        self.requoting: Member | None = None

    def claim(self, order: Order) -> Claim:
        """A response counts for at most the auction size. Book interest is not capped."""
        return Claim(order, min(order.left, self.size) if order.in_auction else order.left)
