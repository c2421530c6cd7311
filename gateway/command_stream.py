"""What order entry needs of the sequencer behind it."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Final

from primebook.engine.commands import Command
from primebook.engine.events import Event
from primebook.engine.state.exchange import Exchange
from primebook.transport.sink import Asker

CLOCK_STEP_MS_MAX: Final = 86_400_000


class ClockIsReal(Exception):
    pass


class CommandStream(ABC):
    exchange: Exchange  # to be read, never changed
    time: int  # of the latest command

    @abstractmethod
    def now(self) -> int:
        """Nanoseconds since the Unix epoch."""

    @abstractmethod
    def submit(self, command: Command, asker: Asker | None = None) -> list[Event]:
        """Stamp a command, carry it out, keep it for the journal, and give it to every sink."""

    @abstractmethod
    def advance_clock(self, milliseconds: int) -> None:
        """Move a manual clock. Raises ClockIsReal, or ValueError for too long a step."""

    @abstractmethod
    def after_backlog(self, action: Callable[[], None]) -> None:
        """Do something once the long work that is under way is finished: at once, if there is none."""

    @abstractmethod
    def keep_schedule(self) -> None:
        """Close or open the day if it is time."""
