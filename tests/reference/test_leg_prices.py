"""The sums kept as bits agree with trying every combination of leg prices."""

import random
from itertools import product

from reference.leg_prices import Leg, inside, net_prices


def random_leg(rng):
    low = rng.randint(1, 9)
    high = max(1, low + rng.randint(-1, 4))
    bid, offer = rng.choice([low, low, low - 1, None]), rng.choice([high, high, high + 1, None])
    customers = frozenset(price for price in (bid, offer) if price and rng.random() < 0.5)
    return Leg(rng.choice([1, 1, 2, 3]) * rng.choice([1, -1]), low, high, bid, offer, customers)


def test_net_prices_match_every_combination():
    rng = random.Random(0)
    for _ in range(500):
        legs = tuple(random_leg(rng) for _ in range(rng.choice([2, 3])))
        expected = set()
        for prices in product(*(range(leg.low, leg.high + 1) for leg in legs)):
            pairs = list(zip(legs, prices, strict=True))
            if any(inside(*pair) for pair in pairs) or not any(price in leg.customers for leg, price in pairs):
                expected.add(sum(leg.ratio * price for leg, price in pairs))
        bits, lowest = net_prices(legs, 0)
        assert {lowest + n for n in range(bits.bit_length()) if bits >> n & 1} == expected
