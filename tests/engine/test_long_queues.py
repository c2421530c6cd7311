"""The short cuts for long queues give what the reference model gives, which has none."""

import random

import pytest

import reference
from primebook import dollars
from primebook.scenario import script
from primebook.scenario.player import play


def crowded_scenario(seed):
    """Hundreds of offers at two prices, with bids that nibble at them, and an away bid that keeps moving some."""
    chance, lines = random.Random(seed), ["set lead M0"]
    for number in range(700):
        draw, size, price = chance.random(), chance.choice([1, 1, 2, 3, 7, 40, 900]), dollars(chance.choice([105, 106]))
        earlier, origin = f"O{chance.randrange(number + 1)}", chance.choice(["customer", *["firm"] * 5])
        if draw < 0.55 or number < 200:
            lines.append(f"order O{number} {origin} sell {size} {chance.choice([price, price, '1.03'])} dnr")
        elif draw < 0.65:
            lines.append(f"quote M{chance.randrange(4)} {chance.choice(['-', '0.90x5'])} {price}x{size}")
        elif draw < 0.75:
            lines.append(chance.choice([f"cancel {earlier}", f"replace {earlier} {size} {price}"]))
        elif draw < 0.80:
            lines.append(f"away X {dollars(chance.choice([100, 105, 105, 106]))}x5 -")
        else:
            lines.append(f"order O{number} firm buy {chance.choice([1, 2, 5, 30, 70, 400])} 1.06 ioc")
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(4))
def test_a_crowded_price_is_shared_and_ordered_by_the_same_rules(seed):
    text = crowded_scenario(seed)
    ours = [sorted(outcome.text for outcome in outcomes) for outcomes in play(script.parse(text, "crowded"))]
    assert ours == reference.play(text)
