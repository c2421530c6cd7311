"""Runs the benchmarks, or those named, prints a table, and writes build/bench.json."""

import json
import sys
from pathlib import Path

from rich.console import Console
from rich.table import Table

import auctions
import books
import fix_orders
import latency
import library
import opening
import partition
import replication
import scale
import strategies
import throughput
import worst_cases
from primebook.engine.core import is_compiled

BENCHMARKS = {
    "books": books.against_liquibook,
    "peers": books.for_scale,
    "auctions": auctions.against_orders,
    "strategies": strategies.quotes_with_strategies,
    "scale": scale.a_million_orders,
    "orders": throughput.orders_and_recovery,
    "mixed": throughput.mixed,
    "quotes": throughput.quotes,
    "fix": fix_orders.against_echo,
    "library": library.client_and_subscriber,
    "round_trip": throughput.round_trip,
    "timers": latency.timers,
    "latency": latency.fixed_rates,
    "cluster": replication.cluster,
    "nats_pause": replication.nats_pause,
    "worst_cases": worst_cases.single_commands,
    "opening": opening.rotation,
    "partition": partition.day_at_full_size,
    "failover": partition.failover,
}
RESULTS = Path(__file__).parent.parent / "build/bench.json"


def processor_times() -> tuple[int, int]:
    """Time used, and time that a hypervisor gave to others instead. Much of the second spoils any latency figure."""
    stat = Path("/proc/stat")
    user, nice, system, _, _, _, _, stolen = map(int, stat.read_text().split()[1:9]) if stat.exists() else [0] * 8
    return user + nice + system, stolen


def main(names: list[str]) -> None:
    if not is_compiled():
        sys.exit("the engine is not compiled: install a C compiler, then `make clean bench`")
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"no benchmark is named {', '.join(unknown)}: choose from {', '.join(BENCHMARKS)}")
    RESULTS.parent.mkdir(exist_ok=True)
    results = json.loads(RESULTS.read_text()) if names and RESULTS.exists() else {}
    table = Table("Key", "Value", "From", "Stolen", box=None)
    for name in names or BENCHMARKS:
        print(f"measuring {name}", file=sys.stderr)
        before = processor_times()
        figures = list(BENCHMARKS[name]())
        used, stolen = (after - earlier for after, earlier in zip(processor_times(), before))
        for figure in figures:
            results[figure.key] = round(figure.value, 3)
            table.add_row(figure.key, f"{figure.value:,.3f}", figure.detail, f"{stolen / max(1, used + stolen):.0%}")
        RESULTS.write_text(json.dumps(results, indent=2) + "\n")
    Console(width=140).print(table)


if __name__ == "__main__":
    main(sys.argv[1:])
