"""Who wants to trade with the agency order at one price, in the groups by which they are served."""

from typing import Final, final

from engine.auctions.auction import Auction
from engine.order import Order, place_of
from engine.sharing import Claim, Pool
from engine.terms import Origin, Rule

# After customers, an ending order and the contra's entitlement, these groups share in turn, each pro rata.
GROUPS: Final = (
    Rule.STANDING_PRIORITY,
    Rule.STANDING_PROFESSIONAL,
    Rule.SWEPT_MAKER,
    Rule.MAKER_AT_STOP,
    Rule.PRIORITY,
    Rule.PROFESSIONAL,
)


@final
class Interest:
    def __init__(self, auction: Auction, price: int, ending: Order | None) -> None:
        self.price = price
        self.ending = ending
        self.customers: list[Claim] = []
        self.groups: dict[Rule, list[Claim]] = {}
        self.response_size = 0
        self.size = 0 if ending is None else ending.left  # with responses capped
        self.real_size = self.size
        for order in _orders_at(auction, price):
            self._add(auction, order)

    def _add(self, auction: Auction, order: Order) -> None:
        claim = Claim(order, min(order.left, auction.size) if order.in_auction else order.left)
        self.size += claim.size
        self.real_size += order.left
        if order.in_auction:
            self.response_size += claim.size
        if order.customer:
            self.customers.append(claim)
        else:
            self.groups.setdefault(_group_of(auction, order, self.price), []).append(claim)

    def members(self, with_customers: bool) -> set[str]:
        """515A.11: the members that count as participants here."""
        names = {claim.order.member.name for claims in self.groups.values() for claim in claims}
        if with_customers:
            names.update([claim.order.member.name for claim in self.customers])
        return names

    def serve_customers(self, pool: Pool) -> None:
        pool.in_time_order(self.customers, Rule.CUSTOMER)

    def serve_ending_order(self, pool: Pool) -> None:
        if self.ending is not None:
            pool.in_time_order([Claim(self.ending, self.ending.left)], Rule.ENDING_ORDER)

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


def _orders_at(auction: Auction, price: int) -> list[Order]:
    responses, offers = auction.responses.find(price), auction.agency.side.opposite().find(price)
    orders = [] if responses is None else responses.orders()
    return orders if offers is None else sorted(orders + offers.orders(), key=place_of)


def _group_of(auction: Auction, order: Order, price: int) -> Rule:
    maker_response = order.in_auction and order.origin is Origin.MM
    priority = order.member.has_priority_quote(auction.book.id) if maker_response else order.is_priority_quote()
    if price == auction.stop and order.place in auction.standing:  # (J)
        return Rule.STANDING_PRIORITY if priority else Rule.STANDING_PROFESSIONAL
    # An ISO PRIME splits priority interest in three. In any other auction these two sets are empty.
    if (priority or maker_response) and order.member.name in auction.swept_makers:
        return Rule.SWEPT_MAKER
    if priority and order.member.name in auction.makers_at_stop:
        return Rule.MAKER_AT_STOP
    return Rule.PRIORITY if priority else Rule.PROFESSIONAL
