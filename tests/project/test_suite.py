"""The suite's own safety net."""

import shutil
import subprocess
import sys

from support.processes import REPOSITORY

HUNG = """
import asyncio

async def test_hung():
    await asyncio.Event().wait()

async def test_the_next():
    assert asyncio.get_running_loop()
"""


def test_a_hung_coroutine_fails_and_the_run_goes_on(tmp_path):
    shutil.copy(REPOSITORY / "tests/conftest.py", tmp_path)
    (tmp_path / "test_hung.py").write_text(HUNG)
    command = [sys.executable, "-P", "-m", "pytest", "-q", "-c", REPOSITORY / "pyproject.toml", "--timeout", "6"]
    result = subprocess.run([*command, "-p", "no:cacheprovider", tmp_path], capture_output=True, text=True, timeout=60)
    assert "1 failed, 1 passed" in result.stdout
