"""Runs the benchmarks, or those named, prints a table, and writes build/bench.json."""

import json
import sys
from pathlib import Path

from rich.console import Console
from rich.table import Table

import auctions
import books
import latency
import replication
import scale
import strategies
import throughput
from engine.core import is_compiled

BENCHMARKS = {
    "books": books.against_liquibook,
    "peers": books.for_scale,
    "auctions": auctions.against_orders,
    "strategies": strategies.quotes_with_strategies,
    "scale": scale.a_million_orders,
    "orders": throughput.orders_and_recovery,
    "quotes": throughput.quotes,
    "round_trip": throughput.round_trip,
    "timers": latency.timers,
    "latency": latency.fixed_rates,
    "cluster": replication.cluster,
}
RESULTS = Path(__file__).parent.parent / "build/bench.json"


def main(names: list[str]) -> None:
    if not is_compiled():
        sys.exit("the engine is not compiled: install a C compiler, then `make clean bench`")
    if unknown := set(names) - set(BENCHMARKS):
        sys.exit(f"no benchmark is named {', '.join(unknown)}: choose from {', '.join(BENCHMARKS)}")
    RESULTS.parent.mkdir(exist_ok=True)
    results = json.loads(RESULTS.read_text()) if names and RESULTS.exists() else {}
    table = Table("Key", "Value", "From", box=None)
    for name in names or BENCHMARKS:
        print(f"measuring {name}", file=sys.stderr)
        for figure in BENCHMARKS[name]():
            results[figure.key] = round(figure.value, 3)
            table.add_row(figure.key, f"{figure.value:,.3f}", figure.detail)
        RESULTS.write_text(json.dumps(results, indent=2) + "\n")
    Console(width=140).print(table)


if __name__ == "__main__":
    main(sys.argv[1:])
