"""No input crashes or hangs a parser. `tests/fuzz.py` searches further, and saves to `tests/findings`."""

import random
from pathlib import Path

import pytest

from support.parsers import PARSERS

FINDINGS = Path(__file__).parent.parent / "findings"
BY_NAME = {parser.__name__: parser for parser in PARSERS}


def mutate(chance, data):
    data = bytearray(data)
    for _ in range(chance.randint(1, 4)):
        at = chance.randrange(len(data) + 1)
        source = chance.randrange(len(data) + 1)
        data[at : at + chance.choice((0, 1, 1, 1, 4))] = chance.choice(
            [b"", chance.randbytes(1), b"\xff" * 4, b"\0", b"9", b"-", data[source : source + chance.randint(1, 30)]]
        )
    return bytes(data)


@pytest.mark.parametrize("name", BY_NAME)
def test_whole_cut_short_and_mutated(name):
    parser, chance = BY_NAME[name], random.Random(name)
    for good in PARSERS[parser]:
        for length in range(len(good), -1, -1 if len(good) < 200 else -7):
            parser(good[:length])
    for finding in FINDINGS.glob(f"{name}-*"):
        parser(finding.read_bytes())
    for _ in range(1500):
        parser(mutate(chance, chance.choice(PARSERS[parser])))
