"""A running auction."""

from typing import final

from ..terms import AuctionKind
from .ladder import Ladder
from .member import Member
from .option import Option
from .order import Order
from .timers import Timer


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
        self.leg_prices: list[int] = []  # of a cPRIME's initiating price
        # For the command in hand alone: a market maker whose priority quote is being replaced.
        self.requoting: Member | None = None

    def is_priority_maker(self, member: Member) -> bool:
        """Whether it has a priority quote in the option, or in every leg."""
        return len([option for option in self.held if member.has_priority_quote(option.id)]) == len(self.held)
