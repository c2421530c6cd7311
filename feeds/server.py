"""A feed over SesM TCP: live, gap fill and refresh."""

import asyncio
from contextlib import suppress
from itertools import islice

from primebook.errors import ProtocolError
from primebook.transport.authenticator import Authenticator
from primebook.transport.listener import Committer, Limits, Listener
from primebook.transport.outbox import Stream
from primebook.transport.sesm_connection import SesmConnection
from primebook.wire import feeds, sesm
from primebook.wire.packets import RetransmissionRequest
from primebook.wire.sesm import Messages

from .channel import Channel
from .publisher import Publisher
from .refresh import last_values

REQUEST_GRACE_SECONDS = 0.1
REFRESH_SLICE = 200


class FeedServer:
    def __init__(
        self, publisher: Publisher, channel: Channel, committer: Committer, authenticator: Authenticator, limits: Limits
    ) -> None:
        self.publisher = publisher
        self.channel = channel
        self.listener = Listener(channel.protocol, committer, authenticator, limits, lambda: SubscriberConnection(self))


class SubscriberConnection(SesmConnection):
    """One login may hold many of these at once, so that it can fill a gap while it reads live."""

    def __init__(self, server: FeedServer) -> None:
        super().__init__(server.listener)
        self._publisher = server.publisher
        self._channel = server.channel
        self._wants_live = asyncio.Event()
        self._is_in_grace = False
        self.grace_seconds: float | None = REQUEST_GRACE_SECONDS

    def stream_for(self, username: str) -> Stream:
        return self._channel.stream

    async def on_login(self, sequence: int, highest: int) -> None:
        """A recovery client logs in just as a live one does, so live traffic waits a moment for its request."""
        if not sequence:
            self._is_in_grace = True
            with suppress(TimeoutError):
                async with asyncio.timeout(self.grace_seconds):
                    await self._wants_live.wait()
        await super().on_login(sequence, highest)

    def is_working(self) -> bool:
        is_waiting = self._is_in_grace and not (self._wants_live.is_set() or self.input_closed or self.queued)
        return super().is_working() and not is_waiting

    def serves_past_day(self, sequence: int, highest: int) -> bool:
        return not sequence or super().serves_past_day(sequence, highest)  # a gap fill logs in with 0

    def on_heartbeat(self) -> None:
        self._wants_live.set()

    def on_retransmission_request(self, request: RetransmissionRequest) -> None:
        if not 0 < request.start <= request.end:
            raise ProtocolError(f"cannot fill from {request.start} to {request.end}: numbers start at 1 and run upward")
        self.answer_and_hang_up(lambda: self.send_range(self._channel.stream, request.start, request.end))

    def on_messages(self, messages: Messages) -> None:
        while not self.input_closed and messages.advance():
            self._on_message(messages.message())

    def _on_message(self, message: bytes) -> None:
        types = feeds.REFRESH_TYPES[self._channel.name]
        if len(message) != 2 or message[:1] != feeds.REFRESH or chr(message[1]) not in types:
            raise ProtocolError(f"this feed takes only a refresh request, R and then one of {', '.join(types)}")
        self.answer_and_hang_up(lambda: self._refresh(chr(message[1])))

    async def _refresh(self, type: str) -> None:
        values = last_values(self._publisher, self._channel, type)
        while some := list(islice(values, REFRESH_SLICE)):
            await self.listener.committer.flush()  # the engine is ahead of the journal
            if self.day_is_over:  # and these values would carry the new session's numbers
                self.goodbye("A", "the session is over")
                return
            responses = [feeds.REFRESH + sequence.to_bytes(8, "little") + message for sequence, message in some]
            self.output.write(b"".join(map(sesm.unsequenced, responses)))
            await self.drain()
            await self.listener.committer.pace()
        self.output.write(sesm.unsequenced(feeds.END_OF_REFRESH + type.encode()))
