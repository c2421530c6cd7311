"""Order to acknowledgement at fixed rates, and how late auctions end under load."""

import multiprocessing
import select
import subprocess
import sys
import time
from collections.abc import Iterator
from datetime import datetime
from itertools import count, islice
from pathlib import Path

import servers
from flows import standard_flow
from load import Line, on_schedule, order_frame, order_frames, saturate
from makers import SIDES_PER_SECOND, quoted_venue
from measuring import Figure
from primebook import Origin, Side
from primebook.wire import orders, sesm
from primebook.wire.reference import EASTERN
from scale import LARGE_OPTIONS, resting_orders
from throughput import IN_FLIGHT, order_rate

RATES = (1000, 10_000, 50_000)
LARGE_RATE = 10_000
SECONDS = 30
AUCTIONS = 3000
PLOT = Path(__file__).parent.parent / "build/latency.png"

Runs = dict[str, list[float]]


def percentile(ordered: list[float], share: float) -> float:
    return ordered[min(len(ordered) - 1, int(share * len(ordered)))]


def long_flow(commands: int) -> list[bytes]:
    """The standard flow over and over, under new ids."""
    flow = standard_flow()
    again = ((id + lap * len(flow), buys, price, size) for lap in count() for id, buys, price, size in flow)
    return order_frames(list(islice(again, commands)))


def fixed_rates() -> Iterator[Figure]:
    runs: Runs = {}
    for rate in RATES:
        frames = long_flow(rate * SECONDS)
        with quoted_venue() as venue, Line(venue.address(), "BRK1") as line:
            runs[str(rate)] = on_schedule(line, frames, rate)
    runs |= _with_a_million_resting()
    for name, delays in runs.items():
        delays.sort()
        for label, share in (("p50", 0.5), ("p99", 0.99), ("p999", 0.999), ("max", 1.0)):
            yield Figure(f"latency_{name}_{label}_ms", 1000 * percentile(delays, share), f"{len(delays):,} commands")
    _plot(runs)


def _with_a_million_resting() -> Runs:
    first = LARGE_RATE * SECONDS
    frames = long_flow(3 * first)
    resting = [order_frame(id, product + 1, *terms) for id, product, *terms in resting_orders(LARGE_OPTIONS)]  # type: ignore[arg-type]
    with quoted_venue(LARGE_OPTIONS + 1, journal="journal.snapshot_commands = 1000000000") as venue:
        with Line(venue.address(), "BRK2") as line:
            saturate({line: resting}, IN_FLIGHT)
        with Line(venue.address(), "BRK1") as line:
            quiet = on_schedule(line, frames[:first], LARGE_RATE)
        command = [sys.executable, "-P", "-m", "primebook", "admin", "--url", venue.address("admin"), "snapshot"]
        during: list[float] = []
        with (
            servers.process("nice", *command, stdout=subprocess.DEVNULL) as request,
            Line(venue.address(), "BRK1") as line,
        ):
            while request.poll() is None and first + len(during) < len(frames):
                during += on_schedule(line, frames[first + len(during) :][: LARGE_RATE // 2], LARGE_RATE)
            venue.logged("snapshot taken")
    return {f"{LARGE_RATE}_million": quiet, f"{LARGE_RATE}_million_snapshot": during}


def _plot(runs: Runs) -> None:
    from matplotlib.figure import Figure as Plot

    plot = Plot(figsize=(8, 4), dpi=110, layout="constrained")
    axes, tails = plot.subplots(), [10 ** (step / 20) for step in range(6, 71)]
    for name, delays in runs.items():
        rate, *conditions = name.split("_")
        label = ", ".join([f"{int(rate):,} a second", *conditions]).replace("million", "a million resting")
        axes.loglog(tails, [1000 * percentile(delays, 1 - 1 / tail) for tail in tails], label=label)
    axes.set_xticks([2, 10, 100, 1000], ["p50", "p90", "p99", "p99.9"])
    axes.yaxis.set_major_formatter("{x:g}")
    axes.set(ylabel="order to acknowledgement, ms")
    axes.grid(alpha=0.3)
    axes.legend()
    plot.savefig(PLOT)


def timers() -> Iterator[Figure]:
    """Lateness is seen from outside: from the deadline until the member has the auction's end in hand."""
    with servers.venue() as venue:
        rate = order_rate(venue) / 2 - SIDES_PER_SECOND
    frames = long_flow(int(rate * SECONDS))
    with (
        quoted_venue(AUCTIONS + 1) as venue,
        Line(venue.address(), "BRK1") as load,
        Line(venue.address(), "BRK2") as broker,
    ):
        loading = multiprocessing.get_context("fork").Process(target=on_schedule, args=(load, frames, rate))
        loading.start()
        _run_auctions(broker, (len(frames) / rate - 0.2) / AUCTIONS)
        loading.join()
    late = sorted(_lateness(broker))
    if late[0] < 0:
        raise RuntimeError(f"an auction ended {-late[0]:.3f} ms early")
    detail = f"{len(late):,} auctions among {rate:,.0f} commands and {SIDES_PER_SECOND:,} quote sides a second"
    yield Figure("timer_late_p99_ms", percentile(late, 0.99), detail)


def _run_auctions(broker: Line, interval: float) -> None:
    began, contra = time.perf_counter(), (Origin.CUSTOMER, Origin.FIRM, False, False, False, None, "")
    while len(broker.timer_reports) < 2 * AUCTIONS:
        if (number := broker.sent) < AUCTIONS and time.perf_counter() - began >= number * interval:
            order = orders.PairedOrder(
                2 * number, "", 2 * number + 1, number + 2, "P", Side.BUY, 50, 105, None, *contra
            )
            broker.send([sesm.unsequenced(order.encode())])
        if select.select([broker], [], [], interval / 2)[0]:
            broker.receive()


def _lateness(broker: Line) -> Iterator[float]:
    started = {}
    for arrival, message in broker.timer_reports:
        if message[:2] == orders.EventStarted.code:
            report = orders.EventStarted.decode(message)
            started[report.event] = report.time
        else:
            clock = datetime.fromtimestamp(arrival // 10**9, EASTERN)
            time_of_day = (3600 * clock.hour + 60 * clock.minute + clock.second) * 10**9 + arrival % 10**9
            yield (time_of_day - started[orders.EventEnded.decode(message).event]) % (86_400 * 10**9) / 1e6 - 100
