"""Logging: JSON lines on standard error, or readable text on a terminal. No fault of the log's reaches its caller."""

import atexit
import logging
import os
import queue
import sys
import threading
from contextlib import suppress

import structlog
from structlog.typing import Processor

LINES_WAITING_MAX = 10_000
FLUSH_SECONDS = 1.0
STANDARD_ERROR = 2

log = structlog.get_logger()


class LogWriter:
    """Takes the lines that structlog renders. One that cannot be written is dropped and counted."""

    def __init__(self) -> None:
        self.dropped = 0

    def write(self, line: str) -> None:
        try:
            print(line, file=sys.stderr, flush=True)
        except (OSError, ValueError):
            self.dropped += 1

    def flush(self) -> None:
        """Each line has been written or dropped already."""

    def msg(self, line: str) -> None:
        self.write(line)

    debug = info = warning = error = critical = msg


class BackgroundLogWriter(LogWriter):
    """A thread does the writing, so that a reader that has stalled holds up nothing else."""

    def __init__(self) -> None:
        super().__init__()
        self._lines: queue.Queue[str | threading.Event] = queue.Queue(LINES_WAITING_MAX)
        self._counting = threading.Lock()
        threading.Thread(target=self._keep_writing, name="log", daemon=True).start()
        atexit.register(self.flush)

    def write(self, line: str) -> None:
        try:
            self._lines.put_nowait(line)
        except queue.Full:
            self._drop()

    def flush(self) -> None:
        written = threading.Event()
        with suppress(queue.Full):
            self._lines.put(written, timeout=FLUSH_SECONDS)
            written.wait(FLUSH_SECONDS)

    def _drop(self) -> None:
        with self._counting:
            self.dropped += 1

    def _keep_writing(self) -> None:
        reported, torn = 0, b""  # `torn` ends a line of which only a part was written
        while True:
            line = self._lines.get()
            if isinstance(line, threading.Event):
                line.set()
                continue
            left = data = torn + line.encode(errors="backslashreplace") + b"\n"
            try:
                while left:
                    left = left[os.write(STANDARD_ERROR, left) :]
            except OSError:
                self._drop()
                torn = torn if left == data else b"\n"
                continue
            torn = b""
            if reported != self.dropped and self._lines.empty():
                reported = self.dropped
                log.warning("log lines were dropped", in_all=reported)


class _Forwarder(logging.Handler):
    """For what asyncio, aiohttp and nats-py have to say."""

    def emit(self, record: logging.LogRecord) -> None:
        write = log.error if record.levelno >= logging.ERROR else log.warning
        write(record.getMessage(), logger=record.name, exc_info=record.exc_info)


sink = LogWriter()


def configure(quiet: bool = False, background: bool = False) -> None:
    """`quiet` keeps warnings and errors alone. `background` is for a process that trades."""
    global sink
    _fill_closed_descriptors()
    if background:
        sink = BackgroundLogWriter()
        logging.basicConfig(handlers=[_Forwarder()], force=True)
        logging.captureWarnings(True)
        sys.excepthook = lambda *failure: log.critical("stopped by a fault", exc_info=failure)
    renderers: list[Processor] = [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    if sys.stderr.isatty():
        # Values are shown by repr, so that text from a client cannot carry control codes to the terminal.
        plain = structlog.dev.plain_traceback  # the rich one would print local variables, secrets among them
        renderers = [structlog.dev.ConsoleRenderer(repr_native_str=True, sort_keys=False, exception_formatter=plain)]
    structlog.configure(
        processors=[structlog.processors.add_log_level, structlog.processors.TimeStamper("iso"), *renderers],
        wrapper_class=structlog.make_filtering_bound_logger(logging.WARNING if quiet else logging.INFO),
        logger_factory=lambda *_: sink,
    )


def _fill_closed_descriptors() -> None:
    """A member's socket could otherwise get the number of a closed standard error, and the log with it.

    Writes to the stand-in fail, so they are counted.
    """
    while (number := os.open(os.devnull, os.O_RDONLY)) <= STANDARD_ERROR:
        os.set_inheritable(number, True)
    os.close(number)
    if sys.stderr is None:
        sys.stderr = open(os.devnull, "w")  # noqa: PTH123, SIM115
