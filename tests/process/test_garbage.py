"""Garbage collection that never looks at much at once."""

import gc
import weakref

from primebook.process.garbage import NO_FULL_PASSES
from support.harness import eventually


class Cycle:
    def __init__(self):
        self.itself = self


async def test_a_venue_collects_young_objects_even_if_python_never_would(venue):
    thresholds = gc.get_threshold()
    venue.stack.callback(gc.set_threshold, *thresholds)
    gc.set_threshold(10**9, 10, NO_FULL_PASSES)
    alive = weakref.ref(Cycle())
    await eventually(lambda: alive() is None)
