"""What the model remembers, and the prices that follow from it. Prices are in cents.

A side is +1 or -1, so `side * price` grows as a price gets more aggressive and one piece of code serves both sides.
Names and comments throughout the package describe the case in which the incoming or agency order buys.
"""

from collections import Counter
from dataclasses import dataclass, field

BUY, SELL = 1, -1
SIDE_NAMES = {BUY: "buy", SELL: "sell"}
MAX_SIZE = 999_999


def dollars(cents):
    return f"{'-' if cents < 0 else ''}{abs(cents) // 100}.{abs(cents) % 100:02}"


def best(side, prices):
    """The highest bid or lowest offer, skipping missing prices; None if there is none."""
    present = [price for price in prices if price is not None]
    if not present:
        return None
    return max(present) if side == BUY else min(present)


def beyond(side, price, other):
    """Whether both prices exist and the first is strictly the more aggressive for `side`."""
    return price is not None and other is not None and side * price > side * other


def by_time(orders):
    return sorted(orders, key=lambda order: order.time)


def size_of(orders):
    return sum(order.left for order in orders)


@dataclass
class Settings:
    ticks: str = "penny"
    mini: bool = False
    valid_width: int = 500
    priority_width: int | None = None  # None follows valid_width
    min_quote_size: int = 1
    lead: str | None = None
    prime: bool = True
    solicitation: bool = True
    prime_min_size: int = 1
    prime_max_size: int = MAX_SIZE
    solicitation_min_size: int | None = None  # None follows mini
    response_ms: int = 100
    percent: int = 40
    sole_percent: int = 50
    small_orders: str = "penny_wide"
    count_filled: bool = False
    auto_match_leftover: str = "initiating"
    route_timer_ms: int = 200
    complex_response_ms: int = 100
    max_strategies: int = 10_000
    price_collar: int | None = None
    protection_ticks: int | None = None
    order_monitor: bool = False
    opening: str = "none"
    opening_pause_ms: int = 500
    imbalance_ms: int = 1000
    complex_prime: bool = False

    def on_tick(self, price):
        low, high = {"penny": (1, 1), "penny_nickel": (1, 5), "nickel_dime": (5, 10)}[self.ticks]
        return price > 0 and price % (low if price < 300 else high) == 0

    def next_tick(self, price, direction):
        """The nearest valid price strictly above (+1) or below (-1), or None."""
        price += direction
        while price > 0 and not self.on_tick(price):
            price += direction
        return price if price > 0 else None

    def smallest_solicitation(self):
        return self.solicitation_min_size or (5000 if self.mini else 500)


@dataclass(eq=False)
class Order:
    id: str
    member: str  # its MPID
    origin: str
    side: int
    left: int  # open on this exchange, so without what is routed away
    limit: int | None  # None for a market order
    kind: str = "order"  # or quote, response, agency, contra
    ioc: bool = False
    iso: bool = False
    dnr: bool = False
    opg: bool = False
    answers_imbalance: bool = False
    protect: int | None = None  # the order's own number of ticks
    protection: int | None = None  # its protection limit
    sign: int = 1  # -1 if it was sent on a name that reverses its strategy
    time: int = 0
    filled: int = 0
    booked: int | None = None
    displayed: int | None = None
    managed: bool = False
    cancelled: bool = False
    routes: list = field(default_factory=list)  # unanswered (exchange, size, price), oldest first

    @property
    def customer(self):
        return self.origin == "customer"

    @property
    def public_customer(self):
        return self.origin in ("customer", "pro_customer")

    @property
    def routable(self):
        return self.public_customer and not self.dnr and not self.iso

    @property
    def live(self):
        return not self.cancelled and bool(self.left or self.routes)

    def marketable(self, price):
        return price is not None and (self.limit is None or self.side * self.limit >= self.side * price)

    def reaches(self, price):
        """Whether it is marketable against a price that its protection also allows."""
        return self.marketable(price) and (self.protection is None or not beyond(self.side, price, self.protection))

    @property
    def held_back(self):
        """Whether the protection limit is tighter than the order's own."""
        return self.protection is not None and (self.limit is None or beyond(self.side, self.limit, self.protection))

    @property
    def furthest(self):
        return self.protection if self.held_back else self.limit


@dataclass(eq=False)
class Timer:
    due: int
    started: int


@dataclass(eq=False)
class RouteTimer:
    id: str
    side: int
    due: int
    started: int
    orders: list


@dataclass(eq=False)
class Auction:
    agency: Order
    contra: Order | None  # None in a Complex Auction
    stop: int
    solicitation: bool = False
    solicited: bool = False  # the contra is not the member's own
    iso: bool = False
    last: bool = False
    auto: bool = False
    auto_limit: int | None = None
    size: int = 0
    due: int = 0
    started: int = 0
    responses: list = field(default_factory=list)
    old_offer: int | None = None  # our displayed offer at the start
    old_interest: list = field(default_factory=list)  # the time stamps of what made up that offer
    swept: set = field(default_factory=set)  # members whose priority quote traded on entry
    quoted_stop: set = field(default_factory=set)  # members with a priority quote at the stop, at the start
    requoting: set = field(default_factory=set)  # the member whose priority quote the command in hand is replacing

    @property
    def side(self):
        return self.agency.side


class Venue:
    """What all options share: settings, the clock, and the outcomes of the command in hand."""

    def __init__(self):
        self.settings = Settings()
        self.now = 0
        self.stamps = 0
        self.lines = []
        self.trades = Counter()
        self.firms = {}  # MPID -> the first MPID of its firm
        self.stp = set()  # the firms with self-trade prevention on
        self.routes_at_once = True

    def firm(self, mpid):
        """The firm that trades under an MPID. One that was never grouped is a firm of its own."""
        return self.firms.get(mpid, mpid)

    def same_firm(self, one, other):
        return self.firm(one.member) == self.firm(other.member)

    def stamp(self):
        self.stamps += 1
        return self.stamps

    def say(self, *words):
        self.lines.append(" ".join(map(str, words)))

    def take_outcomes(self):
        for (buyer, seller, price), size in self.trades.items():
            self.say("trade", buyer, seller, size, dollars(price))
        lines, self.lines = sorted(self.lines), []
        self.trades.clear()
        return lines


class Market:
    """The book and timers of an option or a strategy."""

    def __init__(self, venue, underlying):
        self.venue = venue
        self.settings = venue.settings
        self.underlying = underlying
        self.book = []
        self.waiting = []  # what the opening has yet to bring back in
        self.away = {}  # exchange -> {side: (price, size)}, the stalest quote first
        self.timers = {}  # side -> RouteTimer
        self.auction = None
        self.pause = None  # the Timer until the rotation starts
        self.imbalance = None  # the Timer that follows an imbalance notice

    def resting(self, side):
        return [order for order in self.book if order.side == side]

    def quotes(self, member):
        return [order for order in self.book if order.kind == "quote" and order.member == member]

    def away_best(self, side):
        return best(side, [quote[side][0] for quote in self.away.values() if side in quote])

    def away_top(self, side):
        """(exchange, size) for each exchange at the best away price."""
        price = self.away_best(side)
        return [(name, quote[side][1]) for name, quote in self.away.items() if quote.get(side, (0, 0))[0] == price]

    def booked_best(self, side):
        return best(side, [order.booked for order in self.book if order.side == side])

    def displayed_best(self, side):
        return best(side, [order.displayed for order in self.book if order.side == side])

    def displayed_top(self, side):
        price = self.displayed_best(side)
        return [order for order in self.resting(side) if price is not None and order.displayed == price]

    def national_best(self, side):
        return best(side, [self.displayed_best(side), self.away_best(side)])

    def at_national_best(self, side):
        ours = self.displayed_best(side)
        return ours is not None and ours == self.national_best(side)

    def on_timer(self, order):
        return order.side in self.timers and order in self.timers[order.side].orders

    def managed_or_timed(self, side):
        return [order for order in self.resting(side) if order.managed or self.on_timer(order)]

    def priority_members(self):
        """The market makers whose quote has priority right now (Rule 517(b))."""
        return self.quoting_within(self.settings.priority_width or self.settings.valid_width)

    def quoting_within(self, width):
        quotes = [order for order in [*self.book, *self.waiting] if order.kind == "quote"]
        bids = {quote.member: quote.limit for quote in quotes if quote.side == BUY}
        offers = {quote.member: quote.limit for quote in quotes if quote.side == SELL}
        return {member for member in bids if member in offers and offers[member] - bids[member] <= width}

    def remove(self, order):
        """Take an order out of every place it can wait in. A route timer left empty ends."""
        if order in self.book:
            self.book.remove(order)
        if self.auction and order in self.auction.responses:
            self.auction.responses.remove(order)
        if self.on_timer(order):
            timer = self.timers[order.side]
            timer.orders.remove(order)
            if not timer.orders:
                self.end_timer(order.side, "done")

    def end_timer(self, side, reason):
        timer = self.timers.pop(side)
        self.venue.say("end", timer.id, reason)
        return timer.orders

    def cancel(self, order):
        if order.left:
            self.venue.say("cancelled", order.id, order.left)
        order.left = 0
        order.cancelled = True
        self.remove(order)

    def print_trade(self, buyer, seller, size, price):
        self.venue.trades[buyer.id, seller.id, price] += size

    def trade(self, one, other, size, price):
        assert one.side == -other.side
        assert 0 < size <= min(one.left, other.left)
        buyer, seller = (one, other) if one.side == BUY else (other, one)
        self.print_trade(buyer, seller, size, price)
        for order in (one, other):
            order.left -= size
            order.filled += size
            if not order.left:
                self.remove(order)


class Option(Market):
    def __init__(self, venue, underlying, name, strike):
        super().__init__(venue, underlying)
        self.name = name
        self.strike = strike
        self.halted = False
        self.pre_open = False
        self.forced = False  # an operator has told it to open
        self.routed = set()  # every order that has sent contracts away
        self.to_handle = []  # orders waiting for their turn to be handled again
        self.holder = None  # the strategy whose auction has this option as a leg

    @property
    def held(self):
        """Whether the registry holds it."""
        return bool(self.auction or self.holder)
