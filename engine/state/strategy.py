"""Strategies, and their one canonical form."""

from math import gcd
from typing import Final, final

from primebook.by_id import ById
from primebook.terms import Side

from ..record import Legs
from .book import Book, BookSide
from .leg_triggers import Thresholds
from .option import Option
from .order import Order

LEGS_MIN: Final = 2
LEGS_MAX: Final = 8
RATIO_MAX: Final = 100  # the search for leg prices grows with its square
RATIO_SPREAD_MAX: Final = 3


@final
class Leg:
    def __init__(self, option: Option, ratio: int) -> None:
        self.option = option
        self.ratio = ratio  # negative if buying the strategy sells this option
        self.contracts = abs(ratio)

    def taken_by(self, side: BookSide) -> BookSide:
        """The side of the option's book that an order on `side` of the strategy trades with."""
        return self.option.offers if side.buys == (self.ratio > 0) else self.option.bids


@final
class Strategy(Book):
    def __init__(self, id: int, legs: list[Leg]) -> None:
        super().__init__(id, legs[0].option.option_class, True)
        self.legs = legs
        self.triggers: list[tuple[BookSide, Thresholds, int]] = []
        self.has_held_back_orders = False  # they wait for its legs to open, and then trade or go

    def rest(self, order: Order) -> None:
        order.side.rest_at(order, order.reach())
        self.has_held_back_orders = self.has_held_back_orders or order.is_held_back()

    def side_for(self, side: Side, flipped: bool) -> BookSide:
        return self.side(side.opposite if flipped else side)

    def definition(self, flipped: bool = False) -> Legs:
        return [(leg.option.id, -leg.ratio if flipped else leg.ratio) for leg in self.legs]

    def is_open(self) -> bool:
        return self.option_class.rotation is None or not any(leg.option.is_pre_open for leg in self.legs)

    def implied(self, side: BookSide) -> int | None:
        """The net price at which an order on `side` would trade with the legs' best booked prices."""
        net = 0
        for leg in self.legs:
            level = leg.taken_by(side).best_level()
            if level is None:
                return None
            net += leg.ratio * level.price
        return net


def is_reversed(legs: Legs) -> bool:
    return min(legs)[1] < 0


def canonical(legs: Legs) -> Legs:
    """518(a)(6): legs go by product ID, and the first is bought."""
    reverse = is_reversed(legs)
    return [(option, -ratio if reverse else ratio) for option, ratio in sorted(legs)]


def is_valid(legs: Legs, options: ById[Option]) -> bool:
    ids, ratios = {option for option, _ in legs}, [abs(ratio) for _, ratio in legs]
    if not LEGS_MIN <= len(ids) == len(legs) <= LEGS_MAX or not all(id in options for id in ids):
        return False
    if len({options[id].option_class.underlying for id in ids}) > 1:
        return False
    return gcd(*ratios) == 1 and max(ratios) <= min(RATIO_MAX, RATIO_SPREAD_MAX * min(ratios))
