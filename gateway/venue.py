"""What the gateway needs of the venue behind it."""

from abc import ABC, abstractmethod

from engine.commands import Command
from engine.events import Event
from engine.exchange import Exchange
from primebook._serving.streams import Outbox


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
    def advance_clock(self, milliseconds: int) -> bool:
        """Move a manual clock. Returns False if the clock is the real one."""

    def submit(self, command: Command) -> list[Event]:
        """Apply and publish a command that needs no answer."""
        events = self.apply(command)
        self.publish(events)
        return events
