"""The feed subscriber."""

import ssl
from collections.abc import AsyncIterator, Sequence
from typing import Literal, NamedTuple, Self

from primebook import _recovery
from primebook._datagrams import DatagramSource
from primebook._inbox import Inbox
from primebook._link import Link, Listener, Login
from primebook.errors import PrimebookError
from primebook.wire import feeds
from primebook.wire.layout import Message

Feed = Literal["ais", "tom", "ctom"]


class Update(NamedTuple):
    """One feed message. `time` is in nanoseconds since the Unix epoch, or 0 until the feed has told the second."""

    sequence: int
    time: int
    message: Message


class _Decoder(Listener):
    def __init__(self) -> None:
        self.inbox: Inbox[Update] = Inbox()
        self._second = 0

    def on_message(self, sequence: int, message: bytes) -> None:
        decoded = feeds.decode(message)
        if isinstance(decoded, feeds.SystemTime):
            self._second = decoded.seconds * 1_000_000_000
        if decoded is not None:
            self.inbox.put(
                Update(sequence, self._second and self._second + getattr(decoded, "nanoseconds", 0), decoded)
            )

    def on_failed(self, error: PrimebookError) -> None:
        self.inbox.close(error)


class FeedSubscriber:
    """Reads a feed, each message once and in order. Use it with `async with`, then `async for`.

    It begins with new messages, or at `from_sequence` (1 is the start of the day). A broken connection is retried for
    `reconnect_seconds`, at each address in turn.

    With `udp`, the feed's A and B groups (joined on `interface`) or unicast targets, it reads datagrams, and uses the
    TCP `address` only to fill gaps.
    """

    def __init__(
        self,
        feed: Feed,
        address: str | Sequence[str],
        username: str,
        computer_id: str,
        *,
        from_sequence: int = 0,
        udp: Sequence[str] = (),
        interface: str = "127.0.0.1",
        reconnect_seconds: float = 30,
        tls: ssl.SSLContext | None = None,
    ) -> None:
        if feed not in feeds.PROTOCOLS:
            raise ValueError(f"unknown feed {feed!r}: choose from {', '.join(feeds.PROTOCOLS)}")
        self._login = Login.of(address, username, computer_id, feeds.PROTOCOLS[feed], tls)
        self._feed = feed
        self._decoder = _Decoder()
        source = (self._login, self._decoder, from_sequence, reconnect_seconds)
        self._source = (
            DatagramSource(*source, [udp] if isinstance(udp, str) else udp, interface) if udp else Link(*source)
        )

    async def __aenter__(self) -> Self:
        await self._source.open()
        return self

    async def __aexit__(self, *exception: object) -> None:
        self._decoder.inbox.close()
        await self._source.close()

    def __aiter__(self) -> AsyncIterator[Update]:
        return self._decoder.inbox

    async def refresh(self, type: Literal["P", "C", "Q", "T", "U", "S"]) -> list[Update]:
        """Fetch last values: series (P), strategies (C), their tops (Q, T), halts (U) or the system's state (S).

        It has a connection of its own, so it works outside `async with` too. Where a value and the live feed
        disagree, the higher sequence number wins.
        """
        if type not in feeds.REFRESH_TYPES[self._feed]:
            raise ValueError(f"{self._feed} can refresh only {', '.join(feeds.REFRESH_TYPES[self._feed])}")
        decoder = _Decoder()
        for sequence, message in await _recovery.refresh(self._login, type):
            decoder.on_message(sequence, message)
        return decoder.inbox.take_all()[1:]  # the first only tells the second
