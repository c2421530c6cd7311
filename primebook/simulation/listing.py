"""What the test kit and the synchronous market list."""

from collections.abc import Iterable
from datetime import date

from primebook.symbols import read_symbol


def check_unexpired(symbols: Iterable[str], today: date) -> None:
    for symbol in symbols:
        if (expiry := read_symbol(symbol)[1]) < today:
            raise ValueError(f"{symbol} expired on {expiry}, before the start, {today}: give an earlier `start`")
