"""A reload reads its files on a thread, beside trading. The two share one interpreter, so the thread takes rests."""

import threading
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

WORK_SECONDS = 0.001
REST_SECONDS = 0.002

Item = TypeVar("Item")


def paced(items: Iterable[Item]) -> Iterable[Item]:
    return items if threading.current_thread() is threading.main_thread() else _with_rests(items)


def _with_rests(items: Iterable[Item]) -> Iterator[Item]:
    until = time.perf_counter() + WORK_SECONDS
    for item in items:
        if time.perf_counter() > until:
            time.sleep(REST_SECONDS)
            until = time.perf_counter() + WORK_SECONDS
        yield item
