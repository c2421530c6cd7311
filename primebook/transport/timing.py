"""A connection's deadlines and its rate limit. They are handed the time, in seconds, and do no I/O."""

from enum import Enum, auto
from typing import Final, final

CHECK_SECONDS: Final = 0.25
HEARTBEAT_SECONDS: Final = 1.0
SILENCE_SECONDS: Final = 3.0


class Due(Enum):
    NOTHING = auto()
    HEARTBEAT = auto()
    SILENCE_TIMEOUT = auto()


@final
class Liveness:
    """Call `check` about every `CHECK_SECONDS`. A longer gap is our own stall, and is not held against the peer."""

    def __init__(self, now: float) -> None:
        self.silence_seconds_max = SILENCE_SECONDS
        self._silence_seconds = 0.0
        self._checked_at = now

    def note_life(self) -> None:
        self._silence_seconds = 0.0

    def check(self, now: float, last_sent: float) -> Due:
        self._silence_seconds += min(now - self._checked_at, CHECK_SECONDS)
        self._checked_at = now
        if self._silence_seconds > self.silence_seconds_max:
            return Due.SILENCE_TIMEOUT
        return Due.HEARTBEAT if now - last_sent > HEARTBEAT_SECONDS else Due.NOTHING


@final
class RateLimit:
    """A bucket that holds one second's messages. The time is needed only once it is empty."""

    def __init__(self, per_second: int, now: float) -> None:
        self.per_second = per_second
        self.allowance = float(per_second)
        self._refilled_at = now

    def spend(self, messages: int) -> bool:
        """Returns whether they were within the allowance."""
        self.allowance -= messages
        return self.allowance >= 0

    def refill(self, now: float) -> bool:
        """Returns whether that has made up for all that was spent."""
        self.allowance = min(float(self.per_second), self.allowance + (now - self._refilled_at) * self.per_second)
        self._refilled_at = now
        return self.allowance >= 0
