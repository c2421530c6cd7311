"""Random scenarios, crowded into a few ticks so that the rules' corners come up often.

The model plays each command as it is written, which lets the next one aim at something live.
"""

import random

from . import corners
from .exchange import Exchange
from .scenario import run_line
from .state import BUY, MAX_SIZE, SELL, SIDE_NAMES, best, dollars

MAKERS = ["M1", "M2", "M3", "M4"]
MEMBERS = [*MAKERS, "F1", "F2"]
EXCHANGES = ["CBOE", "PHLX", "ISE"]
ORIGINS = ["customer", "pro_customer", "broker", "firm", "mm", "away_mm"]
SIZES = [1, 2, 3, 5, 5, 7, 10, 10, 10, 15, 20, 20, 30, 50, 60]

# Each scenario leans one way. The numbers are relative weights; `respond` applies while an auction runs.
COMMANDS = ["order", "quote", "away", "prime", "solicit", "respond", "cancel", "replace", "wait", "show", "halt"]
STYLES = {
    "book": [36, 34, 8, 4, 1, 40, 5, 9, 4, 5, 0.7],
    "routing": [34, 12, 22, 5, 1, 40, 4, 6, 11, 5, 1.5],
    "prime": [16, 16, 7, 34, 1, 90, 3, 4, 7, 2, 0.7],
    "iso": [12, 28, 5, 34, 0, 100, 2, 3, 8, 2, 0.5],
    "solicit": [20, 12, 9, 4, 26, 80, 3, 4, 7, 2, 0.7],
}


class Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.exchange = Exchange()
        self.settings = self.exchange.settings
        self.lines = []
        self.style = self.pick([*STYLES, "book", "routing", "prime", "prime", "iso"])
        self.ladder = []  # the valid prices in play, lowest first
        self.exchanges = []  # the away exchanges that have quoted
        self.name = None  # the option that the next command is for
        self.option = None

    def chance(self, probability):
        return self.random.random() < probability

    def write(self, *words):
        line = " ".join(str(word) for word in words if word is not None)
        self.lines.append(line)
        run_line(self.exchange, line)

    def maybe(self, probability, word):
        return word if self.chance(probability) else None

    def scenario(self):
        self.write_settings()
        self.build_ladder()
        names = self.declare()
        self.declare_members()
        self.write("show")
        self.trade(names)
        self.write("wait 1000")
        self.show()
        return "\n".join(self.lines) + "\n"

    def declare(self):
        names = ["XYZ"]
        if self.chance(0.2):
            names = ["CALL", "PUT"]
            self.write("option CALL XYZ 2027-07-16 20 call")
            self.write(
                "option PUT", self.pick(["XYZ", "XYZ", "ABC"]), self.pick(["2027-07-16", "2029-01-19"]), "20 put"
            )
        return names

    def declare_members(self):
        """At times, group some MPIDs into one or two firms."""
        if self.chance(0.5):
            mpids = self.random.sample(MEMBERS, len(MEMBERS))
            size = self.pick([2, 3, 3, 4])
            self.write("firm", "ONE", *mpids[:size])
            if self.chance(0.5):
                self.write("firm", self.pick(["TWO", "M1"]), *mpids[size:])

    def aim_at(self, name):
        self.name = name
        self.option = self.exchange.names[name][0]

    def trade(self, names):
        opening = self.random.sample(["away", "away", "quote", "quote", "quote", "order"], self.random.randint(1, 6))
        length = self.random.randint(45, 90)
        while len(self.lines) < length:
            self.aim_at(self.pick(names))
            getattr(self, opening.pop() if opening else self.next_command())()

    def next_command(self):
        weights = self.weights()
        return self.random.choices(list(weights), list(weights.values()))[0]

    def weights(self):
        weights = dict(zip(COMMANDS, STYLES[self.style], strict=True))
        if self.option.auction:
            weights["prime"] = weights["solicit"] = 1
        else:
            weights["respond"] = 0.5
        routed = any(order.routes for _, order in self.exchange.orders.values())
        weights["report"] = 14 if routed else 0.3
        weights["corner"] = 0 if self.option.halted else 16 if self.option.auction else 4
        if self.option.timers:
            weights["respond"] = max(weights["respond"], 10)
            weights["away"] += 10
            weights["wait"] += 6
        weights["resume"] = 0.2
        if self.option.halted:
            weights.update(resume=70, away=35, report=3 * weights["report"])
        return weights

    def sometimes(self, probability, key, values):
        if self.chance(probability):
            self.write("set", key, self.pick(values))

    def write_settings(self):
        sometimes = self.sometimes
        sometimes(0.45, "ticks", ["penny", "penny_nickel", "nickel_dime", "nickel_dime"])
        tick = 5 if self.settings.ticks == "nickel_dime" else 1
        sometimes(0.12, "valid_width", ["10.00", *(dollars(tick * count) for count in (3, 5, 20))])
        widths = [tick * count for count in (1, 2, 3, 4, 5, 10) if tick * count <= self.settings.valid_width]
        sometimes(0.35, "priority_width", [dollars(width) for width in widths])
        sometimes(0.08, "mini", ["true", "true", "false"])
        sometimes(0.06, "min_quote_size", [2, 3, 5])
        sometimes(0.5, "lead", ["M1", "M1", "M1", "M2", "none"])
        sometimes(0.02, "prime", ["true", "false"])
        sometimes(0.03, "solicitation", ["true", "false"])
        sometimes(0.04, "prime_min_size", [2, 5, 10])
        sometimes(0.04, "prime_max_size", [49, 50, 100])
        sometimes(0.08, "solicitation_min_size", [self.settings.smallest_solicitation() + extra for extra in (0, 100)])
        sometimes(0.25, "response_ms", [100, 200, 500, 1000])
        sometimes(0.2, "percent", [0, 1, 25, 33, 40])
        sometimes(0.2, "sole_percent", [0, 10, 35, 45, 50])
        sometimes(0.25, "small_orders", ["improve", "improve", "penny_wide"])
        sometimes(0.3, "count_filled", ["true", "true", "true", "false"])
        sometimes(0.4, "auto_match_leftover", ["limit", "limit", "limit", "initiating"])
        sometimes(0.4, "route_timer_ms", [1, 50, 100, 100, 300, 1000])
        sometimes(0.2, "price_collar", ["none", *(dollars(tick * count) for count in (1, 1, 2, 2, 3, 5))])

    def build_ladder(self):
        """A run of valid prices: near 1.00, across the change of tick at 3.00, or from the lowest price up."""
        count = self.pick([4, 6, 6, 8, 8, 10])
        price = self.pick([100, 100, 100, 300, 300, 1])
        for _ in range(count // 2):
            price = self.settings.next_tick(price, -1) or price
        price -= 1
        for _ in range(count):
            price = self.settings.next_tick(price, +1)
            self.ladder.append(price)

    # Parts of commands

    def on(self):
        first = self.name == next(iter(self.exchange.options))
        return None if first and self.chance(0.98) else f"on={self.name}"

    def new_id(self, letter):
        if self.exchange.orders and self.chance(0.01):
            return self.pick([name for name, (_, order) in self.exchange.orders.items() if order.kind != "contra"])
        return f"{letter}{len(self.lines)}"

    def maker(self):
        """A market maker, leaning to those that the running ISO PRIME ranks higher."""
        auction = self.option.auction
        favoured = sorted(auction.swept | auction.quoted_stop) if auction and auction.iso else []
        return self.pick(favoured if favoured and self.chance(0.5) else MAKERS)

    def origin(self):
        return self.pick(ORIGINS)

    def away_exchange(self):
        exchange = self.pick(self.exchanges if self.exchanges and self.chance(0.7) else EXCHANGES)
        if exchange not in self.exchanges:
            self.exchanges.append(exchange)
        return exchange

    def same_firm(self, mpid):
        """Any MPID of the same firm."""
        venue = self.exchange.venue
        return self.pick([other for other in venue.firms if venue.firm(other) == venue.firm(mpid)] or [mpid])

    def initiator(self):
        return f"member={self.same_firm(self.option.auction.agency.member)}"

    def member(self, origin):
        if self.option.auction and self.chance(0.15):
            return self.initiator()
        share = 0.7 if self.exchange.venue.firms else 0.35
        member = self.maybe(0.9, self.maker()) if origin == "mm" else self.maybe(share, self.pick(MEMBERS))
        return member and f"member={member}"

    def size(self):
        if self.style == "solicit" and self.chance(0.35):
            return self.settings.smallest_solicitation() * self.pick([1, 2, 2, 3, 5]) // 5
        return self.pick(SIZES) if self.chance(0.85) else self.random.randint(1, 120)

    def size_word(self, size):
        """Nearly always the size given; now and then one at or past the ends of the range."""
        return self.pick([0, 0, MAX_SIZE, MAX_SIZE + 1]) if self.chance(0.01) else size

    def price_word(self, price):
        """Nearly always the price given; now and then zero, or one that may be off the tick."""
        return dollars(self.pick([0, price + 1, price + 2]) if self.chance(0.015) else price)

    def tick_price(self, side, bold):
        """A valid price: anywhere with probability `bold`, otherwise in this side's own half of the ladder."""
        half = len(self.ladder) // 2
        if self.chance(bold):
            return self.pick(self.ladder)
        return self.pick(self.ladder[:half] if side == BUY else self.ladder[half:])

    def between(self, one, other):
        """A price in a closed range, more often than not one that the book can share."""
        low, high = sorted((max(1, one), max(1, other)))
        ticks = [price for price in self.ladder if low <= price <= high]
        return self.pick(ticks) if ticks and self.chance(0.6) else self.random.randint(low, high)

    def duration(self):
        return self.pick([None] * 7 + ["gtc", "ioc"])

    def more_terms(self):
        return []

    def new_limit(self, order):
        return order.limit if order.limit and self.chance(0.5) else self.tick_price(order.side, 0.7)

    def edge(self, side):
        return self.ladder[0 if side == BUY else -1]

    def some_order(self):
        """An order to cancel or replace, or None if none has been accepted."""
        orders = [order for _, order in self.exchange.orders.values()]
        live = [order for order in orders if order.live and (order.kind == "order" or self.chance(0.3))]
        timed = [order for timer in self.option.timers.values() for order in timer.orders if order.kind == "order"]
        if timed and self.chance(0.3):
            return self.pick(timed)
        if live and self.chance(0.93):
            return self.pick(live)
        return self.pick(orders) if orders else None

    # Commands

    def corner(self):
        self.pick(corners.available(self))(self)

    def away(self):
        exchange = self.away_exchange()
        sides = []
        for side in (BUY, SELL):
            price = self.tick_price(side, 0.3 if self.style == "routing" else 0.15)
            old = self.option.away.get(exchange, {}).get(side)
            behind = self.option.displayed_best(side)
            if old and self.chance(0.3):
                price = old[0]
            elif behind and self.style == "routing" and self.chance(0.3):
                price = self.settings.next_tick(behind, side) or price  # invites Immediate Routing
            elif self.chance(0.12):
                price = max(1, price + self.pick([-2, -1, 1, 2]))
            elif self.style in ("prime", "solicit") and self.chance(0.4):
                price = self.edge(side)
            timer = self.option.timers.get(-side)
            absent = self.chance(0.6 if timer and any(order.limit is None for order in timer.orders) else 0.12)
            sides.append("-" if absent else f"{dollars(price)}x{self.pick([1, 2, 3, 5, 5, 10, 10, 40])}")
        self.write("away", exchange, *sides, self.on())

    def quote(self):
        auction = self.option.auction
        sides = []
        for side in (BUY, SELL):
            price = self.tick_price(side, 0.15)
            if self.chance(0.6 if self.style == "book" else 0.35):
                price = self.option.displayed_best(side) or price
            if auction and side != auction.side and auction.stop in self.ladder and self.chance(0.4):
                price = auction.stop
            sides.append("-" if self.chance(0.08) else f"{self.price_word(price)}x{self.size_word(self.size())}")
        self.write("quote", self.maker(), *sides, self.on())

    def order(self):
        side = self.pick([BUY, SELL])
        origin = self.pick(ORIGINS + ["customer"] * (5 if self.style == "routing" else 2))
        price = self.tick_price(side, 0.75 if self.style in ("book", "routing") else 0.5)
        auction = self.option.auction
        if auction and auction.stop in self.ladder and self.chance(0.25):
            price = auction.stop
        market = self.chance(0.1)
        duration = self.duration()
        iso = self.maybe(0.03 if market else 0.1, "iso")
        flags = [duration, iso, self.maybe(0.13, "dnr"), self.maybe(0.004, "auction"), self.member(origin), self.on()]
        flags += self.more_terms()
        self.random.shuffle(flags)
        price = "market" if market else self.price_word(price)
        self.write("order", self.new_id("O"), origin, SIDE_NAMES[side], self.size_word(self.size()), price, *flags)

    def agency_side(self):
        free = [side for side in (BUY, SELL) if not self.option.managed_or_timed(side)]
        return self.pick(free if free and self.chance(0.85) else [BUY, SELL])

    def stop(self, side, iso):
        bid = self.option.national_best(side) or self.edge(side)
        offer = self.option.national_best(-side) or self.edge(-side)
        if self.chance(0.08):
            return self.between(self.ladder[0] - 1, self.ladder[-1] + 1)
        if iso and self.chance(0.7):
            return self.between(offer, self.edge(-side))
        return offer if self.chance(0.4) else self.between(bid + side * self.chance(0.7), offer)

    def agency_limit(self, side, stop):
        return self.maybe(0.3, f"limit={self.price_word(max(1, stop + side * self.pick([0, 0, 0, 0, 1, 2, 5, -1])))}")

    def prime(self):
        side = self.agency_side()
        iso = self.maybe(0.8 if self.style == "iso" else 0.15, "iso")
        stop = self.stop(side, iso)
        size = self.pick([1, 2, 5, 6, 10, 20, 25, 30, 49, 50, 50, 60, 75, 100, 100, 150, self.pick([499, 500])])
        limit = max(1, stop - side * self.pick([1, 1, 2, 2, 3, 4, 5, 10, self.pick([0, -1, 20])]))
        auto = self.pick([None, None, None, "auto", f"auto={self.price_word(limit)}", f"auto={dollars(limit)}"])
        last = self.maybe(0.02 if auto else 0.25, "last")
        contra = self.maybe(0.02 if auto else 0.1, f"contra={self.origin()}")
        flags = [self.agency_limit(side, stop), iso, last, auto, contra, self.member("firm"), self.on()]
        self.write("prime", self.new_id("P"), SIDE_NAMES[side], self.size_word(size), self.price_word(stop), *flags)

    def solicit(self):
        side = self.agency_side()
        stop = self.stop(side, self.chance(0.2))
        size = self.settings.smallest_solicitation() + self.pick([0] * 9 + [1, 100, 100, -1])
        contra = self.maybe(0.3, f"contra={self.origin()}")
        member = self.maybe(0.3, f"member={self.pick(['F1', 'F2'])}")
        flags = [self.agency_limit(side, stop), contra, member, self.on()]
        self.write("solicit", self.new_id("S"), SIDE_NAMES[side], self.size_word(size), self.price_word(stop), *flags)

    def response_price(self, auction):
        side, option = auction.side, self.option
        bid = option.displayed_best(side)
        if self.chance(0.05):
            return self.between(self.ladder[0] - 1, self.ladder[-1] + 1)
        if bid and self.chance(0.2 if any(order.customer for order in option.displayed_top(side)) else 0.02):
            return bid
        if auction.responses and self.chance(0.35):
            return self.pick(auction.responses).booked
        if self.chance(0.35):
            return auction.stop
        return self.between(best(-side, [(bid or self.edge(side)) + side, auction.stop]), auction.stop)

    def respond(self):
        auction = self.option.auction
        side, size, price = self.pick([BUY, SELL]), self.size(), self.pick(self.ladder)
        if auction:
            side = auction.side if self.chance(0.02) else -auction.side
            price = self.response_price(auction)
            if self.chance(0.8 if auction.solicitation else 0.5):
                size = min(MAX_SIZE, max(1, auction.size * self.pick([1, 1, 2, 2, 3, 5, 5, 10, 15]) // 10))
        elif self.option.timers:
            timer = self.pick(list(self.option.timers.values()))
            side = timer.side if self.chance(0.1) else -timer.side
            price = max(1, self.pick(timer.orders).booked + side * self.pick([0, 0, 0, 1, 2, 7, -1]))
        origin = self.pick(ORIGINS + ["mm"] * (8 if self.style == "iso" else 3))
        words = [origin, SIDE_NAMES[side], self.size_word(size), self.price_word(price), self.member(origin), self.on()]
        self.write("respond", self.new_id("R"), *words)

    def cancel(self):
        order = self.some_order()
        if not order or self.chance(0.15):
            self.write("cancel", f"{self.pick(MAKERS)}.quote", self.on())
        else:
            self.write("cancel", "NOBODY" if self.chance(0.02) else order.id)

    def replace(self):
        order = self.some_order()
        if not order or self.chance(0.02):
            self.write("replace", self.pick(["NOBODY", "M1.quote"]), self.size(), dollars(self.pick(self.ladder)))
            return
        total = order.filled + order.left
        size = max(1, self.pick([total, total, total - 1, total + 5, order.filled, order.filled + 1, self.size()]))
        price = self.new_limit(order)
        self.write("replace", order.id, self.size_word(size), self.price_word(price))

    def report(self):
        routes = [(name, route) for name, (_, order) in self.exchange.orders.items() for route in order.routes]
        if routes and self.chance(0.96):
            name, (exchange, sent, _) = self.pick(routes)
            filled = self.pick([0, 0, sent, sent, sent // 2, sent - 1, self.pick([sent, sent + 1])])
            self.write("report", name, exchange, filled)
        elif self.exchanges and (order := self.some_order()):
            self.write("report", order.id, self.pick(self.exchanges), 1)

    def halt(self):
        self.write("halt", self.option.underlying)

    def resume(self):
        self.write("resume", self.option.underlying)

    def wait(self):
        gaps = [timer.due - self.exchange.venue.now for timer, _ in self.exchange.running()]
        if gaps and self.chance(0.7):
            self.write("wait", max(0, self.pick(gaps) - self.chance(0.12)))
        else:
            self.write("wait", self.pick([0, 1, 10, 50, 100, 100, 200, 400, 2500]))

    def show(self):
        self.write("show", self.on())
