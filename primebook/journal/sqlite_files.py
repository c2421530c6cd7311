"""Checks on a journal's files, made before SQLite can change them.

SQLite applies any write-ahead log that it finds beside a database, and discards one that is beside an empty file.
"""

import os
import sqlite3
import struct
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from primebook.journal.batches import CHECKSUM_SIZE, is_intact
from primebook.journal.sqlite_pruning import pruned_through
from primebook.process.errors import VenueError

MAGIC = b"SQLite format 3\0"
_LEAST_BYTES = 100  # of any database. SQLite takes a file of one byte, as `echo >` leaves, for an empty one
_HEADER_BYTES = 20
_IN_WAL_MODE = b"\2\2"  # the header's last two bytes
_LOG_HEADER = struct.Struct(">I4xI4x8sII")
_FRAME_HEADER = struct.Struct(">II8sII")
_ROWS = "SELECT number, CAST(data AS BLOB) FROM batches"


class _Frame(NamedTuple):
    page: int
    page_bytes: int
    pages_after_commit: int  # of the whole database; 0 unless it is a commit's last frame


def is_database(path: Path) -> bool:
    return path.is_file() and os.access(path, os.R_OK) and _header(path).startswith(MAGIC)


def log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}-wal")


def check_present(path: Path, others: str) -> None:
    """A journal appears whole, so one that is empty, or missing among its own files, has been lost."""
    if path.exists() and path.stat().st_size >= _LEAST_BYTES:
        return
    if path.is_symlink() and not path.exists():
        raise VenueError(f"{path} is a link to {path.readlink()}, which is missing: is its volume mounted?")
    witness = log_of(path).name if log_of(path).exists() else others
    if witness or path.exists():
        state = ("empty" if path.exists() else "missing") + (f" beside its {witness}" if witness else "")
        raise VenueError(
            f"{path} is {state}, so a journal has been lost. Put it back, or restore a backup into an empty "
            "directory. For a new venue, give an empty directory"
        )


def check_log_belongs(path: Path) -> None:
    """Nobody may be writing. The log must carry on from the last batch in the database itself."""
    log = log_of(path)
    if not log.exists() or not any(frame.pages_after_commit for frame in _frames(log)):
        return  # it holds nothing. A connection without locks would delete it, even from under a reader
    try:
        with closing(connect_without_locks(path, with_log=False)) as alone:
            last = alone.execute(f"{_ROWS} ORDER BY number DESC LIMIT 1").fetchone()
    except sqlite3.DatabaseError:
        return  # no backup is like that, but a crash in the middle of a checkpoint is, and the log mends it
    if _header(path)[-2:] != _IN_WAL_MODE or not _has_every_page(path) or not _carries_on(path, last):
        raise VenueError(
            f"{log} does not belong to the {path.name} beside it, and would corrupt it. Nothing has been changed. If "
            "that is a backup, restore it into an empty directory; if not, put back the log's own database"
        )


def connect_without_locks(path: Path, with_log: bool) -> sqlite3.Connection:
    """Reads a journal that nobody is writing, and needs no file of its own."""
    uri = f"{path.absolute().as_uri()}?{'mode=ro&vfs=unix-none' if with_log else 'immutable=1'}"
    connection = sqlite3.connect(uri, uri=True, isolation_level=None)
    connection.execute("PRAGMA locking_mode = EXCLUSIVE")  # which keeps the log's index in memory
    return connection


def _has_every_page(path: Path) -> bool:
    """Every new page is written to the log first, with page 1, which counts them. So it has all that are lacking.

    The page at one gibibyte is kept for locks, and never written.
    """
    logged, pages, page_bytes = set(), 0, 0
    for frame in _frames(log_of(path)):
        logged.add(frame.page)
        pages, page_bytes = frame.pages_after_commit or pages, frame.page_bytes
    lacking = range(path.stat().st_size // page_bytes + 1, pages + 1) if pages else range(0)
    return not lacking or (1 in logged and all(page in logged or page == 2**30 // page_bytes + 1 for page in lacking))


def _frames(path: Path) -> Iterator[_Frame]:
    """Yield a log's frames as far as SQLite takes them. Beyond lies what a checkpoint or a torn write has left."""
    with path.open("rb") as log:
        header = log.read(_LOG_HEADER.size).ljust(_LOG_HEADER.size, b"\0")
        magic, page_bytes, salts, *checksum = _LOG_HEADER.unpack(header)
        words = struct.Struct(">II" if magic & 1 else "<II")
        while page_bytes and len(frame := log.read(_FRAME_HEADER.size + page_bytes)) == _FRAME_HEADER.size + page_bytes:
            page, pages_after_commit, frame_salts, *expected = _FRAME_HEADER.unpack_from(frame)
            low, high = checksum
            for first, second in words.iter_unpack(frame[:8] + frame[_FRAME_HEADER.size :]):
                low = (low + first + high) & 0xFFFF_FFFF
                high = (high + second + low) & 0xFFFF_FFFF
            if frame_salts != salts or [low, high] != expected:
                return
            checksum = expected
            yield _Frame(page, page_bytes, pages_after_commit)


def _carries_on(path: Path, last: tuple[int, bytes] | None) -> bool:
    expected, checksum = (1, None) if last is None else (last[0], last[1][:CHECKSUM_SIZE])
    try:
        with closing(connect_without_locks(path, with_log=True)) as together:
            if (first := pruned_through(together) + 1) > expected:
                expected, checksum = first, None
            for number, data in together.execute(f"{_ROWS} WHERE number >= ? ORDER BY number", (expected,)):
                if number != expected or not is_intact(data) or checksum not in (None, data[:CHECKSUM_SIZE]):
                    return False
                expected, checksum = expected + 1, None
    except sqlite3.DatabaseError:
        return False
    return checksum is None


def _header(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(_HEADER_BYTES)
