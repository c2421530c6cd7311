"""What surveillance finds. A lead is a reason for a person to look, not a finding."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from primebook.audit.entries import Firm, ReferenceData

EVIDENCE_MAX = 20


@dataclass(frozen=True)
class Lead:
    rule: str
    pattern: str
    member: str  # the MPIDs that took part
    account: str
    period: str
    count: int
    evidence: list[str]  # the first `EVIDENCE_MAX`
    firm: str  # blank for an MPID that is a firm of its own


class Pattern(NamedTuple):
    rule: str
    name: str
    count_min: int = 1  # in one period


class _Subject(NamedTuple):
    pattern: Pattern
    firm: Firm
    account: str
    period: str


class Tally:
    """Counts what each firm does, under whichever of its MPIDs."""

    def __init__(self, reference: ReferenceData) -> None:
        self._reference = reference
        self._counts: Counter[_Subject] = Counter()
        self._mpids: dict[_Subject, set[str]] = defaultdict(set)
        self._evidence: dict[_Subject, list[str]] = defaultdict(list)

    def note(self, pattern: Pattern, mpids: list[str], account: str, period: str, evidence: str) -> None:
        """The MPIDs must be of one firm."""
        subject = _Subject(pattern, self._reference.firm_of(mpids[0]), account, period)
        self._counts[subject] += 1
        self._mpids[subject].update(mpids)
        if self._counts[subject] <= EVIDENCE_MAX:
            self._evidence[subject].append(evidence)

    def leads(self) -> list[Lead]:
        return [self._lead(each) for each, count in self._counts.items() if count >= each.pattern.count_min]

    def _lead(self, subject: _Subject) -> Lead:
        pattern, firm, account, period = subject
        mpids, count = ", ".join(sorted(self._mpids[subject])), self._counts[subject]
        return Lead(pattern.rule, pattern.name, mpids, account, period, count, self._evidence[subject], firm.name)
