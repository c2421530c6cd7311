"""A scenario's run as text, and how it differs from what the file expects."""

from collections import Counter

from primebook.scenario.outcomes import Outcome
from primebook.scenario.script import Script

COMMENT_COLUMN = 34


def transcript(script: Script, played: list[list[Outcome]]) -> str:
    """The file's lines, each command followed by its outcomes. This is itself a scenario."""
    outcomes = iter(played)
    lines = []
    for line in script.lines:
        lines.append(line.text)
        if line.step is not None:
            lines += map(outcome_line, next(outcomes))
    lines += [f"# {note}" for note in script.notes if f"# {note}" not in lines]
    return "".join(f"{printable(line)}\n" for line in lines)


def outcome_line(outcome: Outcome) -> str:
    line = f"= {outcome.text}"
    return f"{line:{COMMENT_COLUMN}} # {'; then '.join(outcome.notes)}" if outcome.notes else line


def differences(script: Script, played: list[list[Outcome]]) -> str:
    """Empty if the run agrees with the file, or if the file expects nothing at all."""
    if not any(line.expected for line in script.lines):
        return ""
    lines = []
    for line, outcomes in zip(script.commands, played):
        expected, actual = Counter(line.expected), Counter(outcome.text for outcome in outcomes)
        if expected != actual:
            lines.append(f"@@ {script.source}:{line.number}: {line.text.strip()}")
            lines += [f"-= {text}" for text in (expected - actual).elements()]
            lines += [f"+= {text}" for text in (actual - expected).elements()]
    return "".join(f"{printable(line)}\n" for line in ["--- expected", "+++ actual", *lines]) if lines else ""


def printable(text: str) -> str:
    """Control characters are spelled out, so that a file cannot drive the terminal."""
    return "".join(each if each.isprintable() or each == "\t" else ascii(each)[1:-1] for each in text)
