"""The feed subscriber."""

import ssl
from collections.abc import AsyncIterator, Sequence
from contextlib import suppress
from typing import Literal, NamedTuple, Protocol, Self, cast

from primebook._client import recovery
from primebook._client.datagrams import DatagramSource
from primebook._client.inbox import Inbox
from primebook._client.link import Link, LinkObserver, Login
from primebook._client.usage import Usage
from primebook.errors import Disconnected, PrimebookError
from primebook.wire import codec, feeds
from primebook.wire.layout import Message

Feed = Literal["ais", "tom", "ctom"]

SECOND = 1_000_000_000
LIVE_LOOK_BACK = 4000  # messages, for the time of one that joins in the middle of a second


class Update(NamedTuple):
    """One feed message. `time` is in nanoseconds since the Unix epoch.

    It is 0 only for the rest of a very busy second, in the middle of which a subscriber joined with no `from_sequence`.
    """

    sequence: int
    time: int
    message: Message


class _Timed(Protocol):
    """Every feed message but the one that tells the second."""

    nanoseconds: int


class _Decoder(LinkObserver):
    def __init__(self, usage: Usage) -> None:
        self.inbox: Inbox[Update] = Inbox(usage)
        self.start = (0, 0)  # the session, and the first message's number
        self._second = 0
        self._held: list[tuple[int, bytes]] | None = None

    def on_start(self, session: int, sequence: int) -> None:
        """A message has only its nanoseconds, so those that come before its second is known must wait."""
        self.start, self._held = (session, sequence), [] if sequence > 1 else None

    def release(self, time_message: bytes | None) -> None:
        held, self._held = self._held or [], None
        if time_message is not None:
            self._second = feeds.SystemTime.decode(time_message).seconds * SECOND
        for sequence, message in held:
            self.on_message(sequence, message)

    def on_message(self, sequence: int, message: bytes) -> None:
        self.on_messages(sequence, [message])

    def on_messages(self, first: int, messages: list[bytes]) -> None:
        if self._held is not None:
            self._held += enumerate(messages, first)
            return
        updates, second = [], self._second
        try:
            for sequence, decoded in enumerate(map(codec.decode_update, messages), first):
                if type(decoded) is feeds.SystemTime:
                    self._second = second = decoded.seconds * SECOND
                    updates.append(Update(sequence, second, decoded))
                elif decoded is not None:
                    updates.append(Update(sequence, second and second + cast(_Timed, decoded).nanoseconds, decoded))
        finally:  # those before a malformed one are good
            self.inbox.put_all(updates)

    def on_failed(self, error: PrimebookError) -> None:
        self.inbox.close(error)


class FeedSubscriber:
    """Reads a feed, each message once and in order. Use it with `async with`, once, then `async for`.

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
        self._from_sequence = from_sequence
        self._usage = Usage("FeedSubscriber")
        self._decoder = _Decoder(self._usage)
        source = (self._login, self._decoder, from_sequence, reconnect_seconds)
        self._source = (
            DatagramSource(*source, [udp] if isinstance(udp, str) else udp, interface) if udp else Link(*source)
        )

    async def __aenter__(self) -> Self:
        with self._usage.entering():
            await self._source.open()
            try:
                self._decoder.release(await self._time_before_start())
            except BaseException:
                self._source.abort()
                raise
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
        decoder = _Decoder(self._usage)
        for sequence, message in await recovery.refresh(self._login, type):
            decoder.on_message(sequence, message)
        return decoder.inbox.take_all()[1:]  # the first only tells the second

    async def _time_before_start(self) -> bytes | None:
        session, sequence = self._decoder.start
        if self._from_sequence:
            return await recovery.time_message_before(self._login, session, sequence, sequence)
        with suppress(Disconnected):  # the port may have no room for a second connection
            return await recovery.time_message_before(self._login, session, sequence, LIVE_LOOK_BACK)
        return None
