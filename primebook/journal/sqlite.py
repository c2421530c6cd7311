"""The local journal: one SQLite row for each batch, in a data directory that one venue holds at a time."""

import asyncio
import errno
import fcntl
import sqlite3
import time
from collections.abc import AsyncIterator, Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from pathlib import Path

import structlog

from primebook.journal import sqlite_files
from primebook.journal import sqlite_pruning as pruning
from primebook.journal.archives import FOLDER, Archives
from primebook.journal.batches import FORMAT, check_format
from primebook.journal.interface import SNAPSHOTS_KEPT
from primebook.process import files
from primebook.process.errors import Damaged, Deposed, VenueError

FILE_NAME = "journal.sqlite3"
RESTORING = "restoring"  # the journal, until a restore has proved it
APPLICATION_ID = 0x5052494D  # PRIM
CHECKPOINT_BYTES = 1024 * 1024  # of log. A commit that comes during a checkpoint waits for the rest of it
COMMIT_BYTES = 8192  # about what a commit adds to the log, beside its batch
LARGE_BATCH_BYTES = 8 * 1024
LOCK_SECONDS = 5
_NOT_ALLOWED = ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_PERM")
_FORBIDDEN = (errno.EACCES, errno.EPERM, errno.EROFS)
SCAN_ROWS = 16  # a reader holds checkpoints back, so it lets go often

log = structlog.get_logger()


class SqliteJournal:
    """A small batch is committed on the loop itself, since handing it to a thread would take longer than its sync.

    A large one means that the venue is busy, so a thread commits it while the loop fills the next. The same thread
    moves the log into the database, between two commits, while the loop is releasing the first.
    """

    _format: int

    def __init__(self, directory: Path, writable: bool, file_name: str = FILE_NAME) -> None:
        """A file of another name is a backup, to be read without any snapshot."""
        self.name = str(directory if file_name == FILE_NAME else directory / file_name)
        self.directory = directory
        self._log_bytes = 0
        self._chore: Future[None] | None = None  # the latest that the thread was given, beside commits
        self._path = path = directory / file_name
        with ExitStack() as resources, self._explained():
            if writable:
                files.make_directory(directory)
                self._lock(resources)
            if file_name == FILE_NAME and (directory / RESTORING).exists():
                raise VenueError(f"a restore into {directory} has not finished: wait, or empty it and restore again")
            archives = "archives" if Archives(directory / FOLDER).files() else ""
            sqlite_files.check_present(path, "snapshots" if self._snapshots() else archives)
            if writable:
                self._get_ready_to_write()
            elif not path.is_file():
                split = any(directory.glob("partition-*"))
                advice = "name one with --partition" if split else "give the directory that `serve --data` was given"
                raise VenueError(f"{directory} holds no journal{' but its partitions' * split}: {advice}")
            self._database = resources.enter_context(closing(self._connect(writable)))
            self._check_format()
            if writable:
                self._writer = resources.enter_context(closing(self._connect_writer()))
            self._thread = resources.enter_context(ThreadPoolExecutor(1))
            if writable:
                self._thread.submit(int).result()  # so that the thread is made now, and never fails to be while trading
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
            if len(data) < LARGE_BATCH_BYTES and not self._has_chore():
                self._insert(number, data)
            else:
                await asyncio.get_running_loop().run_in_executor(self._thread, self._insert, number, data)
            self._checkpoint_if_due(len(data))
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

    async def first(self) -> int:
        with self._explained():
            return pruning.pruned_through(self._database) + 1

    async def size(self) -> int:
        with self._explained():
            return sum(path.stat().st_size for path in (self._path, sqlite_files.log_of(self._path)) if path.exists())

    def check_can_prune(self) -> None:
        """It always can."""

    async def prune(self, through: int) -> None:
        """Freed pages are used again. They go back to the file system only if that moves fewer pages than it frees."""
        while await self._between_commits(partial(pruning.delete_some, through=through)):
            pass
        if await self._between_commits(pruning.is_mostly_free):
            while await self._between_commits(pruning.give_back_some):
                pass

    async def last(self) -> int:
        with self._explained():
            return int(self._database.execute("SELECT max(number) FROM batches").fetchone()[0] or 0)

    async def snapshots(self) -> list[int]:
        return self._snapshots()

    async def read_snapshot(self, number: int) -> bytes:
        try:
            return self._snapshot(number).read_bytes()
        except OSError as error:
            raise Damaged(f"snapshot {number} cannot be read: {error.strerror}") from None

    async def write_snapshot(self, number: int, data: bytes) -> None:
        """Snapshots are files beside the database, so that writing one never takes its lock."""
        with self._explained():
            with files.appearing_as(self._snapshot(number)) as unfinished:
                files.write_in_pieces(unfinished, data)
            for old in (await self.snapshots())[:-SNAPSHOTS_KEPT]:
                self._snapshot(old).unlink(missing_ok=True)

    async def close(self) -> None:
        self._resources.close()

    def _insert(self, number: int, data: bytes) -> None:
        self._writer.execute("INSERT INTO batches VALUES (?, ?)", (number, data))

    async def _between_commits(self, work: Callable[[sqlite3.Connection], bool]) -> bool:
        began, future = time.perf_counter(), self._thread.submit(work, self._writer)
        self._chore = self._thread.submit(self._move_log)
        with self._explained():
            more = await asyncio.wrap_future(future)
        await asyncio.sleep(time.perf_counter() - began)  # so that commits have at least half of the time
        return more

    def _has_chore(self) -> bool:
        return self._chore is not None and not self._chore.done()

    def _checkpoint_if_due(self, batch_bytes: int) -> None:
        self._log_bytes += batch_bytes + COMMIT_BYTES
        if self._log_bytes >= CHECKPOINT_BYTES:
            self._log_bytes = 0
            self._chore = self._thread.submit(self._move_log)

    def _move_log(self) -> None:
        """If it fails, everything is still in the log. A full disk stops the venue at the commit that meets it."""
        try:
            self._writer.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
        except sqlite3.Error as error:
            log.warning("checkpoint failed", cause=str(error))

    def _snapshots(self) -> list[int]:
        paths = self.directory.glob("snapshot.*") if self._path.name == FILE_NAME else ()
        return sorted(int(path.suffix[1:]) for path in paths if path.suffix[1:].isdecimal())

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

    def _get_ready_to_write(self) -> None:
        if self._path.exists():
            sqlite_files.check_log_belongs(self._path)
        for leftover in files.leftovers(self.directory):
            leftover.unlink(missing_ok=True)
        if self._path.exists():
            return
        with files.appearing_as(self._path) as unfinished, closing(create_database(unfinished)):
            pass

    def _connect(self, writable: bool) -> sqlite3.Connection:
        uri = f"{self._path.absolute().as_uri()}?mode={'rw' if writable else 'ro'}"
        connection = sqlite3.connect(uri, timeout=LOCK_SECONDS, uri=True, isolation_level=None, check_same_thread=False)
        try:
            connection.execute("PRAGMA schema_version")
        except sqlite3.Error as error:
            connection.close()
            if writable or not error.sqlite_errorname.startswith(_NOT_ALLOWED):
                raise
            # A read-only copy, where SQLite cannot make the file through which readers and a writer meet.
            return sqlite_files.connect_without_locks(self._path, sqlite_files.log_of(self._path).exists())
        return connection

    def _connect_writer(self) -> sqlite3.Connection:
        """A copy made by VACUUM INTO is not in WAL mode, and any reader would then block the writer."""
        writer = self._connect(writable=True)
        try:
            writer.execute("PRAGMA journal_mode = WAL")
            writer.execute("PRAGMA synchronous = FULL")
            writer.execute("PRAGMA wal_autocheckpoint = 0")
            writer.execute("PRAGMA secure_delete = OFF")
            writer.execute(f"PRAGMA journal_size_limit = {8 * CHECKPOINT_BYTES}")
        except sqlite3.Error:
            writer.close()
            raise
        return writer

    def _check_format(self) -> None:
        run = self._database.execute
        if run("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
            raise VenueError(f"{self._path} is not a primebook journal: give another directory")
        self._format = run("PRAGMA user_version").fetchone()[0]
        check_format(self.name, self._format)

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, OSError) as error:
            raise self._explain(error) from None

    def _explain(self, error: sqlite3.Error | OSError) -> VenueError:
        code = error.sqlite_errorname if isinstance(error, sqlite3.DatabaseError) else ""
        if code.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
            return Damaged(f"SQLite says: {error}").with_advice(self.name)
        if code.startswith(("SQLITE_BUSY", "SQLITE_LOCKED")):
            advice = f"another program has held a lock on {self._path.name} for {LOCK_SECONDS} s. End it"
        elif code.startswith(_NOT_ALLOWED) or (isinstance(error, OSError) and error.errno in _FORBIDDEN):
            advice = "see that this user may read and write the directory and its files"
        else:
            advice = "see that the disk has free space and is sound"
        return VenueError(
            f"cannot use the journal in {self.directory} ({error}). Nothing acknowledged is lost: {advice}, "
            "then start again"
        )


def create_database(path: Path) -> sqlite3.Connection:
    database = sqlite3.connect(path, isolation_level=None)
    database.executescript(f"""
        PRAGMA auto_vacuum = INCREMENTAL;
        BEGIN;
        PRAGMA application_id = {APPLICATION_ID};
        PRAGMA user_version = {FORMAT};
        CREATE TABLE batches (number INTEGER PRIMARY KEY, data BLOB NOT NULL);
        COMMIT;
    """)
    return database
