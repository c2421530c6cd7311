"""Ending tasks for certain."""

import asyncio
from typing import Any

RETRY_SECONDS = 0.05


async def cancel_and_wait(*tasks: asyncio.Task[Any], retry_seconds: float = RETRY_SECONDS) -> None:
    """On Python 3.11 `asyncio.wait_for`, which nats-py uses, can swallow a cancellation. So one is not enough."""
    while running := [task for task in tasks if task.cancel()]:
        await asyncio.wait(running, timeout=retry_seconds)
    for task in tasks:
        if not task.cancelled():
            task.exception()  # whoever cares has seen it
