"""For testing a strategy: a real venue inside the test's process, and a synchronous market for backtests."""

from primebook.simulation.backtest import Market, Rfr
from primebook.simulation.books import Fill
from primebook.testing.venue import PrivateVenue

__all__ = ["Fill", "Market", "PrivateVenue", "Rfr"]
