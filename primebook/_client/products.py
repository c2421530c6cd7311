"""Product IDs, by OCC symbol."""

from collections.abc import Mapping

from primebook.errors import RequestRejected
from primebook.symbols import unpadded
from primebook.wire.mei import SeriesUpdate


class Products:
    """The index is made when a symbol is first given, and again whenever the listings prove to have changed."""

    def __init__(self) -> None:
        self._index: dict[str, SeriesUpdate] = {}

    def find(self, listed: Mapping[int, SeriesUpdate], symbol: str) -> int:
        series = self._index.get(symbol) or self._index.get(symbol := unpadded(symbol))
        if series is None or listed.get(series.product) is not series:
            self._index = {each.symbol: each for each in listed.values()}
            series = self._index.get(symbol)
        if series is None:
            raise RequestRejected("unknown_instrument", f"{symbol} is not listed")
        return series.product
