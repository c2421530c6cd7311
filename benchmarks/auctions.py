"""Whole auctions in the engine."""

import time
from collections.abc import Iterator

from books import run_engine
from flows import MIDDLE, TIME, open_engine, standard_flow
from measuring import Figure, interleaved, ratio
from primebook.engine.commands import PairedOrder, QuoteEntry, Quotes, Respond, Tick
from primebook.engine.events import Trade
from primebook.engine.terms import MILLISECOND
from primebook.terms import Origin, Side

RUNNING = 1000
AUCTIONS = 15_000
# Member, origin, size, and cents better than the stop: three tiers over three prices.
RESPONSES = (
    ("M1", Origin.MM, 10, 2),
    ("M2", Origin.MM, 10, 1),
    ("C", Origin.CUSTOMER, 5, 0),
    ("M3", Origin.MM, 40, 0),
    ("B", Origin.BROKER, 40, 0),
)


def auction_rate() -> float:
    apply, stop, fills = open_engine(RUNNING).apply, MIDDLE + 3, 0
    for product in range(1, RUNNING + 1):
        for maker in ("M1", "M2", "M3"):
            sides = [QuoteEntry(product, Side.BUY, MIDDLE - 5, 50), QuoteEntry(product, Side.SELL, MIDDLE + 5, 50)]
            apply(TIME, Quotes(maker, 0, sides))
    began = time.perf_counter()
    for number in range(AUCTIONS):
        now, product = TIME + number * 100 * MILLISECOND // RUNNING, number % RUNNING + 1
        for event in apply(now, PairedOrder("A", 2 * number, 2 * number + 1, product, Side.BUY, 100, stop)):
            fills += type(event) is Trade
        for member, origin, size, better in RESPONSES:
            apply(now, Respond(member, number, product, number + 1, Side.SELL, size, stop - better, origin))
    fills += sum(type(event) is Trade for event in apply(TIME + 10**12, Tick()))
    seconds = time.perf_counter() - began
    if fills != 5 * AUCTIONS:
        raise RuntimeError(f"{AUCTIONS} auctions gave {fills} fills, and not five each")
    return AUCTIONS / seconds


def against_orders() -> Iterator[Figure]:
    flow = standard_flow()
    auctions, commands = interleaved(auction_rate, lambda: len(flow) / run_engine(flow)[0])
    yield ratio("auctions_vs_orders", auctions, commands)
