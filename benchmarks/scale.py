"""The engine with a million resting orders. Each size lives in a process of its own, as a venue would."""

import gc
import multiprocessing
import random
import resource
import sys
import time
from collections.abc import Iterator
from functools import partial
from multiprocessing.connection import Connection

from flows import MIDDLE, TIME, open_engine
from measuring import Figure, interleaved, ratio
from primebook.engine.commands import Cancel, NewOrder
from primebook.terms import Origin, Side

LARGE_OPTIONS = 100_000
ORDERS_EACH = 10
COMMANDS = 100_000


def resting_orders(options: int) -> Iterator[tuple[int, int, bool, int, int]]:
    """Id, product, buys, price and size: five orders a side in each option, within five ticks."""
    chance = random.Random(1)
    for id in range(1, ORDERS_EACH * options + 1):
        buys, distance = (id - 1) // options % 2 == 0, chance.randint(1, 5)
        yield id, (id - 1) % options + 1, buys, MIDDLE - distance if buys else MIDDLE + distance, chance.randint(1, 20)


def peak_bytes() -> int:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def hold_books(options: int, parent: Connection) -> None:
    """Sends its bytes for each option and each order, then times one round of commands whenever it is asked."""
    gc.disable()
    empty = peak_bytes()
    apply = open_engine(options).apply
    listed, last_id = peak_bytes(), 0
    for last_id, product, buys, price, size in resting_orders(options):
        apply(TIME, NewOrder("A", last_id, product, Side.BUY if buys else Side.SELL, size, price, Origin.CUSTOMER))
    parent.send(((listed - empty) / options, (peak_bytes() - listed) / last_id))
    gc.freeze()
    gc.enable()
    gc.set_threshold(*gc.get_threshold()[:2], 2**31 - 1)
    chance, live = random.Random(2), list(range(1, last_id + 1))
    while parent.recv():
        flow = _random_commands(chance, options, live, last_id)
        last_id += COMMANDS
        began = time.perf_counter()
        for id, product, side, size, price in flow:
            apply(TIME, NewOrder("A", id, product, side, size, price, Origin.CUSTOMER) if size else Cancel("A", 0, id))
        parent.send((time.perf_counter() - began) / COMMANDS * 1e9)


def _random_commands(
    chance: random.Random, options: int, live: list[int], last_id: int
) -> list[tuple[int, int, Side, int, int]]:
    """The standard mix, each command in an option picked at random. A few cancels find their order already filled."""
    flow = []
    for id in range(last_id + 1, last_id + COMMANDS + 1):
        draw, side = chance.random(), chance.choice((Side.BUY, Side.SELL))
        distance = chance.randint(1, 5) if draw < 0.5 else -5
        if draw < 0.62:
            price = MIDDLE - distance if side is Side.BUY else MIDDLE + distance
            flow.append((id, chance.randint(1, options), side, chance.randint(1, 20), price))
            live += [id] * (draw < 0.5)
        else:
            position = chance.randrange(len(live))
            live[position], live[-1] = live[-1], live[position]
            flow.append((live.pop(), 0, side, 0, 0))
    return flow


def _time_a_round(child: Connection) -> float:
    child.send(True)
    return float(child.recv())


def a_million_orders() -> Iterator[Figure]:
    context, children = multiprocessing.get_context("forkserver"), []
    for options in (LARGE_OPTIONS, LARGE_OPTIONS // 10):
        ours, theirs = context.Pipe()
        context.Process(target=hold_books, args=(options, theirs), daemon=True).start()
        children.append(ours)
    (per_option, per_order), _ = [child.recv() for child in children]
    large, small = interleaved(*(partial(_time_a_round, child) for child in children))
    for child in children:
        child.send(False)
    yield ratio("scale_10x", large, small, "ns a command")
    yield Figure(
        "bytes_per_order",
        per_order + per_option / ORDERS_EACH,
        f"{per_order:.0f}, and {per_option:,.0f} for each option",
    )
