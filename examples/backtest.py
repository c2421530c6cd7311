"""Is it better to join a PRIME at its initiating price, or to improve on it by a cent? Needs matplotlib.

python examples/backtest.py [PICTURE]
"""

import sys
from collections.abc import Callable
from itertools import accumulate

from matplotlib.figure import Figure

from primebook import RequestRejected, Side
from primebook.testing import Market, Rfr

OPTIONS = [f"XYZ270115{right}000{strike}000" for right in "CP" for strike in (48, 50, 52)]
AUCTIONS = 10_000
SEED = 1


def join(rfr: Rfr) -> int:
    return rfr.price


def improve(rfr: Rfr) -> int:
    return rfr.price - 1 if rfr.side is Side.BUY else rfr.price + 1


def backtest(strategy: Callable[[Rfr], int]) -> tuple[list[int], int]:
    """The dollars gained in each auction, against the fair value when it ended, and the contracts won in all."""
    market = Market(OPTIONS, start="2027-01-04 09:30", agents=SEED)
    primes = (rfr for rfr in iter(market.next_auction, None) if rfr.kind == "prime")
    gains, contracts = [], 0
    for _, rfr in zip(range(AUCTIONS), primes):
        try:
            market.respond("ME", rfr, rfr.size, strategy(rfr))
        except RequestRejected as rejection:
            if rejection.reason != "crosses_book":
                raise
        market.advance(100)
        fills = market.fills("ME")
        edges = [(market.fair_value(fill.option) - fill.price) * (1 if fill.side is Side.BUY else -1) for fill in fills]
        gains.append(sum(edge * fill.size for edge, fill in zip(edges, fills)))  # a cent on 100 shares is a dollar
        contracts += sum(fill.size for fill in fills)
    return gains, contracts


def main(picture: str = "backtest.png") -> None:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for strategy in (join, improve):
        gains, contracts = backtest(strategy)
        print(f"{strategy.__name__:8} {len(gains):,} auctions, {contracts:,} contracts, ${sum(gains):,} gained")
        axes.plot(list(accumulate(gains)), label=strategy.__name__)
    axes.set(xlabel="Auctions", ylabel="Gain against fair value, $", title="Two ways to answer a simulated PRIME")
    axes.legend()
    figure.savefig(picture)
    print(f"wrote {picture}")


if __name__ == "__main__":
    main(*sys.argv[1:])
