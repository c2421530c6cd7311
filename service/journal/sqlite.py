"""The local journal: one SQLite row for each batch, in a data directory that one venue holds at a time."""

import asyncio
import fcntl
import os
import sqlite3
from collections.abc import AsyncIterator, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from pathlib import Path

from service.errors import Damaged, Deposed, VenueError
from service.journal.batches import FORMAT, check_format
from service.journal.interface import SNAPSHOTS_KEPT

FILE_NAME = "journal.sqlite3"
APPLICATION_ID = 0x5052494D  # PRIM
CHECKPOINT_PAGES = 25  # small and often, since a checkpoint runs inside a commit and holds up trading
SNAPSHOT_PIECE_BYTES = 512 * 1024
LARGE_BATCH_BYTES = 32 * 1024
SCAN_ROWS = 16  # a reader holds checkpoints back, so it lets go often


class SqliteJournal:
    """A small batch is committed on the loop itself, since handing it to a thread would take longer than its sync.

    A large one means that the venue is busy, so a thread commits it while the loop fills the next.
    """

    _format: int

    def __init__(self, directory: Path, writable: bool) -> None:
        self.name = str(directory)
        self.directory = directory
        path = directory / FILE_NAME
        if not writable and not path.is_file():
            split = any(directory.glob("partition-*"))
            advice = "name one with --partition" if split else "give the directory that `serve --data` was given"
            raise VenueError(f"{directory} holds no journal{' but its partitions' * split}: {advice}")
        with ExitStack() as resources, self._explained():
            if writable:
                directory.mkdir(parents=True, exist_ok=True)
                self._lock(resources)
                for leftover in directory.glob("unfinished.*"):
                    leftover.unlink(missing_ok=True)
            uri = f"{path.absolute().as_uri()}?mode={'rwc' if writable else 'ro'}"
            self._writer = sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False)
            resources.callback(self._writer.close)
            self._prepare(writable)
            self._database = sqlite3.connect(uri, uri=True, isolation_level=None)
            resources.callback(self._database.close)
            self._thread = resources.enter_context(ThreadPoolExecutor(1))
            self._resources = resources.pop_all()

    async def try_to_lead(self) -> bool:
        return True  # the directory's lock has settled that

    async def confirm_lead(self) -> None:
        """The lock cannot be lost."""

    async def keep_lead(self) -> None:
        await asyncio.Event().wait()

    async def append(self, number: int, data: bytes) -> None:
        try:
            if self._format < FORMAT:  # not before now, so that a start that is refused leaves the way back open
                self._writer.execute(f"PRAGMA user_version = {FORMAT}")
                self._format = FORMAT
            if len(data) < LARGE_BATCH_BYTES:
                self._insert(number, data)
            else:
                await asyncio.get_running_loop().run_in_executor(self._thread, self._insert, number, data)
        except sqlite3.IntegrityError:
            raise Deposed(f"batch {number} is already in {self.name}") from None
        except sqlite3.Error as error:
            raise self._explain(error) from None

    async def read(self, number: int) -> bytes:
        with self._explained():
            row = self._database.execute(
                "SELECT CAST(data AS BLOB) FROM batches WHERE number = ?", (number,)
            ).fetchone()
        if row is None:
            raise Damaged(f"batch {number} is missing")
        return bytes(row[0])

    async def scan(self, after: int) -> AsyncIterator[tuple[int, bytes]]:
        query = "SELECT number, CAST(data AS BLOB) FROM batches WHERE number > ? ORDER BY number LIMIT ?"
        while True:
            with self._explained():
                rows = self._database.execute(query, (after, SCAN_ROWS)).fetchall()
            if not rows:
                return
            for number, data in rows:
                after += 1
                if number != after:
                    raise Damaged(f"batch {after} is missing")
                yield number, data

    async def last(self) -> int:
        with self._explained():
            return int(self._database.execute("SELECT max(number) FROM batches").fetchone()[0] or 0)

    async def snapshots(self) -> list[int]:
        return sorted(int(path.suffix[1:]) for path in self.directory.glob("snapshot.*") if path.suffix[1:].isdecimal())

    async def read_snapshot(self, number: int) -> bytes:
        try:
            return self._snapshot(number).read_bytes()
        except OSError as error:
            raise Damaged(f"snapshot {number} cannot be read: {error.strerror}") from None

    async def write_snapshot(self, number: int, data: bytes) -> None:
        """Snapshots are files beside the database, so that writing one never takes its lock."""
        unfinished = self.directory / f"unfinished.{os.getpid()}"
        with self._explained():
            try:
                _write_gently(unfinished, data)
                unfinished.replace(self._snapshot(number))
            finally:
                unfinished.unlink(missing_ok=True)
            _sync_directory(self.directory)
            for old in (await self.snapshots())[:-SNAPSHOTS_KEPT]:
                self._snapshot(old).unlink(missing_ok=True)

    async def close(self) -> None:
        self._resources.close()

    def _insert(self, number: int, data: bytes) -> None:
        self._writer.execute("INSERT INTO batches VALUES (?, ?)", (number, data))

    def _snapshot(self, number: int) -> Path:
        return self.directory / f"snapshot.{number}"

    def _lock(self, resources: ExitStack) -> None:
        lock = resources.enter_context((self.directory / "lock").open("a"))
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise VenueError(
                f"another venue is running on {self.directory}: stop it, or give this one its own --data"
            ) from None

    def _prepare(self, writable: bool) -> None:
        run = self._writer.execute
        if writable and not run("SELECT count(*) FROM sqlite_schema").fetchone()[0]:
            self._writer.executescript(f"""
                PRAGMA journal_mode = WAL;
                BEGIN;
                PRAGMA application_id = {APPLICATION_ID};
                PRAGMA user_version = {FORMAT};
                CREATE TABLE batches (number INTEGER PRIMARY KEY, data BLOB NOT NULL);
                COMMIT;
            """)
        if run("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise VenueError(f"{self.directory / FILE_NAME} is not a primebook journal: give another directory")
        self._format = run("PRAGMA user_version").fetchone()[0]
        check_format(self.name, self._format)
        run("PRAGMA synchronous = FULL")
        run(f"PRAGMA wal_autocheckpoint = {CHECKPOINT_PAGES}")

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise self._explain(error) from None

    def _explain(self, error: sqlite3.Error | OSError) -> VenueError:
        if getattr(error, "sqlite_errorname", "").startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            return Damaged(f"SQLite says: {error}").with_advice(self.name)
        return VenueError(
            f"cannot use the journal in {self.directory} ({error}). Nothing acknowledged is lost: see that the disk "
            "has free space and the directory can be written, then start again"
        )


def _write_gently(path: Path, data: bytes) -> None:
    """Synced a little at a time, so that the journal's own syncs never queue behind one large one."""
    with path.open("wb") as file:
        for start in range(0, len(data), SNAPSHOT_PIECE_BYTES):
            file.write(data[start : start + SNAPSHOT_PIECE_BYTES])
            file.flush()
            os.fsync(file.fileno())


def _sync_directory(directory: Path) -> None:
    handle = os.open(directory, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
