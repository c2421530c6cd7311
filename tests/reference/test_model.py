"""The reference model agrees with every scenario file."""

from pathlib import Path

import pytest

import reference

SCENARIOS = Path(__file__).parent.parent / "scenarios"
FILES = sorted(SCENARIOS.glob("*/*.scn"))


def written_outcomes(text):
    commands = []
    for line in text.splitlines():
        line = line.partition("#")[0].strip()
        if line.startswith("="):
            commands[-1].append(" ".join(line[1:].split()))
        elif line:
            commands.append([])
    return [sorted(outcomes) for outcomes in commands]


def test_scenario_files_are_found():
    assert FILES


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.relative_to(SCENARIOS).as_posix())
def test_model_reproduces_scenario(path):
    text = path.read_text(encoding="utf-8")
    assert reference.play(text) == written_outcomes(text)
