"""Generated code is what its declarations give."""

import ast
import json
import subprocess
import sys

from support.processes import REPOSITORY


def meaning(source):
    """Formatting sorts the imports and drops those that are not used."""
    return [ast.dump(node) for node in ast.parse(source).body if not isinstance(node, ast.Import | ast.ImportFrom)]


def test_generated_code_is_current():
    program = "import codegen, json; print(json.dumps(codegen.sources()))"
    sources = json.loads(subprocess.check_output([sys.executable, "-B", "-c", program], cwd=REPOSITORY))
    assert len(sources) == 12
    stale = [path for path, source in sources.items() if meaning(source) != meaning((REPOSITORY / path).read_text())]
    assert not stale, "run `make generate`"


def test_the_fix_dictionary_is_current():
    program = "from codegen import fix_dictionary; print(fix_dictionary.dictionary(), end='')"
    wanted = subprocess.check_output([sys.executable, "-B", "-c", program], cwd=REPOSITORY, text=True)
    assert (REPOSITORY / "examples/FIX42.xml").read_text() == wanted, "run `make generate`"
