"""Which of a line's messages one connection is sent, and when."""

from primebook.transport.outbox import Delivery
from primebook.transport.output import Output
from primebook.wire.fix.framing import end_of

from .line import Line

Place = tuple[int, int]  # a day, and a count in that day's stream
NEVER: Place = (2**62, 0)


class Outflow:
    """It begins with the answer to the Logon and ends with the Logout. Anything else comes only if it is asked for."""

    def __init__(self, line: Line, output: Output) -> None:
        self.day = line.day
        self._line = line
        self._output = output
        self._first = self._next()
        self._held_from = self._end = NEVER
        self._held = bytearray()

    def backlog(self) -> int:
        return self._output.backlog() + len(self._held)

    def deliver(self, delivery: Delivery) -> None:
        first, end = _offset_of(self._first, delivery), _offset_of(self._end, delivery)
        held_from = min(end, _offset_of(self._held_from, delivery))
        self._output.write(delivery.frames[first:held_from])
        self._held += delivery.frames[held_from:end]

    def hold(self) -> None:
        """What is numbered from now on waits behind a resend."""
        self._held_from = min(self._held_from, self._next())

    def release(self) -> None:
        held, self._held, self._held_from = self._held, bytearray(), NEVER
        self._output.write(bytes(held))

    def end(self) -> None:
        self._end = min(self._end, self._next())

    def _next(self) -> Place:
        return self._line.day, self._line.stream.last + 1


def _offset_of(place: Place, delivery: Delivery) -> int:
    chunk, offset = delivery.chunk, 0
    if place >= (chunk.day, chunk.first + chunk.count):
        return len(delivery.frames)
    for _ in range(place[1] - chunk.first if place[0] == chunk.day else 0):
        offset = end_of(delivery.frames, offset)
    return offset
