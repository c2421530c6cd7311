"""A strategy: its legs, its book, and the prices that its legs imply (Rule 518)."""

from math import gcd

from .state import Market, Option


def well_formed(legs):
    options, ratios = [option for option, _ in legs], [abs(ratio) for _, ratio in legs]
    return (
        2 <= len(legs) == len(set(options)) <= 8
        and len({option.underlying for option in options}) == 1
        and gcd(*ratios) == 1
        and max(ratios) <= min(3 * min(ratios), 100)
    )


def canonical(legs, listed):
    """The legs in the order of listing with the first one bought, and -1 if that reversed them."""
    legs = sorted(legs, key=lambda leg: listed.index(leg[0]))
    sign = 1 if legs[0][1] > 0 else -1
    return tuple((option, sign * ratio) for option, ratio in legs), sign


def leg_side(side, ratio):
    return side if ratio > 0 else -side


class Strategy(Market):
    """Sides and net prices are those of the canonical legs, whatever name an order came under."""

    def __init__(self, venue, legs, declared_sign):
        super().__init__(venue, legs[0][0].underlying)
        self.legs = legs
        self.options = [option for option, _ in legs]
        self.declared_sign = declared_sign

    @property
    def halted(self):
        return self.options[0].halted

    @property
    def pre_open(self):
        return any(option.pre_open for option in self.options)

    @property
    def held(self):
        return any(option.held for option in self.options)

    def hold_legs(self):
        for option in self.options:
            option.holder = self

    def free_legs(self):
        for option in self.options:
            option.holder = None

    def implied(self, side, price_of=Option.booked_best):
        prices = [(ratio, price_of(option, leg_side(side, ratio))) for option, ratio in self.legs]
        return None if any(price is None for _, price in prices) else sum(ratio * price for ratio, price in prices)

    def national_best(self, side):
        return self.implied(side, Option.national_best)

    def priority_members(self):
        return set.intersection(*(option.priority_members() for option in self.options))

    def print_trade(self, buyer, seller, size, price):
        """Trades print in the terms of the orders' own name, or if they differ, of the one declared first."""
        if (buyer.sign if buyer.sign == seller.sign else self.declared_sign) < 0:
            buyer, seller, price = seller, buyer, -price
        super().print_trade(buyer, seller, size, price)
