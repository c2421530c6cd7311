"""Messages that wait for the application to read them."""

import asyncio
from collections import deque
from typing import Generic, Self, TypeVar

from primebook._client.usage import Usage
from primebook.errors import PrimebookError

UNREAD_MAX = 1_000_000

Item = TypeVar("Item")


class Inbox(Generic[Item]):
    """An async iterator. It ends after `close`, or raises the error given there once all else has been read."""

    def __init__(self, usage: Usage) -> None:
        self._usage = usage
        self._items: deque[Item] = deque()
        self._changed = asyncio.Event()
        self._closed = False
        self._error: PrimebookError | None = None

    def put(self, item: Item) -> None:
        if 0 < len(self._items) < UNREAD_MAX:
            self._items.append(item)
        else:
            self.put_all([item])

    def put_all(self, items: list[Item]) -> None:
        room = UNREAD_MAX - len(self._items)
        if not self._items:
            self._changed.set()
        self._items += items[:room]
        if len(items) > room:
            raise PrimebookError(f"{UNREAD_MAX:,} messages are waiting unread")

    def close(self, error: PrimebookError | None = None) -> None:
        if not self._closed:
            self._closed, self._error = True, error
            self._changed.set()

    def take_all(self) -> list[Item]:
        items = list(self._items)
        self._items.clear()
        return items

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Item:
        while not self._items:
            if self._closed:
                raise self._error or StopAsyncIteration
            self._usage.check_entered()
            self._changed.clear()
            await self._changed.wait()
        return self._items.popleft()
