"""What operators do, through the admin port and in the data directory."""

import asyncio
import json
import shutil
from contextlib import closing, suppress
from unittest.mock import patch

from primebook.journal import backup, restore
from primebook.journal.bundle import Bundle
from primebook.journal.location import Location
from primebook.process.errors import Damaged, VenueError
from simulator.cast import CLASSES, FIRMS, MPIDS, PASSING_LOGINS, PORTS
from simulator.process import start_and_stop


class Operations:
    def __init__(self, world):
        self._world, self._chance = world, world.chance
        self._editing = asyncio.Lock()
        self._sound_archives = {}  # of those that have been moved or damaged, by name

    async def call(self, method, path, body=None):
        """Return the status and the answer. The status is 0 if the venue could not be reached."""
        content = b"" if body is None else json.dumps(body).encode()
        headers = (
            f"Host: localhost\r\nAuthorization: Bearer DEMO\r\nConnection: close\r\nContent-Length: {len(content)}"
        )
        try:
            reader, end = await self._world.loop.connect(PORTS["admin"])
        except ConnectionError:
            return 0, None
        try:
            end.write(f"{method} /api/{path} HTTP/1.1\r\n{headers}\r\n\r\n".encode() + content)
            head, _, answer = (await reader.read()).partition(b"\r\n\r\n")
        finally:
            end.close()
        with suppress(IndexError, ValueError):
            self._world.note(method, path, head.split()[1].decode(), answer[:200].decode())
            return int(head.split()[1]), json.loads(answer)
        return 0, None

    async def roll(self, after_seconds=0):
        await asyncio.sleep(after_seconds)
        await self.call("POST", "day/close")
        await asyncio.sleep(self._chance.choice([0, 0.002, 0.1]))
        await self.call("POST", "day/open")

    async def halt(self):
        underlying = self._chance.choice(CLASSES)
        await self.call("POST", f"classes/{underlying}/halt")
        await asyncio.sleep(self._chance.choice([0, 0.01, 0.3]))
        await self.call("POST", f"classes/{underlying}/resume")

    async def kill_switch(self, mpid=None):
        mpid = mpid or self._chance.choice(MPIDS)
        await self.call("POST", f"members/{mpid}/kill")
        await self.call("POST", f"members/{mpid}/release")

    async def correct_a_trade(self):
        if trades := self._world.record.trades[-30:]:
            day, id = self._chance.choice(trades)
            action, terms = self._chance.choice([("bust", {}), ("adjust", {"price": 90}), ("adjust", {"size": 1})])
            await self.call("POST", f"trades/{id}/{action}", {"reason": "an obvious error", "day": day} | terms)

    async def snapshot(self):
        await self.call("POST", "snapshot")

    async def change_a_login(self):
        process, chance = self._world.process, self._chance
        async with self._editing:
            before, username = process.file, chance.choice(list(PASSING_LOGINS))
            logins = dict(before["logins"])
            old = logins.pop(username, None)
            if old is not None and username != "FIX3" and "drop" not in old["roles"] and chance.random() < 0.5:
                await self.kill_switch(old["mpids"][0])
            if old is None or chance.random() < 0.4:
                logins[username] = chance.choice(PASSING_LOGINS[username])
            process.file = before | {"logins": logins}
            if chance.random() < 0.15:
                process.stop()
            elif (answer := await self.call("POST", "reload"))[0] == 409:
                process.file = before
                is_idle = username == "FIX3" and not self._world.ledger.has_had_orders(username)
                assert not is_idle, f"a line that has never had an order cannot be removed: {answer}"

    async def change_firms(self):
        """Once a leader has answered the reload, the journal has put each MPID in the firm that the file gives it."""
        process, chance = self._world.process, self._chance
        async with self._editing:
            before, firms = process.file, {}
            for mpid in chance.sample(MPIDS, chance.randrange(len(MPIDS))):
                firms.setdefault(chance.choice(FIRMS), []).append(mpid)
            process.file = after = before | {"firms": firms}
            if chance.random() < 0.15:
                process.stop()
            elif (answer := await self.call("POST", "reload"))[0] == 409:
                process.file = before
            elif answer[0] == 200 and process.file is after and "not leading" not in str(answer):
                wanted = {mpid: name for name, mpids in firms.items() if len(mpids) > 1 for mpid in mpids}
                stated = {mpid: name for mpid, name in self._world.record.firms.items() if name}
                assert stated == wanted, f"the file has the firms {wanted}, and the journal {stated}"

    async def lose_an_archive(self):
        """It is moved to other storage, or one of its bits is flipped."""
        if not (paths := [path for path in self._archived("day-*") if path.name not in self._sound_archives]):
            return
        path = self._chance.choice([paths[-1], *paths])
        self._sound_archives[path.name], self._world.has_lost_an_archive = path.read_bytes(), True
        if self._chance.random() < 0.6:
            path.unlink()
            self._world.disk.sync_all(path.parent)
        else:
            self._flip_a_bit(path)

    async def damage_an_opening(self):
        if paths := self._archived("opening.*"):
            self._flip_a_bit(self._chance.choice(paths))

    def put_archives_back(self):
        for name, content in self._sound_archives.items():
            (self._world.disk.data / "archive" / name).write_bytes(content)

    async def try_a_backup(self):
        """What was verified must start."""
        if self._chance.random() < 0.5:
            self._world.start_errand(self.roll(after_seconds=self._chance.uniform(0, 1)))
        directory, checksum = await self._back_up_and_restore()
        files = self._world.process.files_by_checksum
        if checksum in files:  # unless it ends with what a process wrote after its crash
            await start_and_stop(files[checksum], directory)

    async def move_to_a_backup(self):
        """The venue is stopped first, so the backup has everything."""

        async def move():
            disk = self._world.disk
            old, (directory, _) = disk.data, await self._back_up_and_restore()
            if directory is not None and disk.data == old:
                (directory / "archive").mkdir(exist_ok=True)
                disk.sync_all(directory)
                disk.data = directory
                shutil.rmtree(old / "archive", ignore_errors=True)

        self._world.process.while_stopped = move
        self._world.process.stop()

    async def _back_up_and_restore(self):
        world, disk = self._world, self._world.disk
        data, file, directory = disk.data, disk.new_path("backup"), disk.new_path("restored")
        if not world.record.last_batch:
            return None, 0
        try:
            async with Location(str(data)).open(writable=False) as journal:
                summary = await backup.back_up(journal, file, lambda _: None)
        except VenueError as error:
            is_excused = data != disk.data or (isinstance(error, Damaged) and world.has_lost_an_archive)
            assert is_excused, f"a backup failed: {error}"
            return None, 0
        world.note("backup through", summary.last)
        comparisons = []  # `restore` is a command with a loop of its own, which cannot run inside this one
        with closing(Bundle(file)) as source:
            backup.verify(source, lambda _: None)
            with patch.object(asyncio, "run", lambda comparison: comparisons.append(comparison.close())):
                restore.restore_local(source, Location(str(directory)), lambda _: None)
        return directory, summary.state.checksum

    def _archived(self, pattern):
        return sorted((self._world.disk.data / "archive").glob(pattern))

    def _flip_a_bit(self, path):
        self._world.note("damaged", path.name)
        content = bytearray(path.read_bytes())
        if content:
            content[self._chance.randrange(len(content))] ^= 1 << self._chance.randrange(8)
            path.write_bytes(content)
            self._world.disk.sync_all(path.parent)
