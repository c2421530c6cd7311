"""The data directory: real SQLite and real files, behind delays, failures and power cuts."""

import asyncio
import os
import stat
from itertools import count
from pathlib import Path

from primebook.journal.sqlite import FILE_NAME, SqliteJournal
from primebook.process.errors import VenueError


class Disk:
    """It remembers what has been synced, so that a power cut can lose the rest. SQLite syncs its own files."""

    def __init__(self, root, chance):
        self.root = root
        self.fault = None  # for the next append: "fails", "fails late" or "is torn"
        self._chance = chance
        self._names = count(1)
        self._write_seconds = chance.choice([0, 0.0005, 0.005, 0.03])
        self._read_seconds = chance.choice([0, 0.0002, 0.002])
        self._synced_bytes = {}  # of each file, by inode
        self._synced_files = {}  # of each directory, by inode: each name's content, or None for a directory
        self.data = self.new_path("data")

    def new_path(self, kind):
        return self.root / f"{kind}-{next(self._names)}"

    async def write_delay(self):
        if self._write_seconds:
            await asyncio.sleep(self._chance.expovariate(1 / self._write_seconds))

    async def read_delay(self):
        if self._read_seconds:
            await asyncio.sleep(self._chance.uniform(0, self._read_seconds))

    def fsync(self, handle):
        status = os.fstat(handle)
        if stat.S_ISDIR(status.st_mode):
            inode = status.st_ino
            directory = next(each for each in [self.root, *self.root.rglob("*")] if each.lstat().st_ino == inode)
            self._synced_files[inode] = self._files_in(directory)
        else:
            self._synced_bytes[status.st_ino] = status.st_size

    def sync_all(self, directory):
        """As an operator's `sync` would."""
        for path in directory.iterdir():
            if path.is_dir():
                self.sync_all(path)
            else:
                self._synced_bytes[path.stat().st_ino] = path.stat().st_size
        self._synced_files[directory.stat().st_ino] = self._files_in(directory)

    def lose_power(self, log_bytes=None):
        """Move to a copy of what would be left. With `log_bytes`, the write-ahead log ends there."""
        old, self.data = self.data, self.new_path("data")
        if old.name not in self._synced_files.get(self.root.stat().st_ino, ()):
            return
        self._copy_what_lasts(old, self.data)
        for name, size in ((FILE_NAME, None), (f"{FILE_NAME}-wal", log_bytes)):
            if (old / name).exists():
                (self.data / name).write_bytes((old / name).read_bytes()[:size])
        self.sync_all(self.data)
        self._synced_files[self.root.stat().st_ino][self.data.name] = None

    def _copy_what_lasts(self, old, new):
        new.mkdir()
        synced, now = self._synced_files.get(old.stat().st_ino, {}), self._files_in(old)
        for name in sorted({*synced, *now}):
            files = self._chance.choice([synced, now])
            if files.get(name) is not None:
                (new / name).write_bytes(files[name])
            elif name in files:
                self._copy_what_lasts(old / name, new / name)

    def _files_in(self, directory):
        return {
            path.name: None if path.is_dir() else self._synced_part(path)
            for path in directory.iterdir()
            if not path.name.startswith(FILE_NAME)
        }

    def _synced_part(self, path):
        return path.read_bytes()[: self._synced_bytes.get(path.stat().st_ino, 0)]


def journal_class(world):
    """Return what stands in for the local journal. Its reads wait too, as those of a replicated one do."""
    disk, chance = world.disk, world.chance

    class SimulatedJournal(SqliteJournal):
        def __init__(self, directory, writable, file_name):
            super().__init__(directory, writable, file_name)
            self._is_starved = not writable and chance.random() < 0.4

        async def append(self, number, data):
            if not self._is_of_the_venue():
                return await super().append(number, data)
            world.process.note_write(data)
            await disk.write_delay()
            fault, disk.fault = disk.fault, None
            self._fail_if(fault == "fails")
            log = Path(f"{self._path}-wal")
            before = log.stat().st_size
            await super().append(number, data)
            if fault == "is torn" and self._log_bytes and self._is_of_the_venue():  # and no checkpoint has come since
                after = log.stat().st_size
                world.process.crash(chance.randint(before, after) if after > before else None)
            await disk.write_delay()
            self._fail_if(fault == "fails late")
            world.judge(world.record.add, number, data)

        async def read(self, number):
            await disk.read_delay()
            return await super().read(number)

        async def scan(self, after):
            await self._dawdle()
            async for row in super().scan(after):
                yield row

        async def first(self):
            return await self._late(await super().first())

        async def last(self):
            return await self._late(await super().last())

        async def snapshots(self):
            return await self._late(await super().snapshots())

        def _is_of_the_venue(self):
            return self.directory == disk.data

        def _fail_if(self, is_failing):
            """The process of a directory that has lost its power is only winding down."""
            if is_failing or not self._is_of_the_venue():
                world.process.expect_failure(self.directory)
                raise VenueError("the simulated disk has failed")

        async def _late(self, answer):
            await self._dawdle()
            return answer

        async def _dawdle(self):
            """A reader is a low-priority process, so a great deal can happen between two of its steps."""
            if self._is_starved and not world.is_calm and chance.random() < 0.5:
                await asyncio.sleep(chance.expovariate(1 / 0.5))
            await disk.read_delay()

    return SimulatedJournal
