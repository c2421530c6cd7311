"""Compiles the hot modules with mypyc. Without a working C compiler the same code is installed uncompiled."""

import os
import shlex
import subprocess
import sys
import sysconfig
from pathlib import Path

from setuptools import setup

# msgspec cannot validate a compiled Struct, so the modules that define the engine's records stay as they are.
RECORDS = {"__init__", "commands", "events", "record", "saved", "settings"}
COMPILED = [
    *sorted(str(path) for path in Path("engine").rglob("*.py") if path.stem not in RECORDS),
    *sorted(str(path) for path in Path("gateway").glob("*/[!_]*.py")),
    "feeds/channel.py",
    "feeds/messages.py",
    "feeds/publisher.py",
    "gateway/desk.py",
    "gateway/venue.py",
    "primebook/_serving/streams.py",
    "primebook/wire/mach.py",
    "primebook/wire/sesm.py",
    "service/clock.py",
    "service/sequencer.py",
    "service/sifting.py",
]


def can_compile() -> bool:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    probe = [*compiler, "-I", sysconfig.get_path("include"), "-fsyntax-only", "-x", "c", "-"]
    try:
        return subprocess.run(probe, input=b"#include <Python.h>\n", capture_output=True).returncode == 0
    except OSError:
        return False


# Only a wheel is compiled: built files beside the source, as an editable install leaves them, would hide later edits.
if "bdist_wheel" in sys.argv and can_compile():
    from mypyc.build import mypycify

    options = ["--config-file=", "--strict", "--cache-dir=build/mypy"]
    extensions = mypycify([*options, *COMPILED], opt_level="2", debug_level="0", group_name="primebook")
    for extension in extensions:  # so that the C compiler may inline one compiled function into another
        extension.extra_compile_args = [*extension.extra_compile_args, "-fvisibility=hidden"]
    setup(ext_modules=extensions)
else:
    setup()
