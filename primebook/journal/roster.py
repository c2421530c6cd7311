"""Where a replicated venue's processes listen, kept beside the lease so that commands can find whichever leads."""

import asyncio
from contextlib import suppress

import msgspec
import nats
from nats.js.errors import KeyNotFoundError
from nats.js.kv import KeyValue

from primebook.journal.nats_connection import RETRY_SECONDS

KEY = "processes"
PROCESSES_KEPT = 8

Addresses = dict[str, str]  # one process's HOST:PORT, by the name of the port


class Roster:
    def __init__(self, store: KeyValue) -> None:
        self._store = store

    async def read(self) -> list[Addresses]:
        """The latest to enrol comes first. Some may be long gone."""
        return (await self._read())[0]

    async def enrol(self, ours: Addresses) -> None:
        """It keeps trying, since NATS may be away, and another process may enrol at the same moment."""
        while True:
            with suppress(nats.errors.Error, TimeoutError):
                known, revision = await self._read()
                others = [each for each in known if each.get("admin") != ours["admin"]]
                await self._store.update(KEY, msgspec.json.encode([ours, *others][:PROCESSES_KEPT]), last=revision)
                return
            await asyncio.sleep(RETRY_SECONDS)

    async def _read(self) -> tuple[list[Addresses], int]:
        try:
            entry = await self._store.get(KEY)
        except KeyNotFoundError:
            return [], 0
        return msgspec.json.decode(entry.value or b"[]", type=list[Addresses]), entry.revision or 0
