"""The fixture, as a firm's own test run finds it."""

import re
import subprocess
import sys
from importlib import metadata

import pytest

from support.processes import REPOSITORY

is_installed = any(each.name == "primebook" for each in metadata.entry_points(group="pytest11"))
pytestmark = pytest.mark.skipif(not is_installed, reason="this run is of the source, which has no entry point")


def run(directory, text):
    (directory / "test_it.py").write_text(text)
    result = subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=directory, capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
    return result.stdout


@pytest.mark.parametrize("page", ["README.md", "docs/testing.md"])
def test_the_manuals_test_passes_with_no_set_up(tmp_path, page):
    test = re.search(r"```python\n(.*?)```", (REPOSITORY / page).read_text(), re.DOTALL)[1]
    assert re.search(r"^1 passed in", run(tmp_path, test), re.MULTILINE)


def test_a_run_without_the_fixture_imports_nothing_of_ours(tmp_path):
    test = "import sys\ndef test_it():\n    assert [name for name in sys.modules if 'primebook' in name] == "
    assert "1 passed" in run(tmp_path, test + "['pytest_primebook']")
