"""Who wants to trade with the agency order at one price, in the groups by which they are served."""

from typing import Final, final

from primebook.terms import Origin

from ..events import Why
from ..matching.tiers import Claim, Pool, auction_claim
from ..state.auction import Auction
from ..state.member import Firm
from ..state.order import Order, place_of
from ..terms import Rule
from .midpoint import EndingSell

# After customers, an ending order and the contra's entitlement, these groups share in turn, each pro rata.
GROUPS: Final = (
    Rule.STANDING_PRIORITY,
    Rule.STANDING_PROFESSIONAL,
    Rule.SWEPT_MAKER,
    Rule.MAKER_AT_STOP,
    Rule.PRIORITY,
    Rule.PROFESSIONAL,
    Rule.OWN_INTEREST,
)


@final
class Interest:
    """It is booked at `booked_at`, and trades at `price`. `initiator`'s own is never matched or counted."""

    def __init__(
        self, auction: Auction, price: int, booked_at: list[int], ending: EndingSell | None, initiator: Firm | None
    ) -> None:
        self.price = price
        self.ending = ending
        self.customers: list[Claim] = []
        self.groups: dict[Rule, list[Claim]] = {}
        self.to_match = 0  # what an auto-match contra would match
        self.size = 0 if ending is None else ending.order.left  # with responses capped
        self.real_size = self.size
        self._initiator = initiator
        for order in _orders_at(auction, booked_at):
            self._add(auction, order)

    def _add(self, auction: Auction, order: Order) -> None:
        claim = auction_claim(order, auction)
        self.size += claim.size
        self.real_size += order.left
        if order.in_auction and not is_own(order, self._initiator):
            self.to_match += claim.size
        if order.customer:
            self.customers.append(claim)
        else:
            self.groups.setdefault(_group_of(auction, order, self.price), []).append(claim)

    def demote_own_ending_order(self) -> None:
        """515A(a)(2)(iii)(H), (I): where the contra shares, the initiator gains nothing by ending its own auction."""
        if self.ending is not None and is_own(self.ending.order, self._initiator):
            self.groups.setdefault(Rule.PROFESSIONAL, []).append(Claim(self.ending.order, self.ending.order.left))
            self.ending = None

    def put_own_interest_last(self) -> None:
        """515A(a)(2)(iii)(H), (I): what follows the contra's entitlement is for others than the initiating member."""
        own: list[Claim] = []
        for rule, claims in self.groups.items():
            own += [claim for claim in claims if is_own(claim.order, self._initiator)]
            self.groups[rule] = [claim for claim in claims if not is_own(claim.order, self._initiator)]
        if own:
            self.groups[Rule.OWN_INTEREST] = own

    def participants(self, with_customers: bool) -> list[Order]:
        """515A.11: the interest here by which members are counted."""
        claims = [claim for claims in self.groups.values() for claim in claims]
        return [claim.order for claim in (claims + self.customers if with_customers else claims)]

    def serve_customers(self, pool: Pool) -> None:
        pool.in_time_order(self.customers, Rule.CUSTOMER)

    def serve_ending_order(self, pool: Pool) -> None:
        if self.ending is not None:
            order = self.ending.order
            why = Why(Rule.ENDING_ORDER, pool.left, order.left, bound=self.ending.bound, between=self.ending.between)
            pool.give(order, order.left, why)

    def serve_groups(self, pool: Pool) -> None:
        for rule in GROUPS:
            claims = self.groups.get(rule)
            if claims is not None:
                pool.pro_rata(claims, rule)

    def serve_all(self, pool: Pool) -> None:
        """515A(a)(2)(iii)(B) to (D): the tiers alone."""
        self.serve_customers(pool)
        self.serve_ending_order(pool)
        self.serve_groups(pool)


def is_own(order: Order, initiator: Firm | None) -> bool:
    """The initiating member's public customers trade for themselves."""
    return order.member.firm is initiator and not order.public


def is_priority_response(auction: Auction, response: Order) -> bool:
    member = response.member
    return response.origin is Origin.MM and (member is auction.requoting or auction.is_priority_maker(member))


def _orders_at(auction: Auction, prices: list[int]) -> list[Order]:
    """Return them in time order, though a price's responses alone have their customers first."""
    found = [ladder.find(price) for ladder in (auction.responses, auction.agency.side.opposite()) for price in prices]
    levels = [level for level in found if level is not None]
    orders = [order for level in levels for order in level.orders()]
    return orders if len(levels) == 1 and levels[0].ladder is auction.responses else sorted(orders, key=place_of)


def _group_of(auction: Auction, order: Order, price: int) -> Rule:
    maker_response = order.in_auction and order.origin is Origin.MM
    priority = is_priority_response(auction, order) if order.in_auction else order.is_priority_quote()
    if price == auction.stop and order.place in auction.standing:  # (J)
        return Rule.STANDING_PRIORITY if priority else Rule.STANDING_PROFESSIONAL
    # An ISO PRIME splits priority interest in three. In any other auction these two sets are empty.
    if (priority or maker_response) and order.member.name in auction.swept_makers:
        return Rule.SWEPT_MAKER
    if priority and order.member.name in auction.makers_at_stop:
        return Rule.MAKER_AT_STOP
    return Rule.PRIORITY if priority else Rule.PROFESSIONAL
