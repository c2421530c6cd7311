"""Who leads. The lease only decides when a standby steps in: it is the journal's fence that keeps two writers apart.

The holder rewrites one key, each time naming the revision that it replaces. No clocks are compared: the lease has
lapsed when a standby has watched the key stand still for a whole term.
"""

import asyncio
import time
from contextlib import suppress

import nats
from nats.js.errors import APIError, KeyNotFoundError, KeyWrongLastSequenceError
from nats.js.kv import KeyValue

from primebook.journal.nats_connection import RETRY_SECONDS
from primebook.process.errors import Deposed
from primebook.process.tasks import cancel_and_wait

KEY = "leader"
RENEWALS_PER_TERM = 8
RELEASED = b"released"


class Lease:
    def __init__(self, store: KeyValue, holder: bytes, seconds: float) -> None:
        self._store = store
        self._holder = holder
        self._seconds = seconds
        self._revision = -1
        self._still_for = 0.0
        self._last_look = 0.0
        self._good_until = 0.0
        self._has_asked = False
        self._renewing: asyncio.Task[None] | None = None

    async def try_to_take(self) -> bool:
        try:
            holder, revision = await self._read()
            now = time.monotonic()
            # Only time spent seeing the key counts, so an outage of NATS itself is not held against the leader.
            watched = min(now - self._last_look, self._seconds / RENEWALS_PER_TERM)
            self._still_for = self._still_for + watched if revision == self._revision else 0.0
            self._revision, self._last_look = revision, now
            if holder not in (RELEASED, self._holder) and self._still_for < self._seconds:
                return False
            self._has_asked = True  # the write may land even if this is cancelled
            await self._write(self._holder)
        except (nats.errors.Error, TimeoutError):
            self._still_for = 0.0
            return False
        self._renewing = asyncio.create_task(self._renew())
        return True

    async def confirm(self) -> None:
        while time.monotonic() > self._good_until:
            if self._renewing is None or self._renewing.done():
                raise Deposed("this process does not hold the lease")
            await asyncio.sleep(RETRY_SECONDS)

    async def keep(self) -> None:
        await asyncio.shield(self._renewing or asyncio.Future())

    async def release(self) -> None:
        """So that a standby need not wait out the term."""
        held = self._has_asked
        if self._renewing is not None:
            held = not self._renewing.done()
            await cancel_and_wait(self._renewing)
        with suppress(nats.errors.Error, TimeoutError):
            holder, self._revision = await self._read() if held else (b"", 0)
            if holder == self._holder:
                await self._write(RELEASED)

    async def _renew(self) -> None:
        while True:
            await asyncio.sleep(self._seconds / RENEWALS_PER_TERM)
            with suppress(nats.errors.Error, TimeoutError):
                try:
                    await self._write(self._holder)
                except (KeyWrongLastSequenceError, APIError):  # perhaps only a renewal of ours whose answer was lost
                    holder, revision = await self._read()
                    if holder != self._holder and revision > self._revision:
                        self._good_until = 0.0
                        raise Deposed("another process has taken the lease") from None
                    self._revision = max(self._revision, revision)

    async def _read(self) -> tuple[bytes, int]:
        try:
            entry = await self._store.get(KEY)
        except KeyNotFoundError:
            return RELEASED, 0
        return entry.value or RELEASED, entry.revision or 0

    async def _write(self, value: bytes) -> None:
        sent = time.monotonic()
        self._revision = await self._store.update(KEY, value, last=self._revision)
        self._good_until = sent + self._seconds if value == self._holder else 0.0
