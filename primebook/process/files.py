"""Files that appear whole or not at all, and directories that outlast a power cut.

A file is written as `unfinished.PID.TOKEN`, while its writer holds a lock on `unfinished.PID.TOKEN.lock`. The lock ends
with the writer, so whoever can take it may remove both. It has a file of its own because some file systems would set it
against SQLite's locks.
"""

import fcntl
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

PIECE_BYTES = 512 * 1024
UNFINISHED = "unfinished"
_LOCK = ".lock"
_LEFTOVER = re.compile(rf"(?P<name>{UNFINISHED}\.(?P<process>\d{{1,9}})\.[0-9a-f]{{8}})(\.lock|-journal)?")

_being_written: set[Path] = set()  # by this process


def sync(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())


def sync_directory(directory: Path) -> None:
    try:
        handle = os.open(directory, os.O_RDONLY)
    except PermissionError:  # one that may be written but not listed can be synced only with everything else
        os.sync()
        return
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def make_directory(path: Path) -> None:
    """Create a directory and any parents that it lacks, and sync the entry of each. Do nothing if it is there."""
    missing = [level for level in (path, *path.parents) if not level.exists()]
    path.mkdir(parents=True, exist_ok=True)
    for level in reversed(missing):
        sync_directory(level.parent)


def write_in_pieces(path: Path, data: bytes) -> None:
    """Synced a little at a time, so that the journal's own syncs never queue behind one large one."""
    with path.open("wb") as file:
        for start in range(0, len(data), PIECE_BYTES):
            file.write(data[start : start + PIECE_BYTES])
            sync(file)


@contextmanager
def appearing_as(path: Path) -> Iterator[Path]:
    """Give a file to write and sync. It takes the name `path` only if the block ends well.

    Whatever dead writers have left in that directory is removed first, as far as this user may.
    """
    for leftover in leftovers(path.parent):
        with suppress(OSError):
            leftover.unlink()
    with _claimed_name(path.parent) as unfinished:
        yield unfinished
        unfinished.replace(path)
    sync_directory(path.parent)


def leftovers(directory: Path) -> Iterator[Path]:
    """Give each unfinished file whose writer is dead. Remove it before asking for the next, while it is locked."""
    for path in sorted(directory.glob(f"{UNFINISHED}.*")):  # which puts a lock after the files that it guards
        if (found := _LEFTOVER.fullmatch(path.name)) is None:
            continue
        try:
            lock = _lock_of(directory / found["name"]).open("r+b")
        except FileNotFoundError:  # an earlier release takes no lock
            if not _is_running(int(found["process"])):
                yield path
            continue
        except OSError:  # it is another user's
            continue
        with lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                continue
            yield path


def abandon_unfinished() -> None:
    """Remove all that this process is writing, since it is about to end without leaving its blocks."""
    for unfinished in list(_being_written):
        with suppress(OSError):
            _remove(unfinished)


@contextmanager
def _claimed_name(directory: Path) -> Iterator[Path]:
    """Give a new name, which other processes leave alone until the block ends. Then remove what is left under it."""
    while True:
        unfinished = directory / f"{UNFINISHED}.{os.getpid()}.{secrets.token_hex(4)}"
        _being_written.add(unfinished)
        try:
            with _lock_of(unfinished).open("xb") as lock:
                try:
                    if _take(lock) and _lock_of(unfinished).exists():  # unless it was just taken for a leftover
                        yield unfinished
                        return
                finally:
                    _remove(unfinished)
        finally:
            _being_written.discard(unfinished)


def _take(lock: BinaryIO) -> bool:
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    except OSError:
        pass  # where the file system has no locks, nobody else can take this one either
    return True


def _remove(unfinished: Path) -> None:
    unfinished.unlink(missing_ok=True)
    _lock_of(unfinished).unlink(missing_ok=True)


def _lock_of(unfinished: Path) -> Path:
    return unfinished.with_name(unfinished.name + _LOCK)


def _is_running(process: int) -> bool:
    try:
        os.kill(process, 0)
    except ProcessLookupError:
        return False
    except PermissionError:
        pass  # it is another user's
    return True
