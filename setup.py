"""Compiles the trading path with mypyc. Without a working C compiler the same code is installed uncompiled."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

from setuptools import setup

PACKAGE = Path("primebook")
LINKED = ("config", "engine", "feeds", "gateway")  # top-level folders that install inside the package

# A folder stands for every module in it, however deep.
TRADING_PATH = """
    by_id.py terms.py engine gateway feeds transport
    wire/codec.py wire/fix wire/generated wire/mach.py wire/sesm.py wire/values.py
    journal/batch_body.py journal/packing.py journal/records.py
    runtime/clock.py runtime/sequencer.py admin/digest.py simulation/books.py
"""
INTERPRETED = {
    # msgspec cannot validate a compiled Struct.
    *"engine/declarations/commands.py engine/declarations/events.py".split(),
    *"engine/record.py engine/settings.py engine/snapshot/schema.py".split(),
    *"transport/history.py transport/replay.py".split(),
    "gateway/fix/rows.py",
    "gateway/fix/format_2.py",  # once, at an upgrade
    "gateway/rejects.py",  # words, and only for rejects
    # What runs once for a connection or a batch, and not for each message.
    *"gateway/binary/server.py feeds/datagrams.py feeds/refresh.py feeds/server.py".split(),
    *"gateway/fix/outflow.py gateway/fix/resending.py gateway/fix/server.py transport/connection.py".split(),
    *"transport/authenticator.py transport/listener.py transport/output.py transport/sesm_connection.py".split(),
}


def restore_links() -> None:
    """An archive, or a checkout on Windows, drops a link or makes it a text file. The wheel would have no engine."""
    for name in LINKED:
        link = PACKAGE / name
        if (link / "__init__.py").is_file():  # an sdist has the folder itself here
            continue
        if not Path(name, "__init__.py").is_file():
            sys.exit(f"the source is incomplete: it has neither {name}/ nor {link}/")
        link.rmdir() if link.is_dir() else link.unlink(missing_ok=True)
        try:
            link.symlink_to(Path("..", name), target_is_directory=True)
        except OSError:
            shutil.copytree(name, link)


def compiled_modules() -> list[str]:
    """A name above that matches no file stops the build, so that nothing moved goes uncompiled in silence."""
    names = TRADING_PATH.split()
    if missing := [name for name in [*names, *INTERPRETED] if not (PACKAGE / name).exists()]:
        sys.exit(f"setup.py names what is not there: {', '.join(missing)}")
    paths = [path for name in names for path in sorted((PACKAGE / name).rglob("*.py")) or [PACKAGE / name]]
    return [
        str(path)
        for path in paths
        if path.stem != "__init__" and path.relative_to(PACKAGE).as_posix() not in INTERPRETED
    ]


def can_build(*flags: str) -> bool:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")
    with tempfile.TemporaryDirectory() as scratch:
        probe = [*compiler, *flags, "-I", sysconfig.get_path("include"), "-shared", "-o", f"{scratch}/probe"]
        try:
            result = subprocess.run([*probe, "-xc", "-"], input=b"#include <Python.h>\n", capture_output=True)
        except OSError:
            return False
    return result.returncode == 0


restore_links()
# Only a wheel is compiled: built files beside the source, as an editable install leaves them, would hide later edits.
if "bdist_wheel" in sys.argv and can_build():
    from mypyc.build import mypycify

    options = ["--config-file=", "--strict", "--cache-dir=build/mypy"]
    extensions = mypycify([*options, *compiled_modules()], opt_level="2", debug_level="0", group_name="primebook")
    # The first three spare GCC minutes of looking for warnings in one huge file. The next two make calls direct,
    # within the library and out of it. The last spreads the work over every core.
    wanted = "-w -Wno-misleading-indentation -ftrack-macro-expansion=0 -fvisibility=hidden -fno-plt -flto=auto"
    library, flags = extensions[0], [flag for flag in wanted.split() if can_build(flag)]
    library.extra_compile_args = [*library.extra_compile_args, *flags]
    library.extra_link_args = [*flags, "-O2"]
    setup(ext_modules=extensions, options={"build_ext": {"parallel": 2}})  # the others are each a few lines
else:
    setup()
