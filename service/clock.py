"""The venue's time, in nanoseconds since the Unix epoch. It never runs backward."""

from time import monotonic_ns, time_ns
from typing import final


@final
class Clock:
    """The real clock runs at the pace of the monotonic one, so that setting the system's time cannot bend a timer."""

    def __init__(self, manual: bool = False, start: int | None = None) -> None:
        self.manual = manual
        self._offset = (time_ns() if start is None else start) - (0 if manual else monotonic_ns())

    def now(self) -> int:
        return self._offset if self.manual else self._offset + monotonic_ns()

    def advance_to(self, time: int) -> None:
        """Does nothing if that time has passed."""
        self._offset += max(0, time - self.now())
