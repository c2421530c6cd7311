"""Why an order or a response got less than it asked for, with the numbers."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field

from primebook.audit.explanations import arithmetic, maker_of
from primebook.engine import events
from primebook.engine.events import Cancelled, ComplexTrade, Event, Party, Shortfall, Trade
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, OPENINGS, Cause, Context, Kind, Obstacle, Rule
from primebook.prices import dollars
from primebook.terms import Origin, Side

CAUSES = {
    Cause.REQUESTED: "its member cancelled it",
    Cause.REPLACED: "its member replaced it",
    Cause.UNFILLED: "nothing more could trade with it at once",
    Cause.AUCTION_OVER: "the agency order needed no more",
    Cause.BAD_REPLACEMENT: "the quote that would have replaced it was rejected",
    Cause.SELF_CROSS: "its own quote's other side reached it",
    Cause.HALT: "its class was halted",
    Cause.RETURNED: "they came back from an away market to an order that was cancelled or halted",
    Cause.CLOSE: "it was still open at the close",
    Cause.UNANSWERED: "the away market never reported on them",
    Cause.EXPIRED: "the option expired",
    Cause.RESTART: "the venue restarted",
    Cause.DISCONNECT: "its member disconnected",
    Cause.MASS_CANCEL: "its member's mass cancel reached it",
    Cause.RISK: "its member reached its Aggregate Risk Manager limit",
    Cause.KILL_SWITCH: "its member's kill switch was thrown",
    Cause.DELISTED: "the option was delisted",
    Cause.OPERATOR: "an operator cancelled it",
    Cause.PRICE_PROTECTION: "it reached its protection limit",
    Cause.SELF_TRADE: "its firm's incoming interest reached its price, and the firm prevents self-trades",
    Cause.OPENING_OVER: "it was for the opening alone",
    Cause.IMBALANCE_OVER: "the imbalance that it answered ended with no opening",
}
_LEG_OBSTACLES = {
    Obstacle.LEG_IN_AUCTION: "an auction holds one of them",
    Obstacle.LEG_ON_ROUTE_TIMER: "a route timer runs in one of them",
    Obstacle.LEG_BETTER_AWAY: "an away market has a better price for one of them",
    Obstacle.LEG_TOO_SMALL: "one of them has too few contracts there for a whole unit",
}
_PRIORITY = (Rule.PRIORITY, Rule.STANDING_PRIORITY, Rule.SWEPT_MAKER, Rule.MAKER_AT_STOP, Rule.LEAD, Rule.LEAD_REST)
_GROUPS = {
    Rule.CUSTOMER: "Priority Customers",
    Rule.MARKET_ORDER: "market orders",
    Rule.ENDING_ORDER: "the order that ended the auction",
    Rule.OWN_INTEREST: "the initiator's own interest",
    Rule.SOLICITED: "the solicited order",
}

Key = tuple[str, int, int]
NameMember = Callable[[str], str]


def key_of(party: Party) -> Key:
    return party.member, party.id, party.index


@dataclass
class Allocation:
    """Who had what of one order, price by price."""

    by_price: dict[int, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    fills: dict[Key, list[Trade | ComplexTrade]] = field(default_factory=lambda: defaultdict(list))
    last: Trade | ComplexTrade | None = None

    def add(self, trade: Trade | ComplexTrade) -> None:
        maker, why = maker_of(trade) if isinstance(trade, Trade) else trade.maker, trade.why
        self.by_price[trade.price][_group(maker, why and why.rule)] += trade.size
        self.last = trade
        if maker is not None:
            self.fills[key_of(maker)].append(trade)

    def size(self) -> int:
        return sum(groups.total() for groups in self.by_price.values())


def _group(maker: Party | None, rule: Rule | None) -> str:
    if maker is None or rule is None:
        return "the legs"
    if rule in _PRIORITY:
        return "priority quotes" if maker.kind is Kind.QUOTE else "priority responses"
    return _GROUPS.get(rule, "the contra" if maker.kind is Kind.CONTRA else "professional interest")


def took(groups: Counter[str], price: int, whole: int = 0) -> str:
    """Such as "priority quotes at 1.04 took all 50"."""
    (first, size), *others = groups.items()
    rest = "".join(f", {group} {size}" for group, size in others)
    return f"{first} at {dollars(price)} took {'all ' * (size == whole)}{size}{rest}"


def shortfalls(happened: Iterable[Event], name: NameMember = str) -> Iterator[tuple[Cancelled, str]]:
    """Each cancel among one command's events, with its reason."""
    ended: events.AuctionEnded | None = None
    allocation, openings = Allocation(), dict[int, events.Opened]()
    for event in happened:
        if type(event) is events.AuctionEnded:
            ended, allocation = event, Allocation()
        elif type(event) is events.Opened:
            openings[event.option], allocation = event, Allocation()
        elif isinstance(event, Trade | ComplexTrade) and _is_allocated(event, ended):
            allocation.add(event)
        elif type(event) is Cancelled:
            yield event, _reason(event, ended, allocation, openings.get(event.instrument), name)


def _is_allocated(trade: Trade | ComplexTrade, ended: events.AuctionEnded | None) -> bool:
    if isinstance(trade, ComplexTrade):
        return ended is not None and key_of(trade.taker) == key_of(ended.agency)
    if trade.context in (*BETWEEN_COMPLEX_ORDERS, Context.LEGGED):
        return False
    taker = trade.buyer if trade.taker is Side.BUY else trade.seller
    return trade.context in OPENINGS or (ended is not None and key_of(taker) == key_of(ended.agency))


def _reason(
    cancel: Cancelled,
    ended: events.AuctionEnded | None,
    allocation: Allocation,
    opened: events.Opened | None,
    name: NameMember,
) -> str:
    numbers, kind = cancel.shortfall, cancel.party.kind
    if kind is Kind.CONTRA:
        return _of_contra(ended, allocation)
    if numbers is None:  # which stored format 1 never has
        return CAUSES[cancel.cause]
    if cancel.cause is Cause.AUCTION_OVER and ended is not None:
        return _of_response(cancel, numbers, ended, allocation, name)
    if cancel.cause is Cause.OPENING_OVER and opened is not None:
        return _of_opening_only(cancel, numbers, opened, allocation)
    if kind is Kind.AGENCY:
        blocked = f"a customer or the NBBO kept the solicited order from {dollars(numbers.limit or 0)}"
        return f"all or none: the responses and the book did not cover {cancel.size}, and {blocked}"
    return _of_taker(cancel, numbers)


def _of_contra(ended: events.AuctionEnded | None, allocation: Allocation) -> str:
    if ended is None:
        return "the book filled the agency order before any auction began"
    others = {
        price: groups - Counter({"the contra": groups["the contra"]}) for price, groups in allocation.by_price.items()
    }
    parts = [took(groups, price, ended.agency.left) for price, groups in others.items() if groups]
    return "; ".join(parts) or (
        "the book had the rest first" if allocation.size() else "the agency order was cancelled"
    )


def _of_response(
    cancel: Cancelled, numbers: Shortfall, ended: events.AuctionEnded, allocation: Allocation, name: NameMember
) -> str:
    party, price, wanted = cancel.party, numbers.limit or 0, ended.agency.left
    is_customer = party.origin is Origin.CUSTOMER
    parts = [f"tier {1 if is_customer else 2 if numbers.priority and _has_tier_two(cancel, ended) else 3}"]
    own = allocation.fills.get(key_of(party), [])
    traded_at = own[0].price if own else price
    rivals: set[str] = set()  # the groups that traded at its price
    for at, groups in allocation.by_price.items():
        others = groups.copy()
        others.subtract({_group(party, each.why and each.why.rule): each.size for each in own if each.price == at})
        parts += [took(+others, at, wanted)] if +others else []
        rivals.update(+others if at == traded_at else ())
    if own:
        parts.append(f"it got {sum(each.size for each in own)} of the {wanted}: {arithmetic(own[-1])}")
    elif allocation.size() < wanted:
        parts.append(
            "no net price within the order's limit had leg prices" if cancel.complex else "the order was cancelled"
        )
    elif traded_at not in allocation.by_price:
        parts.append(f"it stood at {dollars(price)}")
    elif rounding := _rounded_away(cancel, numbers, allocation):
        parts.append(rounding)
    is_same_mpid = party.member == ended.agency.member and not party.origin.endswith("customer")  # before firms
    if rivals and (numbers.is_initiators or is_same_mpid) and ended.agency.kind is Kind.AGENCY:
        parts.append("the initiator's own interest comes last where the contra shares")
    elif (
        party.origin is Origin.MM
        and not numbers.priority
        and rivals - {*_GROUPS.values(), "the contra"}
        and _has_tier_two(cancel, ended)
    ):
        parts.append(f"{name(party.member)} held no priority quote{' in every leg' * cancel.complex}")
    return "; ".join(parts)


def _has_tier_two(cancel: Cancelled, ended: events.AuctionEnded) -> bool:
    """A Complex Auction has none."""
    return not cancel.complex or ended.agency.kind is Kind.AGENCY


def _rounded_away(cancel: Cancelled, numbers: Shortfall, allocation: Allocation) -> str:
    """If its own group was the one that shared the last contracts."""
    why = allocation.last and allocation.last.why
    if (
        why is None
        or not why.total
        or cancel.party.origin is Origin.CUSTOMER
        or (why.rule in _PRIORITY) != numbers.priority
    ):
        return ""
    share = f"its pro rata share, {why.pool} x {cancel.size}/{why.total}, rounds down to 0"
    return share if why.pool * cancel.size < why.total else ""


def _of_opening_only(cancel: Cancelled, numbers: Shortfall, opened: events.Opened, allocation: Allocation) -> str:
    if not opened.size:
        return "it was for the opening alone, in which nothing traded"
    limit, buys = _nearer(numbers, cancel.side), cancel.side is Side.BUY
    if limit is not None and (limit < opened.price if buys else limit > opened.price):
        return f"the option opened at {dollars(opened.price)}, beyond its limit of {dollars(limit)}"
    others = took(allocation.by_price[opened.price], opened.price)
    return f"only {opened.size} could trade at the opening, by limit and then by tier; {others}"


def _nearer(numbers: Shortfall, side: Side) -> int | None:
    limits = [each for each in (numbers.limit, numbers.protection) if each is not None]
    return (min if side is Side.BUY else max)(limits, default=None)


def _of_taker(cancel: Cancelled, numbers: Shortfall) -> str:
    far, ours, away = "offer" if cancel.side is Side.BUY else "bid", numbers.ours, numbers.away
    limit = _nearer(numbers, cancel.side)

    def reaches(price: int) -> bool:
        return limit is None or (limit >= price if cancel.side is Side.BUY else limit <= price)

    if cancel.complex:
        book = "the strategy book is empty" if ours is None else f"the strategy's best {far} is {dollars(ours)}"
        lacking = ", which has no leg prices" * (ours is not None and reaches(ours))
        price = f"{'' if limit == numbers.limit else 'its protection limit of '}{dollars(limit or 0)}"
        if numbers.obstacle is not None:
            return f"the legs' prices are within {price}, but {_LEG_OBSTACLES[numbers.obstacle]}; {book}{lacking}"
        return f"the legs could not fill it at {price}, and {book}{lacking}"
    if numbers.obstacle is not None:
        return f"it trades only with its route timer, and none of our best {far}, {dollars(ours or 0)}, is on one"
    here = f"we have no {far} left" if ours is None else f"our best {far} is {dollars(ours)}"
    if away is not None and reaches(away):
        return f"the away {far}, {dollars(away)}, comes first, and it may not be routed; {here}"
    if limit is None:
        return f"no {far} is left, here or away"
    return f"its {'limit' if limit == numbers.limit else 'protection limit'} is {dollars(limit)}, and {here}"
