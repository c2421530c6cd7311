"""What a process does when it is told to stop."""

import asyncio
import os
import signal
from collections.abc import Callable, Coroutine, Iterator, Mapping
from contextlib import contextmanager
from types import FrameType
from typing import Any, TypeVar

from primebook.process import files
from primebook.process.tasks import cancel_and_wait

STOP_SIGNALS = (signal.SIGTERM, signal.SIGINT)
TIDYING_SECONDS = 1.5  # that cancelled work has before it is cancelled again

Handler = Callable[[int, FrameType | None], None]
Result = TypeVar("Result")


class Stopped(Exception):
    """Some work was given up, because the process has been told to stop."""


class StopRequest:
    """Notes SIGTERM and SIGINT for a process that runs an event loop, and gives up work when one comes."""

    def __init__(self) -> None:
        self.is_made = False  # as soon as the signal comes, even if the loop is busy
        self._event = asyncio.Event()
        self._loop = asyncio.get_running_loop()
        self._interruptible: asyncio.Task[Any] | None = None

    @contextmanager
    def listening(self) -> Iterator[None]:
        with _handling(dict.fromkeys(STOP_SIGNALS, self._note)):
            _interrupt_system_calls(False)
            yield

    async def wait(self) -> None:
        await self._event.wait()

    async def cancelling(self, work: Coroutine[Any, Any, Result]) -> Result:
        """Do some work. If it outlasts the request, cancel it where it next waits, and raise Stopped."""
        working, waiting = asyncio.create_task(work), asyncio.create_task(self.wait())
        try:
            await asyncio.wait([working, waiting], return_when=asyncio.FIRST_COMPLETED)
        finally:
            await cancel_and_wait(working, waiting, retry_seconds=TIDYING_SECONDS)
        if working.cancelled():
            raise Stopped
        return working.result()

    async def interrupting(self, work: Callable[[], Coroutine[Any, Any, Result]]) -> Result:
        """Do as `cancelling` does, but end the work wherever it is, since a replay never waits for anything.

        Whatever it was building may be left half made. So it must share nothing with work that goes on.
        """

        async def exposed() -> Result:
            self._interruptible = asyncio.current_task()
            _interrupt_system_calls(True)
            try:
                if self.is_made:
                    raise asyncio.CancelledError
                return await work()
            finally:
                self._interruptible = None
                _interrupt_system_calls(False)

        return await self.cancelling(exposed())

    def _note(self, number: int, frame: FrameType | None) -> None:
        """Python calls this between any two instructions. A second signal must not cut the tidying short."""
        if self.is_made:
            return
        self.is_made = True
        self._loop.call_soon_threadsafe(self._event.set)
        if self._interruptible is not None and asyncio.current_task(self._loop) is self._interruptible:
            raise asyncio.CancelledError


@contextmanager
def leaving_nothing_unfinished() -> Iterator[None]:
    """Let a signal end a command at once, but without the files that it was writing. An ignored one stays ignored.

    Ctrl-C gets a handler too, since asyncio's own would wait for the command's next pause, and it may have none.
    """
    handlers: dict[int, Handler] = {signal.SIGTERM: _end, signal.SIGHUP: _end, signal.SIGINT: _interrupt}
    with _handling({number: each for number, each in handlers.items() if signal.getsignal(number) != signal.SIG_IGN}):
        yield


def _end(number: int, frame: FrameType | None) -> None:
    files.abandon_unfinished()
    signal.signal(number, signal.SIG_DFL)
    signal.raise_signal(number)
    os._exit(128 + number)  # a container's first process is spared any signal that it does not handle


def _interrupt(number: int, frame: FrameType | None) -> None:
    raise KeyboardInterrupt


@contextmanager
def _handling(handlers: Mapping[int, Handler]) -> Iterator[None]:
    earlier = {number: signal.signal(number, handler) for number, handler in handlers.items()}
    try:
        yield
    finally:
        for number, handler in earlier.items():
            signal.signal(number, handler)


def _interrupt_system_calls(wanted: bool) -> None:
    for number in STOP_SIGNALS:
        signal.siginterrupt(number, wanted)
