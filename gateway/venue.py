"""What the gateway needs of the venue behind it."""

from abc import ABC, abstractmethod
from typing import Final

from engine.commands import Command
from engine.events import Event
from engine.exchange import Exchange
from primebook._serving.streams import Outbox

CLOCK_STEP_MS_MAX: Final = 86_400_000


class ClockIsReal(Exception):
    pass


class Venue(ABC):
    exchange: Exchange  # to be read, never changed
    outbox: Outbox
    time: int  # of the latest command

    @abstractmethod
    def now(self) -> int:
        """Nanoseconds since the Unix epoch."""

    @abstractmethod
    def apply(self, command: Command) -> list[Event]:
        """Stamp, journal and carry out a command. The caller writes its answer, then must `publish` the events."""

    @abstractmethod
    def publish(self, events: list[Event]) -> None:
        """Tell members and subscribers."""

    @abstractmethod
    def advance_clock(self, milliseconds: int) -> None:
        """Move a manual clock. Raises ClockIsReal, or ValueError for too long a step."""

    @abstractmethod
    def keep_schedule(self) -> None:
        """Close or open the day if it is time."""

    def submit(self, command: Command) -> list[Event]:
        """Apply and publish a command that needs no answer."""
        events = self.apply(command)
        self.publish(events)
        return events
