"""Rule 514: how the contracts traded at one price are shared out. Nothing here changes a book."""

from typing import Final, final

from mypy_extensions import mypyc_attr

from ..events import Why
from ..state.auction import Auction
from ..state.ladder import Level
from ..state.long_queue import LONG, Ranking
from ..state.order import Order, place_of
from ..terms import Rule

LEAD_PERCENT_AGAINST_ONE: Final = 60
LEAD_PERCENT_AGAINST_MORE: Final = 40
FEW: Final = 64


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Claim:
    """An order, and the size it counts for."""

    def __init__(self, order: Order, size: int) -> None:
        self.order = order
        self.size = size
        self.share = 0  # see `share_pro_rata`

    def outranks(self, other: "Claim") -> bool:
        return self.size > other.size or (self.size == other.size and self.order.place < other.order.place)

    def why(self, rule: Rule, pool: int, total: int) -> Why:
        return Why(rule, pool, self.size, total, capped_from=self.order.left if self.size < self.order.left else 0)


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Fill:
    def __init__(self, order: Order, size: int, why: Why) -> None:
        self.order = order
        self.size = size
        self.why = why


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class Pool:
    """The contracts to be shared at one price, and who has had some so far."""

    def __init__(self, size: int) -> None:
        self.left = size
        self.fills: list[Fill] = []

    def give(self, order: Order, size: int, why: Why) -> None:
        """Give an order `size` contracts, or as many as there are."""
        size = min(size, self.left)
        if size > 0:
            self.left -= size
            self.fills.append(Fill(order, size, why))

    def in_time_order(self, claims: list[Claim], rule: Rule) -> None:
        for claim in claims:
            if not self.left:
                return
            self.give(claim.order, claim.size, claim.why(rule, self.left, 0))

    def pro_rata(self, claims: list[Claim], rule: Rule) -> None:
        self.pro_rata_of(claims, total_size(claims), rule)

    def pro_rata_of(self, claims: list[Claim], total: int, rule: Rule) -> None:
        """`total` is the size of the whole group. Those of it that are too small to get any need not be in `claims`."""
        if not claims or not self.left:
            return
        pool = self.left
        share_pro_rata(pool, claims, total)
        for claim in claims:
            if claim.share:
                self.give(claim.order, claim.share, claim.why(rule, pool, total))


def total_size(claims: list[Claim]) -> int:
    total = 0
    for claim in claims:
        total += claim.size
    return total


def real_claims(orders: list[Order]) -> list[Claim]:
    return [Claim(order, order.left) for order in orders]


def auction_claim(order: Order, auction: Auction) -> Claim:
    """A response counts for at most the auction size. Book interest is not capped."""
    return Claim(order, min(order.left, auction.size) if order.in_auction else order.left)


def share_pro_rata(pool: int, claims: list[Claim], total: int) -> None:
    """514(c)(2): shares by size, rounded down. Odd contracts go to the largest, and of equals to the earliest."""
    odd = min(pool, total)
    for claim in claims:
        claim.share = claim.size if pool >= total else pool * claim.size // total
        odd -= claim.share
    if odd:
        for claim in _largest(claims, odd):
            claim.share += 1


def _largest(claims: list[Claim], count: int) -> list[Claim]:
    """A few are picked out in one pass, so that a small order does not pay for sorting a long queue."""
    if count > FEW:
        return sorted(claims, key=lambda claim: (-claim.size, claim.order.place))[:count]
    best: list[Claim] = []
    for claim in claims:
        if len(best) < count:
            best.append(claim)
        elif not claim.outranks(best[-1]):
            continue
        position = len(best) - 1
        while position and claim.outranks(best[position - 1]):
            best[position] = best[position - 1]
            position -= 1
        best[position] = claim
    return best


def share_level(level: Level, size: int, lead: str | None) -> Pool:
    """514(d), (e): customers in time order, then priority quotes, then professional interest."""
    pool = Pool(size)
    if level.has_customer():
        for order in level.customers(size):
            pool.give(order, order.left, Why(Rule.CUSTOMER, pool.left, order.left))
    if pool.left and (total := level.size - (size - pool.left)):
        _tiers_of(level).share(pool, total, lead)
    return pool


def _tiers_of(level: Level) -> "_Tiers":
    ranking = None if level.shortcuts is None else level.shortcuts.ranking
    if ranking is None:
        orders = level.after_customers(LONG + 1)
        if len(orders) <= LONG:
            tiers = _Tiers(None)
            for order in orders:
                tiers.add(order)
            return tiers
        ranking = Ranking(level, level.after_customers())
        level.with_shortcuts().ranking = ranking
    tiers = _Tiers(ranking)
    for quote in sorted(ranking.quotes(), key=place_of):
        tiers.add(quote)
    return tiers


def ranked_claims(ranking: Ranking, others: list[Claim], pool: int, total: int) -> list[Claim]:
    """In time order: `others`, and those of the ranking that could get any of the pool."""
    if not pool or not total:
        return []
    unshared = pool - sum([pool * claim.size // total for claim in others])
    return sorted(others + real_claims(ranking.contenders(pool, total, unshared)), key=lambda claim: claim.order.place)


def share_orders(orders: list[Order], size: int) -> Pool:
    """The same tiers, without a lead, for some of the orders at a price."""
    pool = Pool(size)
    pool.in_time_order(real_claims([order for order in orders if order.customer]), Rule.CUSTOMER)
    tiers, others = _Tiers(None), [order for order in orders if not order.customer]
    for order in others:
        tiers.add(order)
    tiers.share(pool, sum([order.left for order in others]), None)
    return pool


@final
@mypyc_attr(acyclic=True, free_list_len=1)
class _Tiers:
    """Those who come after the customers. With a `ranking`, only the quotes need be added."""

    def __init__(self, ranking: Ranking | None) -> None:
        self.ranking = ranking
        self.priority: list[Claim] = []
        self.professional: list[Claim] = []

    def add(self, order: Order) -> None:
        (self.priority if order.is_priority_quote() else self.professional).append(Claim(order, order.left))

    def share(self, pool: Pool, total: int, lead: str | None) -> None:
        position = _lead_position(self.priority, lead)
        if position is None:
            pool.pro_rata(self.priority, Rule.PRIORITY)
        else:
            _share_with_lead(pool, self.priority, position)
        claims, total = self.professional, total - total_size(self.priority)
        if self.ranking is not None:
            claims = ranked_claims(self.ranking, claims, pool.left, total)
        pool.pro_rata_of(claims, total, Rule.PROFESSIONAL)


def _lead_position(priority: list[Claim], lead: str | None) -> int | None:
    if lead is not None and len(priority) > 1:
        for position, claim in enumerate(priority):
            if claim.order.member.name == lead:
                return position
    return None


def _share_with_lead(pool: Pool, priority: list[Claim], position: int) -> None:
    """514(g): the lead gets its pro rata share or its percentage, whichever is more."""
    lead, others = priority[position], priority[:position] + priority[position + 1 :]
    percent = LEAD_PERCENT_AGAINST_ONE if len(others) == 1 else LEAD_PERCENT_AGAINST_MORE
    share_pro_rata(pool.left, priority, total_size(priority))
    share = min(lead.size, max(lead.share, pool.left * percent // 100))
    pool.give(lead.order, share, Why(Rule.LEAD, pool.left, lead.size, total_size(priority), percent, len(others)))
    pool.pro_rata(others, Rule.PRIORITY)
    pool.give(lead.order, lead.size - share, Why(Rule.LEAD_REST, pool.left, lead.size - share))
