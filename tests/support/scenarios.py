"""The scenario files, and their mirror images."""

import re
from pathlib import Path

from primebook import cents, dollars
from primebook.scenario import script
from primebook.scenario.player import play
from primebook.scenario.transcript import differences

ROOT = Path(__file__).parent.parent / "scenarios"
FILES = sorted(ROOT.glob("*/*.scn"))
# Those that have a mirror image. A cross always buys, an opening price is rounded up, and the monitor is lopsided.
SIMPLE_FILES = [
    path for path in FILES if not re.search(r"(?m)^(strategy|cross|set opening|set order_monitor) ", path.read_text())
]
PRICE = re.compile(r"\d+\.\d\d")


def name(path):
    return f"{path.parent.name}/{path.stem}"


def check(text):
    """Fails, with the diff, unless a scenario's commands cause the outcomes written under them."""
    scenario = script.parse(text, "scenario")
    assert any(line.expected for line in scenario.lines)
    assert not (diff := differences(scenario, play(scenario))), diff


def mirror(text):
    """Buying becomes selling, and prices are reflected. A market under 3.00 stays under it, to keep its ticks."""
    lines = [line.partition("#")[0].split() for line in text.splitlines()]
    market = [words for words in lines if words and words[0] not in ("set", "option")]
    highest = max(cents(price) for words in market for price in PRICE.findall(" ".join(words)))
    pivot = 300 if highest < 300 else highest // 100 * 100 + 500
    for words in market:
        words[:] = [
            {"buy": "sell", "sell": "buy"}.get(word) or PRICE.sub(lambda price: dollars(pivot - cents(price[0])), word)
            for word in words
        ]
        if words[0] in ("quote", "away") or words[1:2] in (["trade"], ["bbo"]):
            words[2], words[3] = words[3], words[2]
    return "\n".join(" ".join(words) for words in lines)
