"""Keeps background work, however much of it there is, to about a millisecond in each turn of the loop."""

import asyncio
import time

TURN_SECONDS = 0.001


class Pacer:
    def __init__(self) -> None:
        self._until = 0.0
        self._queue = asyncio.Lock()

    async def pace(self) -> None:
        """Call it before each short step. Callers go on in turn."""
        if time.perf_counter() >= self._until:
            async with self._queue:
                await asyncio.sleep(0)
                self._until = time.perf_counter() + TURN_SECONDS
