"""A class of 5,000 options opens, each with ten quotes and an imbalance. On a manual clock, all are due at once."""

import random
import time
from collections.abc import Iterator
from contextlib import ExitStack

import servers
from load import Line, cancel_frame, order_frame, round_trips, saturate
from makers import bulk_frames
from measuring import Figure
from watching import Admin, probing

OPTIONS = 5000


def rotation() -> Iterator[Figure]:
    with servers.venue(OPTIONS, makers=True, journal=servers.DAY_RULES, clock="manual") as venue, ExitStack() as stack:
        admin, chance = Admin(venue), random.Random(1)
        broker, probe, *makers = [
            stack.enter_context(Line(venue.address(), name)) for name in ("BRK1", "BRK2", *servers.MAKERS)
        ]
        saturate({maker: bulk_frames(chance, True, options=OPTIONS) for maker in makers}, 2)
        saturate({broker: [order_frame(product, product, True, 5000, 5000) for product in range(1, OPTIONS + 1)]}, 500)
        began = time.perf_counter()
        with probing(lambda: round_trips(probe, [cancel_frame(1)])) as seconds:
            for milliseconds in (500, 1000):
                admin.text("POST", "/api/clock", f'{{"milliseconds": {milliseconds}}}')
        took, trades = time.perf_counter() - began, admin.metric("primebook_trades_total")
        if trades < OPTIONS:
            raise RuntimeError(f"the opening made only {trades:,.0f} trades")
        yield Figure("opening_stall_ms", 1000 * max(seconds), f"{trades:,.0f} trades in {took:.1f} s")
