"""Random scenarios that add the protections, crosses, the opening and strategies to the simple market."""

from . import complex_commands, complex_corners, opening_corners
from .corners import away, clear_quotes, order, tick_from
from .generator import MEMBERS, Writer
from .state import BUY, SELL, SIDE_NAMES, dollars
from .strategy import Strategy

FEATURES = {"protection": 0.35, "monitor": 0.2, "stp": 0.35, "crosses": 0.3, "opening": 0.35, "complex": 0.5}


class MixedWriter(Writer):
    def __init__(self, seed):
        super().__init__(seed)
        self.features = {name for name, probability in FEATURES.items() if self.chance(probability)}
        self.features = self.features or {self.pick(list(FEATURES))}
        self.members = self.random.sample(MEMBERS, 3)  # a few, so that they meet themselves
        self.strategies = []  # the names of the accepted strategies
        self.refused = []  # and of the others

    def write_settings(self):
        super().write_settings()
        if "protection" in self.features:
            self.sometimes(0.8, "protection_ticks", [0, 0, 1, 1, 1, 2, 2, 3, 20, "none"])
        if "monitor" in self.features:
            self.sometimes(1, "order_monitor", ["true"] * 15 + ["false"])
        if "opening" in self.features:
            self.sometimes(1, "opening", ["rotation"] * 30 + ["none"])
            self.sometimes(0.5, "opening_pause_ms", [0, 1, 100, 500])
            self.sometimes(0.6, "imbalance_ms", [1, 100, 100, 300, 3000])
        if "complex" in self.features:
            self.sometimes(0.8, "complex_prime", ["true"] * 15 + ["false"])
            self.sometimes(0.3, "complex_response_ms", [1, 50, 200, 1000])
            self.sometimes(0.08, "max_strategies", [1, 2])

    def declare(self):
        return complex_commands.declare(self) if "complex" in self.features else super().declare()

    def declare_members(self):
        super().declare_members()
        if "stp" in self.features:
            for member in self.members[: self.pick([1, 2, 3, 3])]:
                self.write("stp", member)

    def trade(self, names):
        length = len(self.lines) + self.random.randint(35, 65)
        for name in names:
            self.aim_at(name)
            for command in self.random.sample(["away", "calm_quote", "calm_quote", "order"], self.pick([1, 2, 2, 3])):
                getattr(self, command)()
            if self.option.pre_open and self.chance(0.4):
                self.heavy_order()
            if self.option.pre_open and self.chance(0.3):
                opening_corners.rival_quotes(self)
        if self.strategies and self.settings.opening == "rotation" and self.chance(0.6):
            self.write("wait", self.settings.opening_pause_ms)
        while len(self.lines) < length:
            self.aim_at(self.next_name(names))
            if not isinstance(self.option, Strategy):
                getattr(self, self.next_command())()
            elif not self.option.halted and self.chance(0.16):
                self.pick(complex_corners.available(self))(self)
            else:
                complex_commands.write_one(self)

    def next_name(self, names):
        auctioned = [name for name in self.strategies if self.exchange.names[name][0].auction]
        if auctioned and self.chance(0.6):
            return self.pick(auctioned)
        live = [name for name in self.strategies if not self.exchange.names[name][0].halted]
        return self.pick(self.strategies if self.strategies and self.chance(0.45 if live else 0.1) else names)

    def weights(self):
        option, weights = self.option, super().weights()
        if self.strategies:
            weights.update({command: weights[command] / 4 for command in ("prime", "solicit", "corner")})
            weights["calm_quote"] = 10
        weights["force"] = 0.5 if "opening" in self.features else 0.05
        if option.halted:
            return weights
        weights["cross"] = 9 if "crosses" in self.features else 0
        weights["stp"] = 0.5 if "stp" in self.features else 0
        if "monitor" in self.features:
            weights.update(far_order=10, wide_market=1.5)
        if "opening" in self.features:
            weights.update(reopen=2.5, opening_corner=2)
        if option.pre_open:
            weights.update(order=45, prime=1.5, solicit=0.5, corner=0, reopen=0.7, wait=14 if option.pause else 3)
            weights["calm_quote"] = 8 if option.pause else 30
            weights.update(heavy_order=18, opening_corner=25, force=2)
        if option.imbalance:
            weights.update(respond=35, wait=28, calm_quote=0, withdraw_quotes=3, opening_corner=18)
        return weights

    # Parts of commands

    def maker(self):
        makers = [member for member in self.members if member.startswith("M")]
        return self.pick(makers) if "stp" in self.features and self.chance(0.5) else super().maker()

    def member(self, origin):
        if "stp" in self.features and origin != "mm" and self.chance(0.6):
            return f"member={self.pick(self.members)}"
        return super().member(origin)

    def duration(self):
        if "opening" in self.features and self.chance(0.2 if self.option.pre_open else 0.02):
            return "opg"
        return super().duration()

    def more_terms(self):
        if "protection" in self.features and self.chance(0.35):
            return [f"protect={self.pick([0, 0, 0, 1, 1, 1, 2, 2, 3, 5, 20, 21])}"]
        return []

    def new_limit(self, order):
        market = self.exchange.orders[order.id][0]
        if isinstance(market, Strategy):
            same = order.limit is not None and self.chance(0.4)
            return order.sign * (order.limit if same else complex_commands.net_price(self, market))
        if "monitor" in self.features and self.chance(0.2):
            return self.far_price(market, order.side)
        return super().new_limit(order)

    def far_price(self, option, side):
        """A valid price on or beside the order monitor's line."""
        price = option.national_best(-side) or self.edge(-side)
        line = price + side * (25 if side == BUY and price <= 50 else min(250, price // 2))
        return tick_from(self, max(1, line + self.pick([-1, 0, 0, 1])), self.pick([-1, 1]))

    # Commands

    def opening_corner(self):
        self.pick(opening_corners.available(self))(self)

    def force(self):
        self.write("force", self.option.underlying)

    def calm_quote(self):
        sides = [f"{dollars(self.tick_price(side, 0))}x{self.size()}" for side in (BUY, SELL)]
        self.write("quote", self.maker(), *sides, self.on())

    def heavy_order(self):
        """An order large and bold enough to leave an imbalance."""
        side = self.pick([BUY, SELL])
        price = self.pick(["market", dollars(tick_from(self, self.edge(-side), side))])
        words = [SIDE_NAMES[side], self.pick([20, 40, 80, 150]), price, self.maybe(0.3, "opg"), *self.more_terms()]
        self.write("order", self.new_id("O"), self.origin(), *words, self.on())

    def withdraw_quotes(self):
        clear_quotes(self)

    def far_order(self):
        side = self.pick([BUY, SELL])
        if self.chance(0.2):
            away(self, {-side: self.pick([24, 25, 26, 49, 50, 51, 499, 500, 502, 600])})
        price = self.far_price(self.option, side)
        order(self, self.origin(), side, price, self.maybe(0.7, "ioc"), self.maybe(0.1, "iso"))

    def wide_market(self):
        clear_quotes(self)
        side = self.pick([BUY, SELL])
        bid = self.option.displayed_best(BUY) or self.edge(BUY)
        away(self, {BUY: bid, SELL: bid + self.pick([499, 500, 500, 501])})
        self.write("order", self.new_id("O"), self.origin(), SIDE_NAMES[side], self.size(), "market", self.on())

    def cross(self):
        bid, offer = (self.option.national_best(side) or self.edge(side) for side in (BUY, SELL))
        inside = [price for price in self.ladder if bid <= price <= offer]
        price = self.pick(inside if inside and self.chance(0.8) else self.ladder)
        shown = [order.displayed for order in self.option.book if order.managed and order.displayed]
        if shown and self.chance(0.5):
            price = self.pick(shown)
        qcc = self.maybe(0.4, "qcc")
        size = self.pick([999, 1000, 1000, 1000, 9999, 10_000]) if qcc else self.size()
        self.write("cross", self.new_id("X"), self.size_word(size), self.price_word(price), qcc, self.on())

    def stp(self):
        self.write("stp", self.pick(MEMBERS))

    def reopen(self):
        self.halt()
        if self.chance(0.3):
            self.away()
        self.resume()
        for _ in range(self.pick([0, 1, 2, 2])):
            self.calm_quote()


def random_scenario(seed):
    """The text of a well-formed scenario with no outcome lines. The same seed always gives the same text.

    Every third seed keeps to the simple market.
    """
    return (MixedWriter if seed % 3 else Writer)(seed).scenario()
