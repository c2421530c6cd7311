"""The venue's time, in nanoseconds since the Unix epoch. It never runs backward."""

from time import monotonic_ns, time_ns
from typing import Final, final

import structlog

from primebook.engine.terms import LATEST_TIME

SECOND: Final = 1_000_000_000
JUMP_MAX: Final = 7 * 86_400 * SECOND

log = structlog.get_logger()


@final
class Clock:
    """The real clock runs at the pace of the monotonic one, so that setting the system's time cannot bend a timer."""

    def __init__(self, manual: bool = False, start: int | None = None) -> None:
        self.manual = manual
        self.system_time = time_ns
        self._offset = (time_ns() if start is None else start) - (0 if manual else monotonic_ns())
        self._warned = False

    def now(self) -> int:
        return self._offset if self.manual else self._offset + monotonic_ns()

    def advance_to(self, time: int) -> None:
        """Does nothing if that time has passed."""
        self._offset += max(0, time - self.now())

    def follow_system(self) -> None:
        """Catch up with a system clock that was set forward, or a machine that slept.

        There is no way back from expired options and cancelled orders, so a long jump waits for an operator.
        """
        time = self.system_time()
        doubtful = time - self.now() > JUMP_MAX or time > LATEST_TIME
        if not self.manual and not doubtful:
            self.advance_to(time)
        elif not self.manual and not self._warned:
            advice = "set it right, or run `primebook admin confirm-clock`"
            log.error(f"the system clock has jumped, and is not followed: {advice}", seconds=self.seconds_behind())
        self._warned = doubtful

    def seconds_behind(self) -> int:
        """How far the system clock is ahead."""
        return 0 if self.manual else max(0, self.system_time() - self.now()) // SECOND
