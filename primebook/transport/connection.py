"""What every client's connection has, whatever its protocol: a socket, turns, limits and a way to end."""

from __future__ import annotations

import asyncio
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Coroutine
from typing import TYPE_CHECKING, Any, cast

import structlog

from primebook.transport.history import NotAtHand
from primebook.transport.output import Output
from primebook.transport.timing import RateLimit

if TYPE_CHECKING:
    from primebook.transport.listener import Listener

LINGER_SECONDS = 1.0
REPLAY_PIECE_BYTES = 16 * 1024  # so that a replay alone never fills the smallest send buffer
BYTES_PER_VISIT = 2048
UNREAD_BYTES_MAX = 64 * 1024

log = structlog.get_logger()


class Connection(asyncio.Protocol, ABC):
    def __init__(self, listener: Listener) -> None:
        self.listener = listener
        self.host = ""
        self.claimed = ""  # the username, from the moment that its secret has been checked
        self.queued = False
        self.input_closed = False
        self.closed: asyncio.Future[None] = asyncio.get_running_loop().create_future()
        self._connected_at = now = time.monotonic()
        self._rate = RateLimit(listener.limits.messages_per_second, now)
        self._reading = True
        self._task: asyncio.Task[None] | None = None

    @abstractmethod
    def receive(self, data: bytes) -> None:
        """Keep it for `serve`."""

    @abstractmethod
    def unread(self) -> int: ...

    @abstractmethod
    def serve(self) -> bool:
        """Handle a few messages. Returns whether there may be more."""

    @abstractmethod
    def note_life(self) -> None: ...

    @abstractmethod
    def check_deadlines(self, now: float) -> None: ...

    @abstractmethod
    def goodbye(self, reason: str, text: str) -> None:
        """Hang up now. `reason` is SesM's code."""

    @abstractmethod
    def goodbye_after_answers(self, reason: str, text: str) -> None:
        """Read no more, but answer the good requests that came before."""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self.output = Output(self._transport)
        self.host = (transport.get_extra_info("peername") or ("0.0.0.0",))[0]
        refusal = self.listener.admit(self)
        if refusal is not None:
            self.goodbye("A", refusal)

    def data_received(self, data: bytes) -> None:
        self.note_life()
        if self.input_closed:
            return
        self.receive(data)
        if self._reading and self.unread() > UNREAD_BYTES_MAX:
            self._reading = False
            self._transport.pause_reading()
        self.listener.enqueue(self)

    def connection_lost(self, error: Exception | None) -> None:
        self._end()
        self.listener.forget(self)
        self.closed.set_result(None)

    def pause_writing(self) -> None:
        self.output.writable.clear()

    def resume_writing(self) -> None:
        self.note_life()
        self.output.writable.set()

    def is_working(self) -> bool:
        """Whether it has more to do without hearing from its client."""
        return self.queued or (self._task is not None and not self._task.done())

    def certificate_name(self) -> str:
        subject = (self._transport.get_extra_info("peercert") or {}).get("subject", ())
        return next((str(value) for names in subject for key, value in names if key == "commonName"), "")

    def follow_limits(self) -> None:
        self._rate.per_second = self.listener.limits.messages_per_second
        self._rate.allowance = min(self._rate.allowance, float(self._rate.per_second))

    def start(self, work: Coroutine[Any, Any, None], then: Callable[[], None] | None = None) -> None:
        """Run the session's one background job, in place of any earlier one."""
        if self._task is not None:
            self._task.cancel()
        self._task = asyncio.create_task(work)
        self._task.add_done_callback(lambda task: self._on_job_done(task, then))

    def _on_job_done(self, task: asyncio.Task[None], then: Callable[[], None] | None) -> None:
        if task.cancelled():
            return
        if isinstance(task.exception(), NotAtHand):
            log.warning("replay given up", username=self.claimed, cause=str(task.exception()))
            self.goodbye("A", "that session is no longer available")
        elif task.exception() is not None:
            log.error("session failed", username=self.claimed, cause=str(task.exception()))
            self.goodbye("A", "the venue could not read its journal")
        elif then is not None:
            then()

    async def _is_admitted(self, username: str, secret: str | None) -> bool:
        """A refusal takes its time, and is told to the log alone."""
        authenticator = self.listener.authenticator
        while seconds := authenticator.seconds_to_wait(username, self.host, time.monotonic()):
            await asyncio.sleep(seconds)
        refusal = authenticator.refusal(username, secret, self.host, self.certificate_name())
        if refusal is not None:
            log.warning("login refused", username=username, host=self.host, cause=refusal)
            await asyncio.sleep(authenticator.note_failure(username, self.host, time.monotonic()))
        return refusal is None

    def _is_within_rate(self, messages: int) -> bool:
        return self._rate.spend(messages) or self._rate.refill(time.monotonic())

    def _resume_reading(self) -> None:
        if not self._reading:
            self._reading = True
            self._transport.resume_reading()

    def _cut_off(self) -> None:
        log.warning("cut off a client that does not read", username=self.claimed, host=self.host)
        self._end()
        self._transport.abort()

    def _hang_up(self) -> None:
        self._end()
        if not self._transport.is_closing():
            self._transport.close()
            linger = asyncio.get_running_loop().call_later(LINGER_SECONDS, self._transport.abort)
            self.closed.add_done_callback(lambda _: linger.cancel())

    def _end(self) -> None:
        """It may be called more than once."""
        self.input_closed = True
        task, self._task = self._task, None
        if task is not None and task is not asyncio.current_task():
            task.cancel()
