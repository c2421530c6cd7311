"""Who is told, and on which stream."""

from collections.abc import Iterable
from datetime import datetime
from typing import Final, final

from gateway.logins import Login
from gateway.venue import Venue
from primebook._serving.streams import Stream
from primebook.wire.layout import Message
from primebook.wire.reference import EASTERN, Hours

SECOND: Final = 1_000_000_000
HOUR: Final = 3600 * SECOND


@final
class Seat:
    """An MPID, and the stream of the login that owns it."""

    def __init__(self, name: str, stream: Stream) -> None:
        self.name = name
        self.mpid = name.encode().ljust(4)
        self.stream = stream


@final
class Reporter:
    def __init__(self, venue: Venue, logins: Iterable[Login], hours: Hours) -> None:
        self.venue = venue
        self.hours = hours
        self.streams: dict[str, Stream] = {}
        self.seats: dict[str, Seat] = {}
        for login in logins:
            stream = self.streams[login.username] = venue.outbox.stream(f"login:{login.username}")
            self.seats.update({name: Seat(name, stream) for name in login.mpids})
        self.other_partitions: dict[int, str] = {}  # their gateways' addresses
        self.router: Stream | None = None
        self._hour_begins = 0
        self._hour_ends = 0
        self._midnight = 0

    def time_of_day(self) -> int:
        """The latest command's time, as US Eastern clocks show it."""
        time = self.venue.time
        if not self._hour_begins <= time < self._hour_ends:
            self._hour_begins = time - time % HOUR
            self._hour_ends = self._hour_begins + HOUR
            self._midnight = self._hour_begins - datetime.fromtimestamp(time // SECOND, EASTERN).hour * HOUR
        return time - self._midnight

    def broadcast(self, message: bytes) -> None:
        for stream in self.streams.values():
            stream.add(message)

    def tell(self, member: str, message: Message) -> None:
        """An MPID that no login owns any longer hears nothing."""
        seat = self.seats.get(member)
        if seat is not None:
            seat.stream.add(message.encode())
