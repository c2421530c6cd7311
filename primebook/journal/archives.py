"""The directory of archives: one for each day that has left the live journal.

Each holds the state that its day began from, so it can be read without the others. Until a day is archived, that state
waits here as `opening.N`, where N is the batch before the day's first.
"""

import re
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from primebook.journal.batches import is_intact

FOLDER = "archive"
_NAME = re.compile(r"day-(\d+)_(\d{4}-\d\d-\d\d)_batches-(\d+)-(\d+)\.zip")
_OPENING = re.compile(r"opening\.(\d+)")


class Archive(NamedTuple):
    """Its first batch is the one in which its day opened, which may also hold the end of the day before."""

    first: int
    last: int
    day: int
    date: str

    @property
    def name(self) -> str:
        return f"day-{self.day:05}_{self.date}_batches-{self.first}-{self.last}.zip"


class Archives:
    def __init__(self, directory: Path) -> None:
        self.directory = directory

    def all(self) -> list[Archive]:
        """Oldest first."""
        found = filter(None, map(_NAME.fullmatch, self._names()))
        return sorted(Archive(int(each[3]), int(each[4]), int(each[1]), each[2]) for each in found)

    def holding(self, number: int) -> Archive | None:
        return next((archive for archive in self.all() if archive.first <= number <= archive.last), None)

    def first_batch(self, is_earlier: Callable[[Archive], bool]) -> int:
        """Where to begin reading, to be sure of every day but those whose archives are `is_earlier`."""
        return max((archive.first for archive in self.all() if is_earlier(archive)), default=1)

    def path(self, archive: Archive) -> Path:
        return self.directory / archive.name

    def openings(self) -> list[int]:
        return sorted(int(found[1]) for found in map(_OPENING.fullmatch, self._names()) if found)

    def opening(self, number: int) -> Path:
        return self.directory / f"opening.{number}"

    def read_opening(self, number: int) -> bytes:
        """Return nothing if it is missing or damaged, since it can often be made again."""
        try:
            opening = self.opening(number).read_bytes()
        except OSError:
            return b""
        return opening if is_intact(opening) else b""

    def files(self) -> list[Path]:
        return [self.directory / name for name in self._names() if is_own_name(name)]

    def _names(self) -> list[str]:
        return sorted(path.name for path in self.directory.glob("*"))


def is_opening_after(name: str, batch: int) -> bool:
    found = _OPENING.fullmatch(name)
    return found is not None and int(found[1]) > batch


def is_own_name(name: str) -> bool:
    return bool(_NAME.fullmatch(name) or _OPENING.fullmatch(name))
