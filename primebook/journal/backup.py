"""A backup: the live journal up to some batch, its newest sound snapshot, and the archives, in one file."""

from collections.abc import Callable
from contextlib import closing, suppress
from io import BytesIO
from pathlib import Path
from typing import NamedTuple

import structlog

from primebook.journal import batches, bundle
from primebook.journal.archived import ArchivedJournal
from primebook.journal.archives import is_own_name
from primebook.journal.bundle import SNAPSHOT, Bundle, BundleWriter, Manifest
from primebook.journal.recovery import State, decode_snapshot
from primebook.process import files
from primebook.process.errors import Damaged, VenueError
from primebook.process.garbage import no_collection

KIND = "backup"
ARCHIVES = "archive/"

Advance = Callable[[int], None]  # is told of each so many batches

log = structlog.get_logger()


class Summary(NamedTuple):
    first: int
    last: int
    archives: int
    state: State  # after the last batch


def is_backup(path: Path) -> bool:
    try:
        with closing(Bundle(path)) as found:
            return found.manifest.kind == KIND
    except Damaged:
        return False


async def back_up(journal: ArchivedJournal, path: Path, advance: Advance) -> Summary:
    """It ends at the batch that was last when it began, so it finishes however busy the venue is."""
    first = await journal.live.first()  # before the archives are listed, so that no batch falls between the two
    snapshot, data = await _newest_sound_snapshot(journal, first)
    manifest = Manifest(KIND, first, await journal.last(), "", snapshot)
    if not manifest.last:
        raise VenueError(f"{journal.name} is empty")
    with files.appearing_as(path) as unfinished:
        with bundle.writing(unfinished) as writer:
            if snapshot:
                writer.add(SNAPSHOT, data)
            _add_archives(writer, journal, manifest)
            await writer.finish(manifest, journal.scan(first - 1))
        with closing(Bundle(unfinished)) as written:
            return verify(written, advance)


async def _newest_sound_snapshot(journal: ArchivedJournal, first: int) -> tuple[int, bytes]:
    tried: set[int] = set()
    while untried := set(await journal.live.snapshots()) - tried:
        tried.add(number := max(untried))
        with suppress(Damaged):  # or it has just made way for a newer one
            if number >= first and batches.is_intact(data := await journal.live.read_snapshot(number)):
                return number, data
    if first > 1:
        raise VenueError(f"{journal.name} has no sound snapshot: take one with `primebook admin snapshot`")
    return 0, b""


def _add_archives(writer: BundleWriter, journal: ArchivedJournal, manifest: Manifest) -> None:
    """Add those of the days that the live journal no longer has whole, and the openings of the rest.

    A day may have opened since the backup's last batch was chosen. Its opening is left out.
    """
    archives = journal.archives
    for archive in archives.all():
        if archive.first < manifest.first:
            with closing(Bundle(archives.path(archive))) as source:
                source.check()
            with archives.path(archive).open("rb") as file:
                writer.add_file(ARCHIVES + archive.name, file)
    for number in archives.openings():
        path = archives.opening(number)
        if number <= manifest.last and (opening := archives.read_opening(number)):
            writer.add_file(ARCHIVES + path.name, BytesIO(opening))
        elif number <= manifest.last and path.exists():
            log.warning("a damaged opening is left out of the backup", file=str(path))


def verify(backup: Bundle, advance: Advance) -> Summary:
    """Reads every byte against its checksums, and recovers the venue from it as a start would."""
    manifest, names = backup.manifest, backup.names(ARCHIVES)
    if manifest.kind != KIND or not all(map(is_own_name, names)):
        raise VenueError(f"{backup.path} is not a backup: give a file that `primebook backup` wrote")
    for name in names:
        for _ in backup.pieces(ARCHIVES + name):
            pass
    with no_collection():
        state = State.of(decode_snapshot(manifest.snapshot, backup.read(SNAPSHOT))) if manifest.snapshot else State()
        for first, block in backup.blocks():
            for number, data in enumerate(block, first):
                _check_batch(state, number, data)
            advance(len(block))
    return Summary(manifest.first, manifest.last, sum(name.endswith(".zip") for name in names), state)


def _check_batch(state: State, number: int, data: bytes) -> None:
    if not batches.is_intact(data):
        raise Damaged(f"batch {number} does not match its checksum")
    if number == state.batch and data[: batches.CHECKSUM_SIZE] != state.checksum:
        raise Damaged(f"snapshot {number} was not taken of this journal")
    if number > state.batch:
        state.replay(number, data)
