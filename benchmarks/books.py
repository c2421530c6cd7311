"""The synchronous market against other order books. Making each order and collecting its fills count for all."""

import os
import pickle
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import liquibook
import pyorderbook

from flows import MIDDLE, TIME, Action, deep_flow, open_engine, standard_flow
from measuring import Figure, interleaved, ratio
from primebook.engine.commands import Cancel, NewOrder
from primebook.engine.events import Trade
from primebook.terms import Origin, Side
from primebook.testing import Market

OPTION = "XYZ690716C00020000"
TIERS = (Origin.MM, Origin.CUSTOMER, Origin.FIRM)
Book = Callable[[list[Action]], tuple[float, int | None]]  # the seconds taken, and the volume if comparable


def run_engine(flow: list[Action]) -> tuple[float, int]:
    apply, buy, sell, origin = open_engine().apply, Side.BUY, Side.SELL, Origin.CUSTOMER
    fills = []
    began = time.perf_counter()
    for id, buys, price, size in flow:
        command = NewOrder("A", id, 1, buy if buys else sell, size, price, origin) if size else Cancel("A", 0, id)
        for event in apply(TIME, command):
            if type(event) is Trade:
                fills.append(event.size)
    return time.perf_counter() - began, sum(fills)


def run_market(flow: list[Action], origin: Origin = Origin.CUSTOMER) -> tuple[float, int]:
    market, buy, sell, ids, sizes = Market([OPTION]), Side.BUY, Side.SELL, {}, []
    order, cancel, fills = market.order, market.cancel, market.fills
    began = time.perf_counter()
    for id, buys, price, size in flow:
        if size:
            ids[id] = order("A", OPTION, buy if buys else sell, size, price, origin=origin)
            for fill in fills("A"):
                sizes.append(fill.size)
        else:
            cancel("A", ids.pop(id))
    return time.perf_counter() - began, sum(sizes) // 2  # each trade is a fill for both its sides


def run_pro_rata(flow: list[Action]) -> tuple[float, None]:
    """Other orders fill than in time order, so the volume is another."""
    return run_market(flow, Origin.FIRM)[0], None


class FillCollector(liquibook.OrderListener):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__()
        self.fills: list[int] = []

    def on_fill(self, order: Any, matched: Any, size: int, cost: int) -> None:
        self.fills.append(size)

    def on_accept(self, order: Any) -> None:
        """The binding requires it."""

    def on_cancel(self, order: Any) -> None:
        """The binding requires it."""


def run_liquibook(flow: list[Action]) -> tuple[float, int]:
    book, listener = liquibook.DepthOrderBook(), FillCollector()
    book.set_order_listener(listener)
    add, cancel, new_order, orders = book.add, book.cancel, liquibook.SimpleOrder, {}
    began = time.perf_counter()
    for id, buys, price, size in flow:
        if size:
            orders[id] = order = new_order(buys, price, size)
            add(order)
        else:
            cancel(orders.pop(id))
    return time.perf_counter() - began, sum(listener.fills)


def run_pyorderbook(flow: list[Action]) -> tuple[float, int]:
    book, orders, volume = pyorderbook.Book(), {}, 0
    began = time.perf_counter()
    for id, buys, price, size in flow:
        if size:
            orders[id] = order = (pyorderbook.bid if buys else pyorderbook.ask)("XYZ", price, size)
            volume += sum(trade.fill_quantity for trade in book.match(order).trades)
        else:
            book.cancel(orders.pop(id))
    return time.perf_counter() - began, volume


def run_uncompiled(flow: list[Action]) -> tuple[float, int]:
    source = os.environ | {"PYTHONPATH": str(Path(__file__).parent.parent)}
    seconds, volume = subprocess.check_output([sys.executable, __file__], input=pickle.dumps(flow), env=source).split()
    return float(seconds), int(volume)


def run_three_tiers(flow: list[Action]) -> tuple[float, None]:
    """A third of the orders are customers', a third are firms', and a third become two-sided quotes of 50 makers."""
    market, buy, sell, ids, sizes = Market([OPTION]), Side.BUY, Side.SELL, {}, []
    order, cancel, quote, fills = market.order, market.cancel, market.quote, market.fills
    terms = [
        (f"M{id % 50}" if id % 3 == 0 else "", (abs(price - MIDDLE) or 1 + id % 20) % 21, TIERS[id % 3])
        for id, _, price, _ in flow
    ]
    began = time.perf_counter()
    for (id, buys, price, size), (maker, half, origin) in zip(flow, terms):
        if maker:
            quote(maker, OPTION, (MIDDLE - half, 10), (MIDDLE + 1 + half, 10))
        elif size:
            ids[id] = order("A", OPTION, buy if buys else sell, size, price, origin=origin)
        else:
            cancel("A", ids.pop(id))
            continue
        for fill in fills(maker or "A"):
            sizes.append(fill.size)
    return time.perf_counter() - began, None


def rates(flow: list[Action], *books: Book) -> list[float]:
    """Commands a second, for books that must all trade the same volume."""
    volumes: set[int] = set()

    def rate(book: Book) -> float:
        seconds, volume = book(flow)
        volumes.update([] if volume is None else [volume])
        return len(flow) / seconds

    found = interleaved(*(partial(rate, book) for book in books))
    if len(volumes) != 1 or 0 in volumes:
        raise RuntimeError(f"the books traded different volumes, or none: {sorted(volumes)}")
    return found


def against_liquibook() -> Iterator[Figure]:
    ours, pro_rata, core, theirs = rates(standard_flow(), run_market, run_pro_rata, run_engine, run_liquibook)
    yield ratio("engine_vs_liquibook", ours, theirs)
    yield ratio("pro_rata_vs_liquibook", pro_rata, theirs)
    yield ratio("core_vs_liquibook", core, theirs)
    ours, theirs = rates(deep_flow(), run_market, run_liquibook)
    yield ratio("deep_vs_liquibook", ours, theirs)


def for_scale() -> Iterator[Figure]:
    flow = standard_flow()[:50_000]
    python_book, uncompiled, mixed, theirs = rates(
        flow, run_pyorderbook, run_uncompiled, run_three_tiers, run_liquibook
    )
    yield ratio("pyorderbook_vs_liquibook", python_book, theirs)
    yield ratio("uncompiled_vs_liquibook", uncompiled, theirs)
    yield ratio("three_tiers_vs_liquibook", mixed, theirs)


if __name__ == "__main__":
    print(*run_market(pickle.load(sys.stdin.buffer)))
