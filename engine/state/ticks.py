"""The prices at which a class may be quoted and displayed."""

from typing import Final

from ..terms import MAX_PRICE, Ticks

BREAK: Final = 300


def tick_at(ticks: Ticks, price: int) -> int:
    if ticks is Ticks.PENNY:
        return 1
    if ticks is Ticks.PENNY_NICKEL:
        return 1 if price < BREAK else 5
    return 5 if price < BREAK else 10


def in_range(price: int) -> bool:
    return 0 < price <= MAX_PRICE


def net_in_range(price: int) -> bool:
    return -MAX_PRICE <= price <= MAX_PRICE


def on_tick(ticks: Ticks, price: int) -> bool:
    return in_range(price) and price % tick_at(ticks, price) == 0


def next_below(ticks: Ticks, price: int) -> int:
    """The highest valid price under `price`, or 0 if there is none."""
    below = price - 1
    return below - below % tick_at(ticks, below)


def next_above(ticks: Ticks, price: int) -> int:
    tick = tick_at(ticks, price)
    return price - price % tick + tick
