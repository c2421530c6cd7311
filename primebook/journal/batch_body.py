"""A batch's commands, their times and their events: three MessagePack arrays, written as the commands are done."""

from typing import final

from librt.strings import BytesWriter

from primebook.engine.commands import Command
from primebook.engine.core import Engine
from primebook.engine.events import Event
from primebook.journal import packing, records


@final
class BatchBody:
    def __init__(self) -> None:
        self.count = 0
        self.began = 0  # the time of the first command
        self.last_trade = (0, 0)
        self._times = BytesWriter()
        self._commands = BytesWriter()
        self._events = BytesWriter()

    def add(self, time: int, command: Command, events: list[Event]) -> None:
        if not self.count:
            self.began = time
        self.count += 1
        packing.integer(self._times, time)
        records.write_command(self._commands, command)
        _write_events(self._events, events)

    def size(self) -> int:
        return len(self._commands) + len(self._events)

    def arrays(self) -> list[bytes]:
        """The times, the commands and the events."""
        head = BytesWriter()
        packing.array(head, self.count)
        return [head.getvalue() + items.getvalue() for items in (self._times, self._commands, self._events)]


def _write_events(out: BytesWriter, events: list[Event]) -> None:
    packing.array(out, len(events))
    for event in events:
        records.write_event(out, event)


def replay(engine: Engine, times: list[int], commands: list[Command]) -> bytes:
    """Carry out the commands, and return their events as they would be stored."""
    out = BytesWriter()
    packing.array(out, len(commands))
    for time, command in zip(times, commands):
        _write_events(out, engine.apply(time, command))
    return out.getvalue()
