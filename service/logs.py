"""Logging: JSON lines on standard error, or readable text on a terminal."""

import logging
import sys

import structlog
from structlog.typing import Processor


def configure(quiet: bool = False) -> None:
    """`quiet` keeps warnings and errors alone."""
    renderers: list[Processor] = [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    if sys.stderr.isatty():
        # Values are shown by repr, so that text from a client cannot carry control codes to the terminal.
        plain = structlog.dev.plain_traceback  # the rich one would print local variables, secrets among them
        renderers = [structlog.dev.ConsoleRenderer(repr_native_str=True, sort_keys=False, exception_formatter=plain)]
    structlog.configure(
        processors=[structlog.processors.add_log_level, structlog.processors.TimeStamper("iso"), *renderers],
        wrapper_class=structlog.make_filtering_bound_logger(logging.WARNING if quiet else logging.INFO),
        logger_factory=lambda *_: structlog.PrintLogger(sys.stderr),
    )
