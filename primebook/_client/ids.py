"""Request ids that a login has not used today."""

from primebook.errors import PrimebookError

IDS = 2**32


class FreeIds:
    """One run of ids that are all free. An id that turns out to be taken splits it, and the longer part is kept.

    So ids count up from the highest in use, unless another program has left one near the top.
    """

    def __init__(self) -> None:
        self._below, self._above = 0, IDS

    def take(self) -> int:
        if self._below + 1 >= self._above:
            raise PrimebookError("no run of free ids is left today: send requests with ids of your own")
        self._below += 1
        return self._below

    def note_used(self, id: int) -> None:
        if self._below < id < self._above:
            if id - self._below <= self._above - id:
                self._below = id
            else:
                self._above = id

    def begin_day(self) -> None:
        """Ids stay unique from day to day, until half of them are gone."""
        if self._above - self._below < IDS // 2:
            self._below, self._above = 0, IDS
