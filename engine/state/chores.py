"""Work that is too long for one command. It is done in slices, each a command of its own, so that replay repeats it.

What counts as a step is part of the rules: a journal is reproduced only if every slice ends where it did.
"""

from collections import deque
from collections.abc import Iterator
from typing import final

from ..terms import Cause
from .book import Book
from .member import Member
from .order import MISSING, Order

Chore = Iterator[int]  # it pauses after each piece of work, and says how many steps that was


@final
class Pull:
    """A member's interest that is gone as far as trading goes, though not all of it has left the books yet."""

    def __init__(self, member: Member, cause: Cause, last_serial: int, underlyings: list[str]) -> None:
        self.member = member
        self.cause = cause
        self.last_serial = last_serial  # a quote with a later one is new, and stays
        self.underlyings = set(underlyings)  # in which its quotes go
        self.orders: dict[Book, list[Order]] = {}


@final
class Chores:
    """No snapshot is taken while it is busy."""

    def __init__(self) -> None:
        self.slice_steps = MISSING
        self.is_busy = False
        self._waiting: deque[Chore] = deque()
        self.pulls: list[Pull] = []
        self.is_opening = False
        self._spare_steps = 0

    def is_large(self, steps: int) -> bool:
        return steps > self.slice_steps

    def begin(self, chore: Chore) -> None:
        """A short one is finished at once, unless others are ahead of it."""
        self.put_off(chore)
        if len(self._waiting) == 1:
            self.do_slice()

    def allow_slice(self) -> None:
        self._spare_steps = self.slice_steps

    def begin_within_slice(self, chore: Chore) -> None:
        """For timers, of which one command may fire thousands. They share what `allow_slice` gave."""
        self.put_off(chore)
        if len(self._waiting) == 1 and self._spare_steps > 0:
            self._spare_steps = self._work(self._spare_steps)

    def put_off(self, chore: Chore) -> None:
        self._waiting.append(chore)
        self.is_busy = True

    def do_slice(self) -> None:
        self._work(self.slice_steps)

    def finish(self) -> None:
        self._work(MISSING)

    def _work(self, steps: int) -> int:
        """Returns the steps that it did not need."""
        while self._waiting:
            for done in self._waiting[0]:
                steps -= done
                if steps < 0:
                    return 0
            self._waiting.popleft()
        self.is_busy = False
        return steps
