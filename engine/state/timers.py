"""Deadlines. The earliest fires first, and of two equal ones the one that was started first."""

from typing import final

from sortedcontainers import SortedList

from ..terms import NEVER


class Timer:
    def __init__(self, id: int, due: int) -> None:
        self.id = id  # rises in the order of starting
        self.due = due


@final
class Timers:
    def __init__(self) -> None:
        self.running: dict[int, Timer] = {}  # by id, in the order of starting
        self.deadline = NEVER
        self._queue: SortedList[tuple[int, int]] = SortedList()

    def start(self, timer: Timer) -> None:
        self.running[timer.id] = timer
        self._queue.add((timer.due, timer.id))
        self.deadline = min(self.deadline, timer.due)

    def stop(self, timer: Timer) -> None:
        del self.running[timer.id]
        self._queue.remove((timer.due, timer.id))
        self.deadline = self._queue[0][0] if self.running else NEVER

    def earliest(self) -> Timer:
        return self.running[self._queue[0][1]]
