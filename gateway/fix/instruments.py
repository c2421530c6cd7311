"""FIX names an option by its terms, and the engine by its product ID."""

from typing import Final, final

from primebook.engine.events import Listed
from primebook.engine.record import Series
from primebook.engine.state.exchange import Exchange
from primebook.engine.terms import MAX_PRICE
from primebook.wire.fix.values import scaled
from primebook.wire.fix.writer import Writer
from primebook.wire.generated import fix
from primebook.wire.generated.fix import Tag

NO_PRODUCT: Final = 0


@final
class Instruments:
    """A root is indexed when it is first asked for, so that a start does not wait for all of them."""

    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._by_root: dict[str, dict[int, int]] = {}
        self._tags: dict[int, bytes] = {}

    def find(self, root: str, expiry: int, call: bool, strike: str) -> int:
        """`expiry` is YYYYMMDD. Returns the product ID, or `NO_PRODUCT`."""
        products, cents = self._by_root.get(root), scaled(strike, 2)
        if cents is None or not 0 < cents <= MAX_PRICE:
            return NO_PRODUCT
        return (self._index(root) if products is None else products).get(_key(expiry, call, cents), NO_PRODUCT)

    def tags(self, product: int) -> bytes:
        """How a report names it."""
        known = self._tags.get(product)
        if known is not None:
            return known
        option = self._exchange.options.get(product)
        if option is None:
            return Writer().number(Tag.Symbol, product).text(Tag.SecurityType, fix.SecurityType.OPTION).done()
        series = option.series
        expiry = series.expiry.replace("-", "")
        tags = Writer().text(Tag.Symbol, series.root).text(Tag.SecurityType, fix.SecurityType.OPTION)
        tags.text(Tag.MaturityMonthYear, expiry[:6]).text(Tag.MaturityDay, expiry[6:])
        self._tags[product] = tags.number(Tag.PutOrCall, int(series.call)).price(Tag.StrikePrice, series.strike).done()
        return self._tags[product]

    def strategy_tags(self, first_leg: int) -> bytes:
        root = self._exchange.options[first_leg].series.root
        return Writer().text(Tag.Symbol, root).text(Tag.SecurityType, fix.SecurityType.MULTILEG).done()

    def class_of(self, name: str) -> str:
        """That has this name or this root; or nothing."""
        classes = self._exchange.classes
        return name if name in classes else next((key for key in classes if name in classes[key].last_expiries), "")

    def follow(self, event: Listed) -> None:
        series = event.series
        products = self._by_root.get(series.root)
        if not event.active:
            self._tags.pop(series.id, None)
        if products is not None and event.active:
            products[_key_of(series)] = series.id
        elif products is not None:
            products.pop(_key_of(series), None)

    def _index(self, root: str) -> dict[int, int]:
        classes = [each for each in self._exchange.classes.values() if root in each.last_expiries]
        options = [option for each in classes for option in each.options if option.id in self._exchange.options]
        products = {_key_of(option.series): option.id for option in options if option.series.root == root}
        if products:
            self._by_root[root] = products
        return products


def _key_of(series: Series) -> int:
    return _key(int(series.expiry.replace("-", "")), series.call, series.strike)


def _key(expiry: int, call: bool, strike: int) -> int:
    return (2 * expiry + call) * (MAX_PRICE + 1) + strike
