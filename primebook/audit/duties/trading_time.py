"""The time in which a market maker could have quoted."""

from primebook.audit.entries import Entry
from primebook.engine import commands
from primebook.engine.core import DURING_OPENING


class TradingTime:
    """It begins with a day, and stands still while that day is being opened and while the venue is down."""

    def __init__(self, opened_at: int) -> None:
        self.now = 0  # in nanoseconds
        self._latest = opened_at
        self._is_opening = True
        self._is_down = False

    def follow(self, entry: Entry) -> None:
        """A start stamps its first commands with the last run's last time, and then always sets the limits."""
        command, elapsed = entry.command, entry.time - self._latest
        self._latest = entry.time
        if not self._is_down and not (self._is_opening and type(command) is commands.Continue):
            self.now += elapsed
        if self._is_opening and not isinstance(command, DURING_OPENING):
            self._is_opening = False
        if type(command) is commands.Disconnected and command.restart:
            self._is_down = True
        elif elapsed or type(command) is commands.SetLimits:
            self._is_down = False
