"""Single commands that meet a great deal of resting interest, at one size and at ten times that."""

import time
from collections.abc import Callable, Iterator
from functools import partial

from flows import TIME, open_engine
from measuring import Figure, interleaved
from primebook import Origin, Side, TimeInForce
from primebook.engine import commands
from primebook.engine.commands import Command, QuoteEntry
from primebook.engine.core import Engine
from primebook.engine.events import Rejected
from primebook.engine.settings import Settings
from primebook.engine.terms import MILLISECOND
from primebook.process.garbage import no_collection
from primebook.runtime.backlog import SLICE_STEPS

BUY, SELL, FIRM, CUSTOMER = Side.BUY, Side.SELL, Origin.FIRM, Origin.CUSTOMER
Case = tuple[int, list[Command], Command]  # how many options, what comes first, and what is timed


def order(id: int, side: Side, size: int, price: int, origin: Origin = FIRM, option: int = 1) -> Command:
    return commands.NewOrder("A", id, option, side, size, price, origin, do_not_route=True)


def spread(
    id: int, side: Side, price: int, other: int = 2, ratio: int = -1, size: int = 1, ioc: bool = False
) -> Command:
    lasting = TimeInForce.IOC if ioc else TimeInForce.DAY
    return commands.ComplexOrder("A", id, 0, [(1, 1), (other, ratio)], side, size, price, FIRM, lasting)


def away(option: int, bid: int, offer: int) -> Command:
    return commands.AwayQuote("W", 0, "X", option, bid, 5, offer, 5)


def quote(option: int, bid: int, offer: int, size: int = 1) -> Command:
    return commands.Quotes("M", 0, [QuoteEntry(option, BUY, bid, size), QuoteEntry(option, SELL, offer, size)])


def bulk_against_a_long_queue(size: int) -> Case:
    """The first bid is not timed: it ranks the queue, once."""
    offers = [order(id, SELL, 1 + id % 9, 100) for id in range(1, size + 1)]
    return 1, [*offers, order(0, BUY, 1, 100)], commands.Quotes("M", 0, [QuoteEntry(1, BUY, 100, 1)] * 50)


def first_trade_in_a_long_queue(size: int) -> Case:
    return 1, [order(id, SELL, 1 + id % 9, 100) for id in range(1, size + 1)], order(0, BUY, 1, 100)


def net_prices_without_leg_prices(size: int) -> Case:
    offers = [spread(id, SELL, -100 - id) for id in range(1, size + 1)]
    return 2, [away(1, 100, 101), away(2, 100, 101), *offers], spread(0, BUY, -50, ioc=True)


def rebooking_among_later_orders(size: int) -> Case:
    managed = [order(id, BUY, 1, 110, CUSTOMER if id % 2 else FIRM) for id in range(1, size + 1)]
    later = [order(size + id, BUY, 1, 103, CUSTOMER if id % 2 else FIRM) for id in range(1, size + 1)]
    return 1, [away(1, 90, 105), *managed, *later], away(1, 90, 103)


def freeing_locked_spreads(size: int) -> Case:
    locked = [spread(id, BUY if id % 2 else SELL, 50) for id in range(1, 2 * size + 1)]
    return 2, [away(1, 100, 101), away(2, 100, 101), *locked], away(1, 140, 160)


def mass_cancel_of_many_classes(size: int) -> Case:
    classes: list[Command] = [commands.Configure(f"C{number}", Settings()) for number in range(size // 25)]
    return 1, classes + [order(id, BUY, 1, 100) for id in range(1, size + 1)], commands.MassCancel("A", 0, "", 7)


def quote_under_short_spreads(size: int) -> Case:
    """Each spread has its price, but its other leg shows one contract where a unit needs two."""
    legs = [quote(option, 100, 110) for option in range(1, size + 2)]
    return size + 1, legs + [spread(id, BUY, 500, id + 1, -2) for id in range(1, size + 1)], quote(1, 101, 109, 7)


def quote_under_crossed_spreads(size: int) -> Case:
    """Each spread's book is locked at a price that its legs cannot make."""
    legs = [away(option, 100, 101) for option in range(1, size + 2)]
    locked = [spread(2 * id + (side is BUY), side, 50, id + 1) for id in range(1, size + 1) for side in Side]
    return size + 1, legs + locked, away(1, 101, 102)


def disconnect_with_many_orders(size: int) -> Case:
    orders = [order(id, BUY, 1, 100, option=1 + id % 1000) for id in range(1, size + 1)]
    return 1000, orders, commands.Disconnected("A", True)


def sweep_of_a_long_queue(size: int) -> Case:
    return 1, [order(id, SELL, 1, 100) for id in range(1, size + 1)], order(0, BUY, size, 100)


def auction_beside_a_long_queue(size: int) -> Case:
    offers = [order(id, SELL, 1 + id % 9, 100) for id in range(2, size + 2)]
    return 1, [*offers, commands.PairedOrder("B", 0, 1, 1, BUY, 50, 100)], commands.Tick()


def auction_with_many_responses(size: int) -> Case:
    responses = [commands.Respond("R", id, 1, 1, SELL, 2, 100, FIRM) for id in range(size)]
    return 1, [commands.PairedOrder("B", 0, 1, 1, BUY, 50, 105), *responses], commands.Tick()


CASES: dict[Callable[[int], Case], int] = {
    bulk_against_a_long_queue: 100_000,
    first_trade_in_a_long_queue: 100_000,
    net_prices_without_leg_prices: 30_000,
    rebooking_among_later_orders: 20_000,
    freeing_locked_spreads: 3000,
    mass_cancel_of_many_classes: 50_000,
    quote_under_short_spreads: 10_000,
    quote_under_crossed_spreads: 10_000,
    disconnect_with_many_orders: 100_000,
    sweep_of_a_long_queue: 100_000,
    auction_beside_a_long_queue: 100_000,
    auction_with_many_responses: 10_000,
}


def prepared(options: int, first: list[Command]) -> Engine:
    engine = open_engine(options)
    for command in [commands.SliceWork(SLICE_STEPS), *first]:
        if any(isinstance(event, Rejected) for event in engine.apply(TIME, command)):
            raise RuntimeError(f"{command} was rejected")
    return engine


def milliseconds(case: Case) -> float:
    options, first, timed = case
    with no_collection():
        engine, began = prepared(options, first), time.thread_time()
        engine.apply(TIME + 200 * MILLISECOND, timed)
        return 1000 * (time.thread_time() - began)


def single_commands() -> Iterator[Figure]:
    for case, size in CASES.items():
        large, small = interleaved(*(partial(milliseconds, case(each)) for each in (size, size // 10)), rounds=1)
        yield Figure(f"{case.__name__}_ms", large, f"at {size:,}; {small:.2f} at a tenth of that")
