"""Seeded scenarios that use every mechanism at once, in three options that are a few cents wide."""

import random

from primebook import dollars
from support.complex_flow import STRATEGIES, VALUES

ORIGINS = ("customer", "customer", "customer", "pro_customer", "firm", "firm", "mm", "broker")
MEMBERS = ("BR", "BR", "BR2", "M1", "M2", "F1", "F2")
FIRMS = ("firm BROKER BR BR2", "firm MAKER M1 F1")
SETTINGS = ("price_collar 0.04", "lead M1", "count_filled true", "auto_match_leftover limit", "small_orders improve")

DAY_SETTINGS = (
    "opening rotation\nset opening_pause_ms 90\nset imbalance_ms 60",
    "protection_ticks 1",
    "complex_prime true",
    "order_monitor true",
)


def mixed_scenario(seed, commands=90):
    """Half of the markets have firms and all of `DAY_SETTINGS`. The others have some."""
    flow = _Flow(random.Random(seed))
    odds = flow.pick(0.3, 1)
    lines = ["set route_timer_ms 60", *(f"set {each}" for each in SETTINGS if flow.chance.random() < 0.15)]
    lines += [f"set {each}" for each in DAY_SETTINGS if flow.chance.random() < odds]
    lines += [f"option {name} XYZ 2027-07-16 {value} call" for name, value in VALUES.items()]
    for name, legs in STRATEGIES.items():
        lines.append(f"strategy {name} " + " ".join(f"{ratio:+} {option}" for option, ratio in legs.items()))
    lines += [each for each in FIRMS if flow.chance.random() < odds]
    lines += [f"stp {member}" for member in ("BR2", "F1") if flow.chance.random() < odds / 2]
    steps = []
    while len(steps) < commands:
        steps += flow.lines(len(steps)).split("\n")
    return "\n".join(lines + steps)


def _value_of(strategy):
    return sum(VALUES[leg] * ratio for leg, ratio in STRATEGIES[strategy].items())


class _Flow:
    """Each market dwells on one option and one strategy, so that its commands meet."""

    def __init__(self, chance):
        self.chance = chance
        self.options = [*VALUES, *[chance.choice(list(VALUES))] * 3]
        self.strategies = [*STRATEGIES, *[chance.choice(list(STRATEGIES))] * 10]
        self.auction = None  # the latest one: where it is, its responders' side, and its price
        self.routable = ["O0"]
        self.nets = {}  # the latest on each strategy

    def lines(self, number):
        makers = {self.quote: 7, self.away: 5, self.order: 9, self.complex_order: 9, self.paired: 3, self.respond: 7}
        makers |= {self.change: 3, self.report: 3, self.wait: 3, self.halt: 1, self.day: 2}
        makers |= {self.contest: 1.3, self.reopening: 0.4, self.routing: 0.4}
        return self.chance.choices(list(makers), list(makers.values()))[0](f"O{number}")

    def pick(self, *choices):
        return self.chance.choice(choices)

    def price(self, option, spread=3):
        return VALUES[option] + self.chance.randint(-spread, spread)

    def net(self, strategy):
        if strategy not in self.nets or self.chance.random() < 0.75:
            self.nets[strategy] = _value_of(strategy) + self.chance.randint(-9, 9)
        return self.nets[strategy]

    def size(self):
        return self.pick(1, 2, 3, 5, 9, 30)

    def two_sides(self, option):
        middle = self.price(option, 2)
        sides = [f"{dollars(middle + way * self.chance.randint(0, 3))}x{self.size()}" for way in (-1, 1)]
        return " ".join(self.pick(side, side, side, side, side, "-") for side in sides)

    def quote(self, name):
        option = self.pick(*self.options)
        return f"quote {self.pick('M1', 'M2')} {self.two_sides(option)} on={option}"

    def away(self, name):
        option = self.pick(*self.options)
        return f"away {self.pick('X', 'X', 'Y')} {self.two_sides(option)} on={option}"

    def order(self, name):
        option, origin = self.pick(*self.options), self.pick(*ORIGINS)
        self.routable += [name] if "customer" in origin else []
        price = "market" if self.chance.random() < 0.05 else dollars(self.price(option))
        flag = self.pick("", "", "", "", "", "dnr", "dnr", "ioc", "ioc", "iso", "iso", "opg", "protect=0", "protect=3")
        terms = f"{origin} {self.pick('buy', 'sell')} {self.size()} {price} {flag}"
        return f"order {name} {terms} member={self.pick(*MEMBERS)} on={option}"

    def complex_order(self, name):
        strategy, side = self.pick(*self.strategies), self.pick("buy", "sell")
        net, flag = self.net(strategy), self.pick("", "", "", "gtc", "ioc", "protect=4", "auction", "auction")
        if flag == "auction":
            self.auction = (strategy, side, net)
        terms = f"{self.pick(*ORIGINS)} {side} {self.size()} {dollars(net)} {flag}"
        return f"order {name} {terms} member={self.pick(*MEMBERS)} on={strategy}"

    def paired(self, name):
        option, side = self.pick(*self.options), self.pick("buy", "sell")
        stop = self.price(option, 2)
        self.auction = (option, side, stop)
        if self.chance.random() < 0.25:
            return f"solicit {name} {side} 500 {dollars(stop)} member=BR on={option}"
        flag = self.pick("", "", "iso", "last", "auto", f"auto={dollars(stop + (-1 if side == 'buy' else 1))}")
        return f"prime {name} {side} {self.pick(5, 50)} {dollars(stop)} {flag} member=BR on={option}"

    def day(self, name):
        option, strategy, side = self.pick(*self.options), self.pick(*self.strategies), self.pick("buy", "sell")
        if self.chance.random() < 0.5:
            self.auction = (strategy, side, self.net(strategy))
            return f"prime {name} {side} 9 {dollars(self.auction[2])} {self.pick('', 'auto')} member=BR on={strategy}"
        cross = f"cross {name} 5 {dollars(self.price(option, 1))} on={option}"
        return self.pick(cross, cross, f"stp {self.pick(*MEMBERS)}", "force XYZ")

    def respond(self, name):
        on, side, stop = self.auction or ("A", "buy", 30)
        price = stop + self.pick(0, 0, 1, 2, 6) * (-1 if side == "buy" else 1)
        terms = f"{self.pick(*ORIGINS)} {'sell' if side == 'buy' else 'buy'} {self.pick(self.size(), 500)}"
        return f"respond {name} {terms} {dollars(price)} member={self.pick(*MEMBERS)} on={on}"

    def change(self, name):
        number = int(name[1:])
        earlier, price = f"O{self.chance.randint(max(0, number - 15), number)}", self.price(self.pick(*self.options))
        price = self.pick(price, self.net(self.pick(*self.strategies)))
        return self.pick(f"cancel {earlier}", f"replace {earlier} {self.size()} {dollars(price)}")

    def report(self, name):
        return f"report {self.pick(*self.routable[-4:])} {self.pick('X', 'X', 'Y')} {self.pick(0, 0, 1)}"

    def wait(self, name):
        return f"wait {self.pick(30, 60, 100)}"

    def halt(self, name):
        return self.pick("halt XYZ", *["resume XYZ"] * 6)

    # Each of these is several commands, which would seldom come together by chance.

    def contest(self, name):
        """A PRIME or a cPRIME that draws responses, and then an order on either side."""
        on, side = (
            self.pick(self.options[-1], self.strategies[-1], *self.chance.sample(list(STRATEGIES), 2)),
            self.pick("buy", "sell"),
        )
        stop = (VALUES[on] if on in VALUES else _value_of(on)) + self.pick(-1, 0, 1)
        self.auction = (on, side, stop)
        flag = self.pick("", "", "last", "auto")
        lines = ["wait 100", f"prime {name} {side} 50 {dollars(stop)} {flag} member=BR on={on}"]
        lines += [self.respond(f"{name}.{number}") for number in range(self.pick(1, 3, 5))]
        for member in self.chance.sample(("BR2", "F2"), self.pick(0, 2)):
            terms = f"firm {'sell' if side == 'buy' else 'buy'} 40 {dollars(stop)}"
            lines.append(f"respond {name}.{member} {terms} member={member} on={on}")
        price = stop + self.pick(-5, -3, -2, -1, 0, 1) * (1 if side == "buy" else -1)
        terms = f"{self.pick(*ORIGINS)} {self.pick(side, 'buy', 'sell')} 30 {dollars(price)}"
        return "\n".join([*lines, f"order {name}.late {terms} member={self.pick(*MEMBERS)} on={on}"])

    def reopening(self, name):
        """An ISO rests through a halt, and a customer's large order waits for the reopening."""
        option, side = self.options[-1], self.pick("buy", "sell")
        far = VALUES[option] + (6 if side == "buy" else -6)
        self.auction = (option, side, far)
        lines = [f"order {name}.iso firm {side} 30 {dollars(self.price(option))} iso on={option}", "halt XYZ"]
        lines += [self.pick(f"away X {self.two_sides(option)} on={option}", f"away X - - on={option}"), "resume XYZ"]
        lines += [f"order {name} customer {side} 30 {self.pick('market', dollars(far))} on={option}"]
        lines += [f"quote {maker} {self.two_sides(option)} on={option}" for maker in ("M1", "M2")]
        lines += [self.order(f"{name}.{number}") for number in range(3)]
        return "\n".join([*lines, "wait 90", self.respond(f"{name}.response")])

    def routing(self, name):
        """A customer's order reaches the away market, and draws a response."""
        option, side = self.options[-1], self.pick("buy", "sell")
        price = self.price(option, 1)
        self.auction = (option, side, price)
        self.routable.append(name)
        away = f"- {dollars(price)}x5" if side == "buy" else f"{dollars(price)}x5 -"
        order = f"order {name} customer {side} 9 {dollars(price)} on={option}"
        return "\n".join([f"away Y {away} on={option}", order, self.respond(f"{name}.response")])
