"""A run of batches in one file: what an archive and a backup are both made of.

It is a zip file, which has a CRC-32 for each member. `batches/N` is a MessagePack array of about 2 MB of batches from
number N on, deflated. `manifest.json` says what the file is.
"""

import hashlib
import os
import zipfile
import zlib
from bisect import bisect_right
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO
from zipfile import BadZipFile

import msgspec

from primebook.journal.batches import FORMAT, check_format
from primebook.process import files
from primebook.process.errors import Damaged

BLOCK_BYTES = 2 * 1024 * 1024
MANIFEST = "manifest.json"
SNAPSHOT = "snapshot"
_BATCHES = "batches/"
_UNREADABLE = (OSError, EOFError, ValueError, LookupError, RuntimeError, BadZipFile, zlib.error, msgspec.DecodeError)
_BLOCK = msgspec.msgpack.Decoder(list[bytes])


class Manifest(msgspec.Struct):
    kind: str  # "archive" or "backup"
    first: int
    last: int
    sha256: str  # of the batches, each after its length
    snapshot: int = 0  # the batch of which the member `snapshot` is the state, if it has one
    format: int = FORMAT


def _digest_of(block: list[bytes], digest: "hashlib._Hash") -> None:
    for data in block:
        digest.update(len(data).to_bytes(8, "little"))
        digest.update(data)


class BundleWriter:
    def __init__(self, file: BinaryIO, zipped: zipfile.ZipFile) -> None:
        self._file = file
        self._zip = zipped

    def add(self, name: str, data: bytes) -> None:
        with self._zip.open(name, "w", force_zip64=True) as member:
            for start in range(0, len(data), BLOCK_BYTES):
                member.write(data[start : start + BLOCK_BYTES])
                files.sync(self._file)

    def add_file(self, name: str, source: BinaryIO) -> None:
        """It is stored as it is."""
        with self._zip.open(zipfile.ZipInfo(name), "w", force_zip64=True) as member:
            while piece := source.read(files.PIECE_BYTES):
                member.write(piece)
                files.sync(self._file)

    async def finish(self, manifest: Manifest, batches: AsyncIterator[tuple[int, bytes]]) -> None:
        """Writes the batches up to the manifest's last, and then the manifest with their digest."""
        digest, block, size, number = hashlib.sha256(), [], 0, 0
        async for number, data in batches:
            block.append(data)
            size += len(data)
            if size >= BLOCK_BYTES or number == manifest.last:
                self.add(f"{_BATCHES}{number - len(block) + 1}", msgspec.msgpack.encode(block))
                _digest_of(block, digest)
                block, size = [], 0
            if number == manifest.last:
                break
        else:
            raise Damaged(f"the journal ends at batch {number}, before batch {manifest.last}")
        self.add(MANIFEST, msgspec.json.encode(msgspec.structs.replace(manifest, sha256=digest.hexdigest())))


@contextmanager
def writing(path: Path) -> Iterator[BundleWriter]:
    with path.open("wb") as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as zipped:
            yield BundleWriter(file, zipped)
        files.sync(file)
        if hasattr(os, "posix_fadvise"):  # so that it is verified from the disk, and not from memory
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


class Bundle:
    """Raises Damaged for whatever cannot be read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        with self.explained():
            self._zip = zipfile.ZipFile(path)
            try:
                self.manifest = msgspec.json.decode(self._zip.read(MANIFEST), type=Manifest)
                check_format(str(path), self.manifest.format)
                self._firsts = sorted(int(name) for name in self.names(_BATCHES))
            except BaseException:
                self.close()
                raise

    @property
    def batch_count(self) -> int:
        return self.manifest.last - self.manifest.first + 1

    def close(self) -> None:
        self._zip.close()

    def names(self, folder: str) -> list[str]:
        return [name.removeprefix(folder) for name in self._zip.namelist() if name.startswith(folder)]

    def read(self, name: str) -> bytes:
        with self.explained():
            return self._zip.read(name)

    def pieces(self, name: str) -> Iterator[bytes]:
        with self.explained(), self._zip.open(name) as member:
            while piece := member.read(files.PIECE_BYTES):
                yield piece

    def block_with(self, number: int) -> tuple[int, list[bytes]]:
        """Its first batch's number, and its batches."""
        with self.explained():
            first = self._firsts[bisect_right(self._firsts, number) - 1]
            block = _BLOCK.decode(self._zip.read(f"{_BATCHES}{first}"))
        if not first <= number < first + len(block):
            raise Damaged(f"{self.path} lacks batch {number}")
        return first, block

    def blocks(self) -> Iterator[tuple[int, list[bytes]]]:
        """All of them. The digest is checked after the last."""
        digest, number = hashlib.sha256(), self.manifest.first
        while number <= self.manifest.last:
            first, block = self.block_with(number)
            _digest_of(block, digest)
            yield first, block
            number = first + len(block)
        if digest.hexdigest() != self.manifest.sha256:
            raise Damaged(f"{self.path} does not match its checksum")

    def check(self) -> None:
        """Reads all of an archive against its checksums."""
        if self.manifest.snapshot:
            self.read(SNAPSHOT)
        for _ in self.blocks():
            pass

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except _UNREADABLE as error:
            raise Damaged(f"{self.path} cannot be read: {error}") from None
