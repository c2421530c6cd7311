"""What surveillance finds. A lead is a reason for a person to look, not a finding."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

EVIDENCE_MAX = 20


@dataclass(frozen=True)
class Lead:
    rule: str
    pattern: str
    member: str
    account: str
    period: str
    count: int
    evidence: list[str]  # the first `EVIDENCE_MAX`


class Pattern(NamedTuple):
    rule: str
    name: str
    count_min: int = 1  # in one period


class Tally:
    def __init__(self) -> None:
        self._counts: Counter[tuple[Pattern, str, str, str]] = Counter()
        self._evidence: dict[tuple[Pattern, str, str, str], list[str]] = defaultdict(list)

    def note(self, pattern: Pattern, member: str, account: str, period: str, evidence: str) -> None:
        key = (pattern, member, account, period)
        self._counts[key] += 1
        if self._counts[key] <= EVIDENCE_MAX:
            self._evidence[key].append(evidence)

    def leads(self) -> list[Lead]:
        return [
            Lead(key[0].rule, key[0].name, *key[1:], count, self._evidence[key])
            for key, count in self._counts.items()
            if count >= key[0].count_min
        ]
