"""Options and their classes."""

from __future__ import annotations

from typing import TYPE_CHECKING, final

from ..record import Series
from ..settings import Settings
from ..terms import Phase
from .book import Book
from .order import MISSING, UNPROTECTED

if TYPE_CHECKING:
    from .rotation import ImbalanceTimer, Rotation
    from .strategy import Strategy

Identity = tuple[str, str, int, bool]  # what an OCC symbol says


def identity(series: Series) -> Identity:
    return series.root, series.expiry, series.strike, series.call


@final
class OptionClass:
    """All options on one underlying."""

    def __init__(self, underlying: str, settings: Settings) -> None:
        self.underlying = underlying
        self.options: list[Option] = []
        self.strategies: dict[tuple[tuple[int, int], ...], Strategy] = {}  # by canonical legs
        self.last_expiries: dict[str, str] = {}  # by root
        self.phase = Phase.OPEN
        self.rotation: Rotation | None = None  # its latest, if its options were in pre-open then
        self.no_book = Book(0, self, False)  # see `Book.dismantle`
        self.configure(settings)

    def add(self, option: Option) -> None:
        self.options.append(option)
        root = option.series.root
        self.last_expiries[root] = max(option.series.expiry, self.last_expiries.get(root, ""))

    def configure(self, settings: Settings) -> None:
        self.settings = settings
        # Copied out because every order or quote reads them, and compiled code reads its own fields far faster.
        self.ticks = settings.ticks
        self.priority_width = settings.priority_quote_width
        self.min_quote_size = settings.min_quote_size
        self.lead = settings.lead
        self.collar = settings.price_collar or 0
        self.order_monitor = settings.order_monitor
        self.protection_ticks = UNPROTECTED if settings.protection_ticks is None else settings.protection_ticks
        self.multiplier = 10 if settings.mini else 100


@final
class AwaySide:
    """One side of another exchange's quote."""

    def __init__(self, price: int, size: int) -> None:
        self.price = price
        self.size = size


@final
class Option(Book):
    def __init__(self, series: Series, option_class: OptionClass) -> None:
        super().__init__(series.id, option_class, False)
        self.series = series
        self.away_bids: dict[str, AwaySide] = {}  # by exchange; the one that quoted longest ago is first
        self.away_offers: dict[str, AwaySide] = {}
        self.imbalance: ImbalanceTimer | None = None

    def away_sides(self, buys: bool) -> dict[str, AwaySide]:
        return self.away_bids if buys else self.away_offers

    def has_waiting_interest(self) -> bool:
        """Whether anything here may trade as soon as trading begins: managed orders, or strategies that need a leg."""
        bids, offers = self.bids, self.offers
        return bool(bids.managed or offers.managed) or min(bids.nearest_trigger, offers.nearest_trigger) != MISSING

    def refresh_away(self) -> None:
        """Work out the ABBO from the exchanges' quotes."""
        for side in (self.bids, self.offers):
            side.away = side.missing
            for quoted in self.away_sides(side.buys).values():
                if quoted.size:
                    side.away = side.best_of(side.away, quoted.price)
