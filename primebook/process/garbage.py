"""Garbage collection. A pass over a large venue outlasts an auction, so what has lasted a day is never looked at again.

Such objects are still freed when the last reference to them goes. Only a cycle among them would stay.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

NO_FULL_PASSES = 2**31 - 1
YOUNG_OBJECTS = 2000


def stop_full_passes() -> None:
    gc.set_threshold(YOUNG_OBJECTS, gc.get_threshold()[1], NO_FULL_PASSES)


def collect_young() -> None:
    """Call it often. Python counts new objects net of freed ones, so under requotes its own passes are rare and long.

    Neither this nor the next two does anything in a process that has its ordinary full passes.
    """
    if gc.get_threshold()[2] == NO_FULL_PASSES:
        gc.collect(1)


def collect_recent() -> None:
    if gc.get_threshold()[2] == NO_FULL_PASSES:
        gc.collect()
        gc.freeze()


def freeze_survivors() -> None:
    if gc.get_threshold()[2] == NO_FULL_PASSES:
        gc.freeze()


@contextmanager
def no_collection() -> Iterator[None]:
    """Building millions of objects would otherwise set off full passes over them, again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
