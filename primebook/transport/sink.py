"""The one way out of the sequencer."""

from abc import ABC, abstractmethod
from typing import final

from mypy_extensions import mypyc_attr

from primebook.engine.commands import Command
from primebook.engine.events import DayOpened, Event
from primebook.transport.outbox import Outbox


@mypyc_attr(acyclic=True)
class Asker:
    """Who gave a command, and is owed its acknowledgement. Each protocol has its own kind, and answers only that."""


class Sink(ABC):
    @abstractmethod
    def publish(self, time: int, asker: Asker | None, command: Command, events: list[Event]) -> None:
        """Add messages to the outbox. It is called after every command, but not during recovery."""

    def end_batch(self) -> None:  # noqa: B027
        """What has been published so far goes to the journal now, and what follows is for the next batch."""


@final
class SessionRoll(Sink):
    """Ends every stream's session when a day opens. It comes first, so that the new day's messages count from 1."""

    def __init__(self, outbox: Outbox) -> None:
        self._outbox = outbox

    def publish(self, time: int, asker: Asker | None, command: Command, events: list[Event]) -> None:
        if events and isinstance(first := events[0], DayOpened):
            self._outbox.begin_day(first.day)
