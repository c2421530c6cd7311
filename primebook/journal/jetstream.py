"""The replicated journal: batch N is message N of a JetStream stream.

Each is published on condition that the stream ends at N - 1. With one batch in flight, that fences a stale writer: once
another has written, every publish of its own is refused.
"""

import asyncio
import secrets
from collections.abc import AsyncIterator, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import nats
import structlog
from nats.js import api
from nats.js.errors import APIError, NotFoundError
from nats.js.object_store import ObjectStore

from primebook.config import schema
from primebook.journal.batches import FORMAT, check_format
from primebook.journal.interface import SNAPSHOTS_KEPT
from primebook.journal.lease import Lease
from primebook.journal.nats_connection import NatsConnection
from primebook.journal.nats_objects import read_object
from primebook.journal.roster import Roster
from primebook.process.errors import Damaged, Deposed, NoJournal, VenueError

MESSAGE_BYTES_MAX = 512 * 1024  # a larger batch goes to the object store, and its message points there
READS_IN_FLIGHT = 16
PURGE_BATCHES = 2000  # at a time, since the stream takes no writes meanwhile
RESTORING = "restoring"  # in place of the format, until a restore has proved the stream
OBJECT_CHUNK_BYTES = 128 * 1024
LIST_SECONDS = 10
SAFE_REPLICAS = 3
WRITER = "Primebook-Writer"
POINTER = "Primebook-Object"
_WRONG_LAST_SEQUENCE = (10071, 10164)

log = structlog.get_logger()


class JetStreamJournal:
    _objects: ObjectStore
    _lease: Lease
    _format: int
    _denies_purge: bool

    def __init__(self, settings: schema.Journal, writable: bool, restoring: bool) -> None:
        self._restoring = restoring
        self._settings = settings
        self._stream = settings.stream
        self._subject = f"{settings.stream}.batches"
        self._writable = writable
        self._writer = secrets.token_hex(8)
        self._nats = NatsConnection(settings, patient=writable and not restoring)
        self._jetstream = self._nats.jetstream
        self.name = self._nats.name

    @staticmethod
    async def open(
        settings: schema.Journal, directory: Path, writable: bool, restoring: bool = False
    ) -> "JetStreamJournal":
        """With `restoring`, the stream must be new, and no venue can use it until `mark_format`."""
        journal = JetStreamJournal(settings, writable, restoring)
        await journal._nats.connect(directory)
        try:
            with journal._explained():
                await journal._nats.retried(journal._prepare)
        except BaseException:
            await journal._nats.close()
            raise
        return journal

    async def try_to_lead(self) -> bool:
        return await self._lease.try_to_take()

    async def confirm_lead(self) -> None:
        await self._lease.confirm()

    async def keep_lead(self) -> None:
        await self._lease.keep()

    async def append(self, number: int, data: bytes) -> None:
        headers = {api.Header.EXPECTED_LAST_SEQUENCE.value: str(number - 1), WRITER: self._writer}
        with self._explained():
            if self._format < FORMAT:  # not before now, so that a standby can be upgraded beside an older leader
                await self.mark_format()
            if len(data) > min(MESSAGE_BYTES_MAX, self._nats.message_bytes_max):
                headers[POINTER] = f"batch-{number}-{self._writer}"
                await self._put(headers[POINTER], data)
                data = b""
            await self._nats.retried(lambda: self._publish(number, data, headers))

    async def read(self, number: int) -> bytes:
        with self._explained():
            try:
                message = await self._nats.retried(lambda: self._jetstream.get_msg(self._stream, number))
            except NotFoundError:
                raise Damaged(f"batch {number} is missing") from None
            pointer = (message.headers or {}).get(POINTER)
            return message.data or b"" if pointer is None else await self._get(pointer)

    async def scan(self, after: int) -> AsyncIterator[tuple[int, bytes]]:
        last = await self.last()
        for first in range(after + 1, last + 1, READS_IN_FLIGHT):
            numbers = range(first, min(first + READS_IN_FLIGHT, last + 1))
            for number, data in zip(numbers, await asyncio.gather(*map(self.read, numbers))):
                yield number, data

    async def first(self) -> int:
        return max(1, (await self._state()).first_seq)

    async def last(self) -> int:
        return (await self._state()).last_seq

    async def size(self) -> int:
        """On each server, without the object store."""
        return (await self._state()).bytes

    def check_can_prune(self) -> None:
        if self._denies_purge:
            raise VenueError(
                f"journal.keep_days cannot be used with {self.name}, which was made to refuse any purge: move the "
                "venue to a new journal.stream with `primebook backup` and `primebook restore`"
            )

    async def prune(self, through: int) -> None:
        with self._explained():
            for kept in [*range(await self.first() + PURGE_BATCHES, through, PURGE_BATCHES), through + 1]:
                await self._nats.retried(partial(self._jetstream.purge_stream, self._stream, seq=kept))
            for each in await self._nats.retried(self._list_objects):
                if each.name.startswith("batch-") and int(each.name.split("-")[1]) <= through:
                    await self._delete(each.name)

    async def snapshots(self) -> list[int]:
        with self._explained():
            stored = await self._nats.retried(self._list_objects)
            return sorted(
                int(each.name[9:]) for each in stored if each.name.startswith("snapshot-") and not each.deleted
            )

    async def read_snapshot(self, number: int) -> bytes:
        with self._explained():
            return await self._get(f"snapshot-{number}")

    async def write_snapshot(self, number: int, data: bytes) -> None:
        with self._explained():
            await self._put(f"snapshot-{number}", data)
            # The listing may come from a replica that is a moment behind.
            for old in sorted({number, *await self.snapshots()})[:-SNAPSHOTS_KEPT]:
                await self._delete(f"snapshot-{old}")

    async def begin_at(self, number: int) -> None:
        """For a new stream, whose first batch is not the venue's first."""
        with self._explained():
            await self._nats.retried(lambda: self._jetstream.purge_stream(self._stream, seq=number))

    async def mark_format(self) -> None:
        with self._explained():
            await self._nats.retried(self._mark_format)

    async def roster(self) -> Roster:
        with self._explained():
            return Roster(await self._nats.retried(lambda: self._jetstream.key_value(self._stream)))

    async def close(self) -> None:
        if self._writable:
            await self._lease.release()
        await self._nats.close()

    async def _state(self) -> api.StreamState:
        with self._explained():
            return (await self._nats.retried(lambda: self._jetstream.stream_info(self._stream))).state

    async def _delete(self, name: str) -> None:
        with suppress(NotFoundError):
            await self._nats.retried(lambda: self._objects.delete(name))

    async def _publish(self, number: int, data: bytes, headers: dict[str, str]) -> None:
        """Safe to repeat after a timeout: if the earlier try landed, this one is refused, and the stream shows why."""
        try:
            await self._jetstream.publish(self._subject, data, headers=headers)
            return
        except APIError as error:
            if error.err_code not in _WRONG_LAST_SEQUENCE:
                raise
        try:
            stored = await self._jetstream.get_msg(self._stream, number)
        except NotFoundError:
            if await self.last() < number - 1:
                raise Damaged(f"{self.name} has lost batches before {number}") from None
            raise TimeoutError("an earlier try is still on its way") from None
        if (stored.headers or {}).get(WRITER) != self._writer:
            raise Deposed(f"another process has written batch {number}")

    async def _list_objects(self) -> list[api.ObjectInfo]:
        async with asyncio.timeout(LIST_SECONDS):
            with suppress(NotFoundError):
                return await self._objects.list(ignore_deletes=True)
        return []

    async def _put(self, name: str, data: bytes) -> None:
        options = api.ObjectMetaOptions(max_chunk_size=min(OBJECT_CHUNK_BYTES, self._nats.message_bytes_max))
        await self._nats.retried(lambda: self._objects.put(name, data, api.ObjectMeta(name=name, options=options)))

    async def _get(self, name: str) -> bytes:
        return await self._nats.retried(lambda: read_object(self._jetstream, self._objects, name))

    async def _prepare(self) -> None:
        settings, jetstream = self._settings, self._jetstream
        try:
            info = await jetstream.stream_info(self._stream)
        except NotFoundError:
            if not self._writable:
                raise NoJournal(f"there is no {self.name}") from None
            info = await jetstream.add_stream(
                name=self._stream,
                subjects=[self._subject],
                num_replicas=settings.replicas,
                storage=api.StorageType.FILE,
                deny_delete=True,
                metadata={"primebook_format": RESTORING if self._restoring else str(FORMAT)},
            )
        stored_format = (info.config.metadata or {}).get("primebook_format", "")
        self._denies_purge = bool(info.config.deny_purge)
        if self._restoring and (stored_format != RESTORING or info.state.last_seq):
            raise VenueError(f"{self.name} already exists: restore to another journal.stream, or delete that one")
        if stored_format == RESTORING:
            if not self._restoring:
                raise VenueError(f"a restore into {self.name} has not finished: wait for it, or use another stream")
            stored_format = str(FORMAT)
        if not stored_format.isdecimal():
            raise VenueError(f"{self.name} is not a primebook journal: choose another journal.stream")
        self._format = int(stored_format)
        check_format(self.name, self._format)
        if not self._writable:
            self._objects = await jetstream.object_store(self._stream)
            return
        # Creating what exists fails if another version of nats-py made it, since their defaults differ.
        try:
            self._objects = await jetstream.object_store(self._stream)
        except NotFoundError:
            self._objects = await jetstream.create_object_store(self._stream, replicas=settings.replicas)
        try:
            store = await jetstream.key_value(self._stream)
        except NotFoundError:
            store = await jetstream.create_key_value(bucket=self._stream, replicas=settings.replicas)
        if (replicas := info.config.num_replicas or 1) < SAFE_REPLICAS:
            log.warning("the journal will not survive the loss of a NATS server", journal=self.name, replicas=replicas)
        self._lease = Lease(store, self._writer.encode(), settings.lease_seconds)

    async def _mark_format(self) -> None:
        config = (await self._jetstream.stream_info(self._stream)).config
        config.metadata = (config.metadata or {}) | {"primebook_format": str(FORMAT)}
        await self._jetstream.update_stream(config)
        self._format = FORMAT

    @contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except nats.errors.Error as error:
            raise VenueError(f"{self.name} refused a request: {error}. Nothing acknowledged is lost") from None
