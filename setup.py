"""Compiles the hot modules with mypyc. Without a working C compiler the same code is installed uncompiled."""

import os
import shlex
import subprocess
import sys
import sysconfig
import tempfile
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


def can_build(*flags: str) -> bool:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as scratch:
        probe = [
            *compiler,
            *flags,
            "-I",
            sysconfig.get_path("include"),
            "-shared",
            "-o",
            f"{scratch}/probe",
            "-xc",
            "-",
        ]
        try:
            return subprocess.run(probe, input=b"#include <Python.h>\n", capture_output=True).returncode == 0
        except OSError:
            return False


# Only a wheel is compiled: built files beside the source, as an editable install leaves them, would hide later edits.
if "bdist_wheel" in sys.argv and can_build():
    from mypyc.build import mypycify

    options = ["--config-file=", "--strict", "--cache-dir=build/mypy"]
    extensions = mypycify([*options, *COMPILED], opt_level="2", debug_level="0", group_name="primebook")
    # The first makes calls within the library direct. The second spreads the work over every core.
    flags = [flag for flag in ("-fvisibility=hidden", "-flto=auto") if can_build(flag)]
    for extension in extensions:
        extension.extra_compile_args = [*extension.extra_compile_args, *flags]
        extension.extra_link_args = [*flags, "-O2"]
    setup(ext_modules=extensions)
else:
    setup()
