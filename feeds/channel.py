"""One feed's stream of messages."""

from typing import Final, final

from librt.strings import BytesWriter
from mypy_extensions import mypyc_attr

from primebook.by_id import ById, Numbered
from primebook.transport.outbox import Outbox
from primebook.transport.sesm_stream import SesmStream
from primebook.wire import feeds
from primebook.wire.layout import Message

SECOND: Final = 1_000_000_000


@final
@mypyc_attr(acyclic=True)
class _LatestTop(Numbered):
    def __init__(self, id: int, sequence: int) -> None:
        self.id = id
        self.sequence = sequence


@final
class Channel:
    def __init__(self, name: str, outbox: Outbox) -> None:
        self.name = name
        self.protocol = feeds.PROTOCOLS[name]
        self.stream = SesmStream(outbox, name)
        self.latest: dict[str, dict[int | str, int]] = {type: {} for type in feeds.REFRESH_TYPES[name]}
        self._tops: ById[_LatestTop] = ById()
        self._second_began = 0

    def begin_day(self) -> None:
        self.latest, self._tops = {type: {} for type in self.latest}, ById()
        self._second_began = 0

    def stamp(self, time: int) -> int:
        """The nanoseconds for a message at `time`. If the second is a new one, it is announced first."""
        if time - self._second_began >= SECOND:
            self._second_began = time - time % SECOND
            self.stream.add(feeds.SystemTime(time // SECOND))
        return time - self._second_began

    def send(self, message: Message) -> None:
        self.stream.add(message)

    def send_value(self, type: str, subject: int | str, message: Message) -> None:
        """Send a message that a refresh of `type` will stand for."""
        self.stream.add(message)
        self.latest[type][subject] = self.stream.last

    def top_packet(self, product: int) -> BytesWriter:
        """Begins the packet of an option's top, which a refresh will stand for."""
        out, latest = self.stream.packet(), self._tops.get(product)
        if latest is None:
            self._tops.add(_LatestTop(product, self.stream.last))
        else:
            latest.sequence = self.stream.last
        return out

    def sequence_of_top(self, product: int) -> int:
        latest = self._tops.get(product)
        return self.stream.last if latest is None else latest.sequence

    def sequence_of(self, type: str, subject: int | str) -> int:
        """A value that has not been sent since the venue started is true as of the newest message."""
        return self.latest[type].get(subject, self.stream.last)
