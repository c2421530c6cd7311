"""515A.08: how paired-order auctions perform, by class and by order size."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from primebook.audit.auction_records import AuctionRecord
from primebook.audit.entries import Entry, ReferenceData
from primebook.audit.explanations import AUCTIONS
from primebook.engine import events
from primebook.engine.terms import MILLISECOND, Ending, Kind
from primebook.terms import Side

SMALL_SIZE = 50
ENDINGS = [ending for ending in Ending if ending not in (Ending.DONE, Ending.AWAY_MOVED)]

Row = dict[str, str | int | float | None]


@dataclass
class _Totals:
    auctions: int = 0
    contracts: int = 0
    responders: int = 0
    measured: int = 0  # contracts of auctions that began with a national price to improve on
    improved: int = 0
    improvement: int = 0  # cents, summed over contracts
    initiator: int = 0
    endings: Counter[Ending] = field(default_factory=Counter)
    early_nanoseconds: int = 0
    outside: int = 0

    def row(self) -> Row:
        early = self.auctions - self.endings[Ending.TIMER]
        return {
            "auctions": self.auctions,
            "contracts": self.contracts,
            "responders_per_auction": _mean(self.responders, self.auctions),
            "improved_percent": _mean(100 * self.improved, self.measured),
            "improvement_cents": _mean(self.improvement, self.measured),
            "initiator_percent": _mean(100 * self.initiator, self.contracts),
            **{f"ended_{ending}": self.endings[ending] for ending in ENDINGS},
            "early_by_ms": _mean(self.early_nanoseconds, early * MILLISECOND),
            "contracts_outside": self.outside,
        }


class Statistics:
    def __init__(self, reference: ReferenceData) -> None:
        self._reference = reference
        self._totals: dict[tuple[str, bool], _Totals] = defaultdict(_Totals)

    def add_auction(self, record: AuctionRecord) -> None:
        started, ended = record.started, record.ended
        if record.is_complex or ended is None:
            return
        totals = self._totals_for(started.instrument, record.request.size)
        totals.auctions += 1
        totals.responders += len({response.member for response in record.responses})
        totals.endings[ended.ending] += 1
        totals.early_nanoseconds += started.due - ended.time
        buys = started.side is Side.BUY
        national = started.national_offer if buys else started.national_bid
        for trade in record.agency_fills():
            totals.contracts += trade.size
            totals.initiator += trade.size if Kind.CONTRA in (trade.buyer.kind, trade.seller.kind) else 0
            if national is not None:
                cents = national - trade.price if buys else trade.price - national
                totals.measured += trade.size
                totals.improved += trade.size if cents > 0 else 0
                totals.improvement += cents * trade.size

    def add_other_trades(self, entry: Entry) -> None:
        """A trade outside an auction goes by the size that its taker had open as it began to trade."""
        sizes: dict[tuple[str, int, int], int] = {}
        for trade in entry.events:
            if type(trade) is events.Trade and trade.context not in AUCTIONS:
                taker = trade.buyer if trade.taker is Side.BUY else trade.seller
                size = sizes.setdefault((taker.member, taker.id, taker.index), trade.size + taker.left)
                self._totals_for(trade.option, size).outside += trade.size

    def rows(self) -> list[Row]:
        return [
            {"class": underlying, "size": f"{SMALL_SIZE} or more" if large else f"under {SMALL_SIZE}", **totals.row()}
            for (underlying, large), totals in sorted(self._totals.items())
        ]

    def _totals_for(self, option: int, size: int) -> _Totals:
        return self._totals[self._reference.series[option].underlying, size >= SMALL_SIZE]


def columns() -> list[str]:
    return ["class", "size", *_Totals().row()]


def _mean(total: int, count: int) -> float | None:
    return round(total / count, 2) if count else None
