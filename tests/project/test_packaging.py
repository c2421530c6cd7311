"""What is installed, and how much of it is compiled."""

import os
import shutil
import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path

import pytest

import primebook
from primebook.engine.core import is_compiled
from primebook.gateway.binary.dispatch import dispatch
from support import parsers
from support.processes import REPOSITORY

LINKED = ("config", "engine", "feeds", "gateway")
compiled_only = pytest.mark.skipif(not is_compiled(), reason="this run is of the interpreted source")


def test_a_firms_own_modules_break_neither_the_command_nor_the_library(tmp_path):
    (tmp_path / "engine").mkdir()
    for name in ("config.py", "engine/__init__.py", "gateway.py", "feeds.py", "service.py"):
        (tmp_path / name).write_text("raise SystemExit('imported')")
    output = subprocess.check_output([sys.executable, "-m", "primebook", "demo"], cwd=tmp_path, text=True)
    assert "the customer has bought" in output


def test_importing_the_library_loads_no_server_code():
    program = "import sys, primebook; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-P", "-c", program], text=True).split()
    ours = {name.split(".")[1] for name in loaded if name.startswith("primebook.")}
    assert ours == {"_client", "client", "subscriber", "wire", "errors", "prices", "symbols", "terms"}
    assert not {"aiohttp", "click", "rich", "sortedcontainers", "sqlite3", "structlog"} & set(loaded)


@compiled_only
def test_the_wheel_holds_one_package_and_the_pytest_plugin():
    tops = {path.parts[0] for path in metadata.files("primebook")}
    assert {top for top in tops if not top.startswith(("..", "primebook-", "primebook__mypyc."))} == {
        "primebook",
        "pytest_primebook.py",
        "__pycache__",
    }


@compiled_only
def test_nothing_of_ours_is_interpreted_between_a_request_and_its_messages():
    """Apart from the settings' properties, and a strategy's legs."""
    package, interpreted = Path(primebook.__file__).parent, set()

    def watched_dispatch(*arguments):
        sys.setprofile(lambda frame, event, _: event == "call" and interpreted.add(Path(frame.f_code.co_filename)))
        try:
            dispatch(*arguments)
        finally:
            sys.setprofile(None)

    assert parsers.requests(parsers.good_requests(), watched_dispatch) > 15
    ours = {path.relative_to(package).as_posix() for path in interpreted if path.is_relative_to(package)}
    assert ours <= {"engine/settings.py", "wire/reference.py"}


@compiled_only
def test_every_module_of_the_rules_is_compiled():
    engine = Path(primebook.__file__).parent / "engine"
    plain = {path.stem for path in engine.rglob("*.py") if not list(path.parent.glob(f"{path.stem}.*.so"))}
    assert plain == {"__init__", "commands", "events", "record", "settings", "schema"}


def test_an_archive_that_has_lost_its_links_still_builds_whole(tmp_path):
    for name in ("primebook", *LINKED):
        shutil.copytree(REPOSITORY / name, tmp_path / name, symlinks=True)
    for name in ("setup.py", "pyproject.toml", "pytest_primebook.py", "README.md"):
        shutil.copy(REPOSITORY / name, tmp_path)
    for name in LINKED:
        (tmp_path / "primebook" / name).unlink()
    (tmp_path / "primebook/engine").write_text("../engine")  # as a zip file has it
    (tmp_path / "primebook/feeds").mkdir()
    build = [sys.executable, "-P", "-c", "from setuptools import build_meta; build_meta.build_wheel('dist')"]
    subprocess.run(build, cwd=tmp_path, env=os.environ | {"CC": "false"}, check=True, capture_output=True)
    (wheel,) = (tmp_path / "dist").iterdir()
    wanted = {f"primebook/{path.relative_to(tmp_path)}" for name in LINKED for path in (tmp_path / name).rglob("*.py")}
    with zipfile.ZipFile(wheel) as archive:
        assert wanted | {"primebook/config/demo.toml"} <= set(archive.namelist())
