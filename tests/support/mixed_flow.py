"""Seeded scenarios that use every mechanism at once, in three options that are a few cents wide."""

import random

from primebook import dollars
from support.complex_flow import STRATEGIES, VALUES

ORIGINS = ("customer", "customer", "customer", "pro_customer", "firm", "firm", "mm", "broker")
MEMBERS = ("BR", "BR", "M1", "M2", "F1", "F2")
SETTINGS = ("price_collar 0.04", "lead M1", "count_filled true", "auto_match_leftover limit", "small_orders improve")

DAY_SETTINGS = (
    "opening rotation\nset opening_pause_ms 90\nset imbalance_ms 60",
    "protection_ticks 1",
    "complex_prime true",
)


def mixed_scenario(seed, commands=90):
    flow = _Flow(random.Random(seed))
    lines = ["set route_timer_ms 60", *(f"set {each}" for each in SETTINGS if flow.chance.random() < 0.15)]
    lines += [f"set {each}" for each in DAY_SETTINGS if flow.chance.random() < 0.35]
    lines += [f"option {name} XYZ 2027-07-16 {value} call" for name, value in VALUES.items()]
    for name, legs in STRATEGIES.items():
        lines.append(f"strategy {name} " + " ".join(f"{ratio:+} {option}" for option, ratio in legs.items()))
    return "\n".join(lines + [flow.line(number) for number in range(commands)])


class _Flow:
    """Each market dwells on one option and one strategy, so that its commands meet."""

    def __init__(self, chance):
        self.chance = chance
        self.options = [*VALUES, *[chance.choice(list(VALUES))] * 3]
        self.strategies = [*STRATEGIES, *[chance.choice(list(STRATEGIES))] * 10]
        self.auction = None  # the latest one: where it is, its responders' side, and its price
        self.routable = ["O0"]

    def line(self, number):
        makers = {self.quote: 7, self.away: 5, self.order: 9, self.complex_order: 9, self.paired: 3, self.respond: 7}
        makers |= {self.change: 3, self.report: 3, self.wait: 3, self.halt: 1, self.day: 2}
        return self.chance.choices(list(makers), list(makers.values()))[0](f"O{number}")

    def pick(self, *choices):
        return self.chance.choice(choices)

    def price(self, option, spread=3):
        return VALUES[option] + self.chance.randint(-spread, spread)

    def net(self, strategy):
        return sum(VALUES[leg] * ratio for leg, ratio in STRATEGIES[strategy].items()) + self.chance.randint(-9, 9)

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
        terms = (
            f"{origin} {self.pick('buy', 'sell')} {self.size()} {price} {self.pick('', '', '', 'dnr', 'ioc', 'iso')}"
        )
        return f"order {name} {terms} member={self.pick(*MEMBERS)} on={option}"

    def complex_order(self, name):
        strategy, side = self.pick(*self.strategies), self.pick("buy", "sell")
        net, flag = self.net(strategy), self.pick("", "", "", "gtc", "ioc", "auction", "auction")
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
