"""Ten market makers' quotes: as frames, and flowing in the background of another measurement."""

import multiprocessing
import random
import select
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from multiprocessing.synchronize import Event

import servers
from load import Line, saturate
from primebook.wire import codec, mei, sesm
from strategies import bulk

QUOTED_OPTIONS = 10_000
BULKS_EACH = 400  # which covers every option once
SIDES_PER_SECOND = 25_000  # in the background


def bulk_frames(
    chance: random.Random, in_order: bool, first_product: int = 1, options: int = QUOTED_OPTIONS
) -> list[bytes]:
    products = list(range(first_product, first_product + options))
    if not in_order:
        chance.shuffle(products)
    frames = []
    for id in range(options // 25):
        sides = bulk(chance, products[25 * id : 25 * id + 25])
        entries = [mei.QuoteEntry(each.option, each.price or 0, each.size, each.side) for each in sides]
        frames.append(sesm.unsequenced(codec.encode(mei.BulkQuote(id, "", 0, len(entries), entries))))
    return frames


@contextmanager
def quoted_venue(options: int = 1, journal: str = "") -> Iterator[servers.VenueProcess]:
    """A venue with `options` to trade in, and `QUOTED_OPTIONS` more, in which the makers never stop quoting."""
    forking = multiprocessing.get_context("fork")
    with servers.venue(options + QUOTED_OPTIONS, makers=True, journal=journal) as venue:
        flowing = forking.Event()
        makers = forking.Process(target=_keep_quoting, args=(venue.address(), options + 1, flowing))
        makers.start()
        try:
            if flowing.wait(120):
                yield venue
            if not flowing.is_set() or not makers.is_alive():
                raise RuntimeError("the makers did not keep quoting")
        finally:
            makers.kill()
            makers.join()


def _keep_quoting(address: str, first_product: int, flowing: Event) -> None:
    chance = random.Random(1)
    frames = [
        bulk_frames(chance, False, first_product) + bulk_frames(chance, False, first_product) for _ in servers.MAKERS
    ]
    lines = [Line(address, name) for name in servers.MAKERS]
    saturate({line: each[BULKS_EACH:] for line, each in zip(lines, frames)}, 2)
    flowing.set()
    began = time.perf_counter()
    for number in count():
        while (wait := began + number * 50 / SIDES_PER_SECOND - time.perf_counter()) > 0:
            for line in select.select(lines, [], [], wait)[0]:
                line.receive()
        turn, maker = divmod(number, len(lines))
        lines[maker].send([frames[maker][turn % len(frames[maker])]])
