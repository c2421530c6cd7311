"""515A.08: how paired-order auctions perform, by class and by order size."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

from primebook.audit.auction_records import AuctionRecord
from primebook.audit.entries import Entry, ReferenceData
from primebook.audit.explanations import AUCTIONS, maker_of
from primebook.engine import events
from primebook.engine.terms import MILLISECOND, OPENINGS, AuctionKind, Context, Ending, Kind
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
    outside: Counter[Context] = field(default_factory=Counter)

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
            "contracts_outside": self.outside.total(),
            "contracts_crossed": self.outside[Context.CROSS],
            "contracts_at_openings": sum(self.outside[context] for context in OPENINGS),
        }


@dataclass(frozen=True)
class _Counted:
    """Where a trade counts, so that a correction can take it out again."""

    totals: _Totals
    context: Context
    to_initiator: bool = False
    buys: bool = False
    national: int | None = None
    ratio: int = 1

    def add(self, price: int, size: int) -> None:
        totals, size = self.totals, size // self.ratio
        if self.context not in AUCTIONS:
            totals.outside[self.context] += size
            return
        totals.contracts += size
        totals.initiator += size if self.to_initiator else 0
        if self.national is not None:
            cents = self.national - price if self.buys else price - self.national
            totals.measured += size
            totals.improved += size if cents > 0 else 0
            totals.improvement += cents * size


class Statistics:
    def __init__(self, reference: ReferenceData) -> None:
        self._reference = reference
        self._totals: dict[tuple[str, bool, bool], _Totals] = defaultdict(_Totals)
        self._counted: dict[int, dict[int, _Counted]] = {}  # by day and trade, while it may still be corrected

    def add_auction(self, record: AuctionRecord) -> None:
        started, ended = record.started, record.ended
        if started.kind is AuctionKind.COMPLEX or ended is None:
            return
        totals = self._totals_for(started.instrument, record.request.size, record.is_complex)
        totals.auctions += 1
        totals.responders += len({self._reference.firm_of(response.order.member) for response in record.responses})
        totals.endings[ended.ending] += 1
        totals.early_nanoseconds += started.due - ended.time
        buys = started.side is Side.BUY
        national = started.national_offer if buys else started.national_bid
        fills = record.agency_fills()
        if not record.is_complex:
            for trade in fills:
                self._count(
                    record.day,
                    trade,
                    _Counted(totals, trade.context, maker_of(trade).kind is Kind.CONTRA, buys, national),
                )
            return
        # A cPRIME counts units of its strategy. Each execution's first leg stands for it, and has all its improvement.
        for whole, leg in zip(record.complex_trades, fills[:: len(self._reference.strategies[started.instrument])]):
            bound = None if national is None else leg.price + national - whole.price
            counted = _Counted(
                totals, leg.context, maker_of(leg).kind is Kind.CONTRA, buys, bound, leg.size // whole.size
            )
            self._count(record.day, leg, counted)

    def add_other_trades(self, entry: Entry) -> None:
        """A trade outside an auction goes by the size that its taker had open as it began to trade.

        A complex order's size is in units of its strategy.
        """
        sizes: dict[tuple[str, int, int], int] = {}
        for trade in entry.events:
            if type(trade) is events.ComplexTrade:
                sizes.setdefault((trade.taker.member, trade.taker.id, trade.taker.index), trade.size + trade.taker.left)
            elif type(trade) is events.Trade and trade.context not in AUCTIONS:
                taker = trade.buyer if trade.taker is Side.BUY else trade.seller
                size = sizes.setdefault((taker.member, taker.id, taker.index), trade.size + taker.left)
                self._count(entry.day, trade, _Counted(self._totals_for(trade.option, size), trade.context))

    def correct(self, entry: Entry) -> None:
        for event in entry.events:
            if type(event) is events.TradeCorrected and (
                counted := self._counted.get(event.trade.day, {}).get(event.trade.id)
            ):
                counted.add(event.price_before, -event.size_before)
                counted.add(event.price, event.size)

    def _count(self, day: int, trade: events.Trade, counted: _Counted) -> None:
        if day not in self._counted:
            self._counted = {day - 1: self._counted.get(day - 1, {}), day: {}}
        self._counted[day][trade.id] = counted
        counted.add(trade.price, trade.size)

    def rows(self) -> list[Row]:
        rows = []
        for (underlying, complex, large), totals in sorted(self._totals.items()):
            size = (f"{SMALL_SIZE} or more" if large else f"under {SMALL_SIZE}") + ", cPRIME" * complex
            rows.append({"class": underlying, "size": size, **totals.row()})
        return rows

    def _totals_for(self, instrument: int, size: int, complex: bool = False) -> _Totals:
        return self._totals[self._reference.underlying(instrument, complex), complex, size >= SMALL_SIZE]


def columns() -> list[str]:
    return ["class", "size", *_Totals().row()]


def _mean(total: int, count: int) -> float | None:
    return round(total / count, 2) if count else None
