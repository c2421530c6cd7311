"""515A(a)(2)(iii): sharing out the agency order.

The whole walk is planned before anything trades, so priority status is that of the moment the auction ended.
"""

from typing import Final, final

from ..events import Why
from ..matching.execution import execute
from ..matching.tiers import Pool
from ..settings import Leftover
from ..state.auction import Auction
from ..state.exchange import Exchange
from ..state.order import Order
from ..terms import AuctionKind, Bound, Context, Rule
from .interest import Interest, is_own
from .midpoint import EndingSell
from .raising import note_raised

CONTEXTS: Final = {
    AuctionKind.PRIME: Context.PRIME,
    AuctionKind.ISO_PRIME: Context.ISO_PRIME,
    AuctionKind.SOLICITATION: Context.SOLICITATION,
}


@final
class Step:
    def __init__(self, price: int, pool: Pool) -> None:
        self.price = price
        self.pool = pool


@final
class Walk:
    """The agency order's way from the best price to the initiating price."""

    def __init__(self, exchange: Exchange, auction: Auction, ending: EndingSell | None) -> None:
        self.auction = auction
        self.legacy = exchange.legacy
        self.own = auction.agency.side
        self.left = auction.agency.left
        self.steps: list[Step] = []
        self.moved: dict[int, int] = {}  # in a cPRIME, where the interest at each net price will trade
        self._moved_to: dict[int, list[int]] = {}
        self.ending = ending if ending is not None and self.own.reaches(auction.stop, ending.price) else None
        self.initiator = None if exchange.legacy.own_interest_competes else auction.agency.member.firm

    def prices(self) -> list[int]:
        auction = self.auction
        levels = auction.responses.levels_to(auction.stop) + self.own.opposite().levels_to(auction.stop)
        prices = {level.price for level in levels}
        prices.add(auction.stop)
        if self.ending is not None:
            prices.add(self.ending.price)
        if self.moved and not self.legacy.moved_offers_keep_their_rank:
            prices = set(self.moved.values())
        return sorted(prices, reverse=not self.own.buys)

    def interest_at(self, price: int) -> Interest:
        ending = self.ending if self.ending is not None and self.ending.price == price else None
        is_merged = bool(self.moved) and not self.legacy.moved_offers_keep_their_rank
        return Interest(self.auction, price, self._moved_to[price] if is_merged else [price], ending, self.initiator)

    def move(self, moved: dict[int, int]) -> None:
        """In a cPRIME, all that would trade at one net price shares it as one price."""
        self.moved = moved
        for price, net in moved.items():
            self._moved_to.setdefault(net, []).append(price)

    def record(self, price: int, pool: Pool) -> None:
        self.steps.append(Step(price, pool))
        self.left = pool.left

    def already_filled(self) -> list[Order]:
        """Before 2017, those that traded at a better price counted as participants too."""
        ending = None if self.ending is None else self.ending.order
        orders = [fill.order for step in self.steps for fill in step.pool.fills]
        return [order for order in orders if order is not self.auction.contra and order is not ending]


def plan(walk: Walk, contra: Order | None) -> list[Step]:
    """Fill the agency order in full. Without a contra, the caller has seen that the interest covers it."""
    for price in walk.prices():
        interest, wanted = walk.interest_at(price), walk.left
        _share_price(walk, interest, contra)
        if not walk.left:
            if not (walk.auction.book.is_complex and walk.legacy.complex_prime_passes_bids):
                _step_around_customer(walk, interest, wanted)
            break
    return walk.steps


def allocate(exchange: Exchange, walk: Walk, contra: Order | None) -> None:
    auction = walk.auction
    for step in plan(walk, contra):
        note_raised(step.pool)
        execute(exchange, auction.agency, step.pool, step.price, CONTEXTS[auction.kind], auction.id)


def _share_price(walk: Walk, interest: Interest, contra: Order | None) -> None:
    if contra is not None and _contra_matches(walk, interest):
        _auto_match(walk, interest, contra)
    elif contra is not None and interest.price == walk.auction.stop:
        _share_with_contra(walk, interest, contra)
    else:
        pool = Pool(walk.left)
        interest.serve_all(pool)
        walk.record(interest.price, pool)


def _contra_matches(walk: Walk, interest: Interest) -> bool:
    auction, limit = walk.auction, walk.auction.auto_match_limit
    price = walk.moved.get(interest.price, interest.price)
    if not auction.auto_match or (limit is not None and walk.own.better(limit, price)):
        return False
    return interest.to_match > 0 or interest.price == auction.stop


def _auto_match(walk: Walk, interest: Interest, contra: Order) -> None:
    """515A(a)(2)(iii)(I): the contra matches the responses at each price, until a price can complete the order."""
    auction, limit = walk.auction, walk.auction.auto_match_limit
    at_stop = interest.price == auction.stop
    leftover_at_limit = limit is not None and auction.book.option_class.settings.auto_match_leftover is Leftover.LIMIT
    if interest.size + interest.to_match >= walk.left or (at_stop and not leftover_at_limit):
        _share_with_contra(walk, interest, contra)
        return
    pool = Pool(walk.left)
    interest.serve_all(pool)
    pool.give(contra, interest.to_match, Why(Rule.AUTO_MATCH, pool.left, interest.to_match))
    walk.record(interest.price, pool)
    if at_stop and limit is not None:
        _balance_at_limit(walk, contra, limit)


def _balance_at_limit(walk: Walk, contra: Order, limit: int) -> None:
    """The letter of (I): the balance trades at the auto-match limit, kept clear of the bids here and away."""
    own, price = walk.own, limit
    bound: Bound | None = None
    for floor, name in [(own.cent_better(own.best_price()), Bound.BOOK), (own.away, Bound.AWAY)]:
        if own.better(floor, price):
            price, bound = floor, name
    if own.better(price, walk.auction.stop):
        price, bound = walk.auction.stop, Bound.STOP
    pool = Pool(walk.left)
    pool.give(contra, pool.left, Why(Rule.BALANCE_AT_LIMIT, pool.left, bound=bound))
    walk.record(price, pool)


def _share_with_contra(walk: Walk, interest: Interest, contra: Order) -> None:
    """515A(a)(2)(iii)(H), (I), (L): the last price, where the contra is entitled to a part and takes any balance."""
    auction = walk.auction
    pool = Pool(walk.left)
    interest.serve_customers(pool)
    base = pool.left if auction.auto_match else auction.size
    if not walk.legacy.own_ending_order_ranks_first:
        interest.demote_own_ending_order()
    interest.serve_ending_order(pool)
    if interest.groups and not auction.last_priority:  # with nobody to share with, it is all balance
        why = _entitlement(walk, interest, base)
        pool.give(contra, entitled_size(why.percent, base), why)
    interest.put_own_interest_last()
    interest.serve_groups(pool)
    pool.give(contra, pool.left, Why(Rule.BALANCE, pool.left))
    walk.record(interest.price, pool)


def _entitlement(walk: Walk, interest: Interest, base: int) -> Why:
    """515A.11: the higher percentage is for a contra that has exactly one other participant."""
    settings = walk.auction.book.option_class.settings
    orders = interest.participants(settings.count_filled) + (walk.already_filled() if settings.count_filled else [])
    members = {order.member.firm for order in orders if not is_own(order, walk.initiator)}
    percent = settings.sole_percent if len(members) == 1 else settings.percent
    rule = Rule.FINAL_ENTITLEMENT if walk.auction.auto_match else Rule.ENTITLEMENT
    return Why(rule, base, 0, 0, percent, len(members))


def entitled_size(percent: int, base: int) -> int:
    """515A.10: to the nearest contract, a half going up, and at least one."""
    return max(1, (base * percent + 50) // 100)


def _step_around_customer(walk: Walk, interest: Interest, wanted: int) -> None:
    """515A(a)(2)(iii)(K): the agency order pays a cent more, unless customers bidding its last price can fill too."""
    bids = walk.own.find(interest.price)
    if bids is None or interest.price == walk.auction.stop:
        return
    is_held_to_away = walk.auction.kind is AuctionKind.SOLICITATION and not walk.legacy.solicitation_steps_through_away
    if is_held_to_away and interest.price == walk.own.opposite().away:  # 515A(b)(2)(iii): it is not stopped
        return
    customer_size = bids.customer_size(interest.real_size + 1)
    if customer_size and interest.real_size < wanted + customer_size:
        last = walk.steps[-1]
        last.price = walk.own.cent_better(last.price)
        for fill in last.pool.fills:
            fill.why.stepped = True
