"""Interest: an order, one side of a quote, or a response."""

from __future__ import annotations

from typing import TYPE_CHECKING, Final, final

from mypy_extensions import i16, mypyc_attr

from primebook.by_id import Numbered
from primebook.terms import Origin, Side, TimeInForce

from ..events import Party
from ..terms import Kind

if TYPE_CHECKING:
    from .book import BookSide
    from .ladder import Level
    from .member import Member
    from .option import Option

# A missing price lies further out than a market order's limit, which lies beyond every real price. So plain
# comparisons say that a market order reaches any price, and that nothing reaches a missing one.
MISSING: Final = 1_000_000_000_000
UNLIMITED: Final = MISSING - 1
UNPROTECTED: Final = -1


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Order:
    """`size` is always what has filled, plus what is `left` here, plus what is `away`, until a cancel."""

    def __init__(
        self, member: Member, id: int, serial: int, kind: Kind, origin: Origin, side: BookSide, size: int, limit: int
    ) -> None:
        # What a neighbour in the queue reads comes first, so that it is in one line of the processor's cache.
        self.ahead: Order | None = None
        self.behind: Order | None = None
        self.place = serial  # in time: lower is earlier
        self.member = member
        self.id = id
        self.index = 0
        self.serial = serial
        self.kind = kind
        self.origin = origin
        self.side = side
        self.size = size
        self.left = size
        self.away = 0
        self.limit = limit
        self.protection = side.market  # it never trades, routes or is booked beyond this
        self.time_in_force = TimeInForce.DAY
        self.customer = origin is Origin.CUSTOMER
        self.public = self.customer or origin is Origin.PRO_CUSTOMER
        self.iso = False
        self.routable = False  # though never while it is an ISO
        self.managed = False  # follows the away market, by itself or on a route timer
        self.timed = False  # on its side's route timer
        self.in_auction = False
        self.answers_imbalance = False
        self.cancelled = False
        self.flipped = False  # a complex order that named its legs the reverse way round
        self.protection_ticks: i16 = UNPROTECTED
        self.quote: Quote | None = None
        self.level: Level | None = None  # where it is booked
        self.displayed_at: Level | None = None  # where it is displayed

    def is_market(self) -> bool:
        return self.limit == self.side.market

    def reach(self) -> int:
        """Its limit, or its protection limit if that is nearer."""
        return self.side.worst_of(self.limit, self.protection)

    def is_held_back(self) -> bool:
        """Whether its protection limit is nearer than its own, so that it may not rest."""
        return self.side.better(self.limit, self.protection)

    def side_as_entered(self) -> Side:
        return Side.BUY if self.side.buys != self.flipped else Side.SELL

    def limit_as_entered(self) -> int | None:
        return None if self.is_market() else -self.limit if self.flipped else self.limit

    def is_auctioned(self) -> bool:
        """Whether a running auction is for this order or guaranteed by it, so that it cannot be withdrawn."""
        auction = self.side.book.auction
        return auction is not None and (self is auction.agency or self is auction.contra)

    def is_priority_quote(self) -> bool:
        return self.quote is not None and self.quote.has_priority()

    def party(self) -> Party:
        return Party(self.member.name, self.id, self.index, self.kind, self.origin, self.left + self.away)


@final
@mypyc_attr(acyclic=True)
class Quote(Numbered):
    """One market maker's standing quote in one option."""

    def __init__(self, option: Option) -> None:
        self.id = option.id
        self.option = option
        self.bid: Order | None = None
        self.offer: Order | None = None

    def get(self, buys: bool) -> Order | None:
        return self.bid if buys else self.offer

    def put(self, buys: bool, order: Order | None) -> None:
        if buys:
            self.bid = order
        else:
            self.offer = order

    def has_priority(self) -> bool:
        """517(b)(1)(i): two-sided, and no wider than the priority width."""
        bid, offer = self.bid, self.offer
        if bid is None or offer is None:
            return False
        return offer.limit - bid.limit <= self.option.option_class.priority_width


def place_of(order: Order) -> int:
    return order.place
