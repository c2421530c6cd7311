"""docs/rule-map.md is true."""

import ast
import re
import sys
from pathlib import Path

import pytest

from primebook.engine.core import is_compiled
from support.processes import REPOSITORY
from support.scenarios import ROOT, check

LINES = (REPOSITORY / "docs/rule-map.md").read_text().partition("|---|---|---|---|\n")[2].splitlines()
ROWS = [re.fullmatch(r"\| (.+) \| .+ \| `(.+):(.+)` \| `(.+)` \|", line).groups() for line in LINES]


def test_every_lettered_paragraph_of_the_allocation_rule_has_a_row():
    rules = " ".join(row[0] for row in ROWS)
    assert [letter for letter in "AFGHIJKLM" if f"515A(a)(2)(iii)({letter})" not in rules] == []


@pytest.mark.parametrize(("rule", "file", "function", "scenario"), ROWS)
def test_the_scenario_reaches_the_code(rule, file, function, scenario):
    tree = ast.parse((REPOSITORY / "engine" / file).read_text())
    assert function in {node.name for node in ast.walk(tree) if isinstance(node, ast.FunctionDef)}
    called = set()
    sys.setprofile(lambda frame, *_: called.add((Path(frame.f_code.co_filename).name, frame.f_code.co_name)))
    try:
        check((ROOT / f"{scenario}.scn").read_text())
    finally:
        sys.setprofile(None)
    # Compiled code cannot be traced, so this half is left to the interpreted run.
    assert is_compiled() or (Path(file).name, function) in called
