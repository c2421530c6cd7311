"""The one way out of the sequencer."""

from abc import ABC, abstractmethod
from typing import final

from primebook.engine.commands import Command
from primebook.engine.events import DayOpened, Event
from primebook.transport.outbox import Outbox


class Asker:
    """Who gave a command, and is owed its acknowledgement. Each protocol has its own kind, and answers only that."""


class Sink(ABC):
    @abstractmethod
    def publish(self, time: int, asker: Asker | None, command: Command, events: list[Event]) -> None:
        """Add messages to the outbox. It is called after every command, but not during recovery."""


@final
class SessionRoll(Sink):
    """Ends every stream's session when a day opens. It comes first, so that the new day's messages count from 1."""

    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox

    def publish(self, time: int, asker: Asker | None, command: Command, events: list[Event]) -> None:
        if events and type(first := events[0]) is DayOpened:
            self._outbox.begin_day(first.day)
