"""The whole venue over TCP, against a bare echo."""

import asyncio
import random
import time
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cache
from statistics import median

import servers
from flows import make_flow, standard_flow
from load import Line, cancel_frame, order_frame, order_frames, round_trips, saturate
from makers import QUOTED_OPTIONS, bulk_frames
from measuring import Figure, interleaved, ratio
from primebook import Origin
from primebook.journal.location import Location
from primebook.journal.recovery import recover
from primebook.journal.sqlite import FILE_NAME
from watching import Admin

IN_FLIGHT = 1000
ROUND_TRIPS = 2000
BROKERS = ("BRK1", "BRK2")
MIXED_OPTIONS = 100
MIXED_COMMANDS_EACH = 2000


@cache
def standard_frames() -> list[bytes]:
    return order_frames(standard_flow())


def echo_rate() -> float:
    with servers.echo() as address, Line(address) as line:
        return saturate({line: standard_frames() * 3}, IN_FLIGHT)


def order_rate(venue: servers.VenueProcess) -> float:
    with Line(venue.address(), "BRK1") as line:
        return saturate({line: standard_frames()}, IN_FLIGHT)


async def replay_rate(location: Location) -> float:
    began = time.perf_counter()
    async with location.open(writable=True) as journal:
        state = await recover(journal)
    return state.commands_replayed / (time.perf_counter() - began)


def orders_and_recovery() -> Iterator[Figure]:
    replays = []

    def durable_rate() -> float:
        with servers.venue() as venue:
            rate = order_rate(venue)
            venue.process.kill()
            venue.process.wait()
            replays.append(asyncio.run(replay_rate(Location(str(venue.directory / "data")))))
        return rate

    durable, echoed = interleaved(durable_rate, echo_rate)
    yield ratio("durable_vs_echo", durable, echoed)
    yield ratio("recovery_vs_live", median(replays), durable)


def mixed() -> Iterator[Figure]:
    frames = mixed_frames()
    late_cancels = []

    def mixed_rate(rules: str = "") -> float:
        with servers.venue(MIXED_OPTIONS, journal=rules) as venue, ExitStack() as stack:
            Admin(venue).post("/api/classes/XYZ/force")
            lines = [stack.enter_context(Line(venue.address(), name)) for name in BROKERS]
            rate = saturate(dict(zip(lines, frames)), IN_FLIGHT // len(lines))
            late_cancels.append(sum(line.late_cancels for line in lines) / sum(map(len, frames)))
        return rate

    rate, with_rules, echoed = interleaved(mixed_rate, lambda: mixed_rate(servers.DAY_RULES), echo_rate)
    yield ratio("mixed_vs_echo", rate, echoed, f"a second; {min(late_cancels):.0%} were cancels of filled orders")
    yield ratio("mixed_with_day_rules", with_rules, rate)


def mixed_frames() -> list[list[bytes]]:
    """For each broker. The options' flows are dealt together at random, and each order goes to a random broker."""
    chance = random.Random(1)
    flows = {
        product: iter(make_flow(MIXED_COMMANDS_EACH, resting=50, ticks=20, adds=0.5, cancels=0.375, seed=product))
        for product in range(1, MIXED_OPTIONS + 1)
    }
    turns = list(flows) * (MIXED_COMMANDS_EACH + 50)
    chance.shuffle(turns)
    frames: list[list[bytes]] = [[] for _ in BROKERS]
    entered: dict[tuple[int, int], tuple[int, int]] = {}  # each order's broker, and its id there
    for product in turns:
        order, buys, price, size = next(flows[product])
        if size:
            broker, origin = chance.randrange(len(BROKERS)), chance.choice([Origin.CUSTOMER, Origin.FIRM])
            entered[product, order] = broker, len(frames[broker])
            frames[broker].append(order_frame(len(frames[broker]), product, buys, price, size, origin))
        else:
            broker, id = entered[product, order]
            frames[broker].append(cancel_frame(id))
    return frames


def quotes() -> Iterator[Figure]:
    yield _quotes("quotes_vs_echo", in_order=False)
    yield _quotes("quotes_in_order_vs_echo", in_order=True)


def _quotes(key: str, in_order: bool) -> Figure:
    """Every maker has quoted every option before the clock starts, so each side replaces one."""
    chance, frames = random.Random(1), standard_frames() * 2
    passes = [[bulk_frames(chance, in_order) for _ in servers.MAKERS] for _ in range(2)]
    with servers.venue(QUOTED_OPTIONS, makers=True) as venue, ExitStack() as stack:
        echo = stack.enter_context(servers.echo())
        lines = [stack.enter_context(Line(venue.address(), name)) for name in servers.MAKERS]

        def quote_rate() -> float:
            passes.reverse()
            return 50 * saturate(dict(zip(lines, passes[0])), IN_FLIGHT // 50 // len(lines))

        def short_echo_rate() -> float:
            """Short, since a maker that is silent for 3 s loses its connection and its quotes."""
            for maker in lines:
                maker.heartbeat()
            with Line(echo) as line:
                return saturate({line: frames}, IN_FLIGHT)

        quote_rate()
        quoted, echoed = interleaved(quote_rate, short_echo_rate, rounds=3)
        stored = (venue.directory / "data" / FILE_NAME).stat().st_size / (50 * sum(line.sent for line in lines))
    return ratio(key, quoted, echoed, f"a second; {stored:.0f} journal bytes a side")


def round_trip() -> Iterator[Figure]:
    frames = standard_frames()
    with (
        servers.venue() as venue,
        servers.echo(synced=True) as floor,
        Line(venue.address(), "BRK1") as ours,
        Line(floor) as theirs,
    ):

        def median_microseconds(line: Line) -> float:
            return 1e6 * median(round_trips(line, frames[line.sent : line.sent + ROUND_TRIPS]))

        trip, least = interleaved(lambda: median_microseconds(ours), lambda: median_microseconds(theirs))
    yield ratio("round_trip_vs_floor", trip, least, "microseconds")
