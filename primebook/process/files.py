"""Files that appear whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

PIECE_BYTES = 512 * 1024
UNFINISHED = "unfinished"


def sync(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())


def sync_directory(directory: Path) -> None:
    handle = os.open(directory, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


def write_in_pieces(path: Path, data: bytes) -> None:
    """Synced a little at a time, so that the journal's own syncs never queue behind one large one."""
    with path.open("wb") as file:
        for start in range(0, len(data), PIECE_BYTES):
            file.write(data[start : start + PIECE_BYTES])
            sync(file)


@contextmanager
def appearing_as(path: Path) -> Iterator[Path]:
    """Gives a file to write and sync. It takes the name `path` only if the block ends well."""
    unfinished = path.with_name(f"{UNFINISHED}.{os.getpid()}.{secrets.token_hex(4)}")
    try:
        yield unfinished
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)
    sync_directory(path.parent)
