"""A connection to NATS, and patience with it."""

import asyncio
import ssl
import time
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any, TypeVar

import nats
import structlog
from nats.aio.client import Client
from nats.js.errors import APIError

from primebook.config import schema
from primebook.process.errors import VenueError
from primebook.process.tasks import cancel_and_wait

CONNECT_SECONDS = 15
REQUEST_SECONDS = 1.0
RETRY_SECONDS = 0.1
READER_PATIENCE_SECONDS = 20
HEADER_BYTES = 256
# The server answers these while a stream has no leader, or too few servers have come up.
_PASSING_CODES = (10004, 10005, 10008, 10023, 10118)

Result = TypeVar("Result")

log = structlog.get_logger()


class NatsConnection:
    """A writer waits for ever, since trading must resume when NATS does. A reader gives up."""

    def __init__(self, settings: schema.Journal, patient: bool) -> None:
        self.name = f"stream {settings.stream} at {', '.join(settings.nats)}"
        self._settings = settings
        self._patient = patient
        self._client = Client()
        self._last_error = "no answer"
        self._refused: asyncio.Future[str] = asyncio.get_running_loop().create_future()
        self.jetstream = self._client.jetstream(timeout=REQUEST_SECONDS)

    @property
    def message_bytes_max(self) -> int:
        """What the server takes in one message, less room for our headers."""
        return self._client.max_payload - HEADER_BYTES

    async def connect(self, directory: Path) -> None:
        """nats-py would try for ever, even with a login that the servers refuse."""
        connecting = asyncio.create_task(self._connect(directory))
        outcomes: list[asyncio.Future[Any]] = [connecting, self._refused]
        try:
            await asyncio.wait(outcomes, timeout=CONNECT_SECONDS, return_when=asyncio.FIRST_COMPLETED)
        except asyncio.CancelledError:
            await cancel_and_wait(connecting)
            await self.close()
            raise
        await cancel_and_wait(connecting)
        error = TimeoutError() if connecting.cancelled() else connecting.exception()
        if error is None:
            return
        await self.close()
        if not isinstance(error, nats.errors.Error | OSError):
            raise error
        cause = self._refused.result() if self._refused.done() else str(error) or self._last_error
        raise VenueError(f"cannot connect for {self.name}: {cause}. Check the [journal] keys")

    async def close(self) -> None:
        closing = asyncio.create_task(self._client.close())
        try:
            await asyncio.wait([closing], timeout=REQUEST_SECONDS)
        finally:
            await cancel_and_wait(closing)

    async def retried(self, attempt: Callable[[], Awaitable[Result]]) -> Result:
        """An error that is JetStream's firm answer is raised as it is."""
        began, warned = time.monotonic(), False
        while True:
            try:
                return await attempt()
            except (nats.errors.Error, TimeoutError) as error:
                if not is_passing(error):
                    raise
                waited, cause = time.monotonic() - began, str(error) or "no answer in time"
            if not self._patient and waited > READER_PATIENCE_SECONDS:
                raise VenueError(f"{self.name} is not available: {cause}")
            if waited > 2 * REQUEST_SECONDS and not warned:
                warned = True
                log.warning("waiting for the journal", journal=self.name, cause=cause)
            await asyncio.sleep(RETRY_SECONDS)

    async def _connect(self, directory: Path) -> None:
        await self._client.connect(
            list(self._settings.nats),
            error_cb=self._note_error,
            max_reconnect_attempts=-1,
            reconnect_time_wait=RETRY_SECONDS,  # type: ignore[arg-type]
            connect_timeout=1,
            ping_interval=1,
            **self._security(directory),
        )

    def _security(self, directory: Path) -> dict[str, Any]:
        settings = self._settings
        login = {"user": settings.user, "password": settings.password, "token": settings.token}
        options: dict[str, Any] = {key: value or None for key, value in login.items()}
        if settings.credentials:
            options["user_credentials"] = str(directory / settings.credentials)
        if settings.tls_ca or settings.tls_certificate:
            options["tls"] = ssl.create_default_context(cafile=directory / settings.tls_ca if settings.tls_ca else None)
            if settings.tls_certificate:
                options["tls"].load_cert_chain(directory / settings.tls_certificate)
        return options

    async def _note_error(self, error: Exception) -> None:
        self._last_error = str(error) or type(error).__name__
        if "authorization" in self._last_error.lower() and not self._refused.done():
            self._refused.set_result(self._last_error)


def is_passing(error: Exception) -> bool:
    if isinstance(error, APIError):
        return error.err_code in _PASSING_CODES or (error.code == 503 and not error.err_code)
    return not isinstance(error, nats.errors.ConnectionClosedError | nats.errors.MaxPayloadError)
