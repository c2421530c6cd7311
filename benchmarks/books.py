"""The engine against other order books. Building each order and collecting its fills count on every side."""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import liquibook

from engine.commands import Cancel, NewOrder
from engine.events import Trade
from engine.terms import Origin, Side
from flows import TIME, Action, open_engine, standard_flow
from measuring import Figure, interleaved, ratio

Book = Callable[[list[Action]], tuple[float, int]]  # gives the seconds taken and the contracts traded


def run_engine(flow: list[Action]) -> tuple[float, int]:
    apply, buy, sell, customer = open_engine().apply, Side.BUY, Side.SELL, Origin.CUSTOMER
    fills = []
    began = time.perf_counter()
    for id, buys, price, size in flow:
        command = NewOrder("A", id, 1, buy if buys else sell, size, price, customer) if size else Cancel("A", 0, id)
        for event in apply(TIME, command):
            if type(event) is Trade:
                fills.append(event.size)
    return time.perf_counter() - began, sum(fills)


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


def rates(flow: list[Action], *books: Book) -> list[float]:
    """Commands a second, for books that must all trade the same volume."""
    volumes = set()

    def rate(book: Book) -> float:
        seconds, volume = book(flow)
        volumes.add(volume)
        return len(flow) / seconds

    found = interleaved(*(partial(rate, book) for book in books))
    if len(volumes) != 1 or 0 in volumes:
        raise RuntimeError(f"the books traded different volumes, or none: {sorted(volumes)}")
    return found


def against_liquibook() -> Iterator[Figure]:
    ours, theirs = rates(standard_flow(), run_engine, run_liquibook)
    yield ratio("engine_vs_liquibook", ours, theirs)
