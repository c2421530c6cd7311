"""One connection's outgoing bytes, and how fast the client takes them."""

import asyncio
import fcntl
import sys
import time

UNSENT_BYTES = 0x894B  # Linux's SIOCOUTQNSD
HIGH_WATER_BYTES = 16 * 1024
POLL_SECONDS = 0.02


class Output:
    def __init__(self, transport: asyncio.Transport) -> None:
        self.last_written = time.monotonic()
        self.writable = asyncio.Event()
        self.writable.set()
        self._transport = transport
        self._written = 0
        self._taken = 0
        transport.set_write_buffer_limits(HIGH_WATER_BYTES)

    def write(self, data: bytes) -> None:
        if data and not self._transport.is_closing():
            self.last_written = time.monotonic()
            self._written += len(data)
            self._transport.write(data)

    def backlog(self) -> int:
        """What waits in our own memory."""
        return 0 if self._transport.is_closing() else self._transport.get_write_buffer_size()

    def has_moved(self) -> bool:
        """Whether the client is working through what waits for it, since this was last asked.

        The system's buffer holds megabytes, and says nothing until a third of it is free, so it has to be asked.
        """
        unsent = self._unsent()
        before, self._taken = self._taken, self._written - unsent
        return unsent > 0 and self._taken > before

    async def drain(self) -> None:
        """Wait until there is room for more."""
        await asyncio.sleep(0)
        await self.writable.wait()

    async def flush(self) -> None:
        """Wait until all has left, so that hanging up loses none of it."""
        await asyncio.sleep(0)
        while self._unsent():
            await asyncio.sleep(POLL_SECONDS)

    def _unsent(self) -> int:
        try:
            answer = fcntl.ioctl(self._transport.get_extra_info("socket").fileno(), UNSENT_BYTES, bytes(4))
        except (OSError, ValueError, AttributeError):  # another system, or a socket that has just closed
            return self.backlog()
        return self.backlog() + int.from_bytes(answer, sys.byteorder)
