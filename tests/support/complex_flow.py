"""Seeded scenarios that mix strategies with every kind of auction, on three tightly quoted options."""

import random

from primebook import dollars

VALUES = {"A": 30, "B": 20, "C": 10}
STRATEGIES = {
    "VERT": {"A": 1, "B": -1},
    "BACK": {"B": 1, "A": -1},
    "RATIO": {"B": 1, "C": -2},
    "FLY": {"A": 1, "B": -2, "C": 1},
    "ODD": {"A": -2, "C": 3},
}
ORIGINS = ("customer", "customer", "firm", "mm", "pro_customer")


def complex_scenario(seed, commands=70):
    chance = random.Random(seed)
    lines = ["set route_timer_ms 60", *(f"option {name} XYZ 2027-07-16 {value} call" for name, value in VALUES.items())]
    for name, legs in STRATEGIES.items():
        lines.append(f"strategy {name} " + " ".join(f"{ratio:+} {option}" for option, ratio in legs.items()))
    return "\n".join(lines + [line(chance, number) for number in range(commands)])


def line(chance, number):
    option, strategy = chance.choice(list(VALUES)), chance.choice(list(STRATEGIES))
    side, origin, size = chance.choice(("buy", "sell")), chance.choice(ORIGINS), chance.randint(1, 9)
    price = dollars(VALUES[option] + chance.randint(-2, 2))
    net = dollars(sum(VALUES[leg] * ratio for leg, ratio in STRATEGIES[strategy].items()) + chance.randint(-6, 6))
    two_sides = " ".join(
        f"{dollars(VALUES[option] + way * chance.randint(0, 3))}x{chance.randint(1, 9)}" for way in (-1, 1)
    )
    earlier = f"O{chance.randint(max(0, number - 15), number)}"
    choices = {
        f"quote M{chance.randint(1, 2)} {two_sides} on={option}": 8,
        f"away CBOE {chance.choice((two_sides, '- -'))} on={option}": 2,
        f"order O{number} {origin} {side} {size} {price} on={option}": 5,
        f"order O{number} {origin} {side} {size} {net} {chance.choice(('', 'gtc', 'ioc'))} on={strategy}": 9,
        f"order O{number} {origin} {side} {size} {net} auction on={strategy}": 3,
        f"respond O{number} {origin} {side} {size} {net} on={strategy}": 4,
        f"respond O{number} {origin} {side} {size} {price} on={option}": 1,
        f"prime O{number} {side} 50 {price} {chance.choice(('', 'iso', 'auto'))} on={option}": 2,
        f"solicit O{number} {side} 500 {price} on={option}": 1,
        f"cancel {earlier}": 2,
        f"replace {earlier} {size} {net}": 2,
        f"report {earlier} CBOE {chance.randint(0, 1)}": 1,
        f"wait {chance.choice((30, 100))}": 5,
        "halt XYZ": 0.3,
        "resume XYZ": 2,
        f"show on={strategy}": 1,
    }
    return chance.choices(list(choices), list(choices.values()))[0]
