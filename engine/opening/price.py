"""The opening price. Nothing here changes a book."""

from typing import final

from ..revisions import Legacy
from ..state.book import BookSide
from ..state.option import Option
from ..state.order import MISSING, Order
from ..state.ticks import next_above, next_below

Range = tuple[int, int]  # its bottom and its top


@final
class Cross:
    """What would trade if the option opened now."""

    def __init__(self, low: int, high: int, price: int, size: int) -> None:
        self.low = low  # every valid price from here
        self.high = high  # to here trades as much
        self.price = price
        self.size = size


def valid_quotes(option: Option) -> list[tuple[Order, Order]]:
    """Return the bid and the offer of each quote that is no wider than the valid width."""
    found, width = [], option.option_class.settings.valid_width
    for level in option.bids.levels:
        for bid in level.after_customers():
            offer = None if bid.quote is None else bid.quote.offer
            if offer is not None and offer.limit - bid.limit <= width:
                found.append((bid, offer))
    return found


def opening_range(option: Option, legacy: Legacy) -> Range:
    """Return the best bid and offer of the valid-width quotes and the ABBO. An end that nothing sets is missing.

    The largest quotes are taken first, and one that crosses them is left out, so that it cannot move the opening.
    """
    low, high, quotes = -MISSING, MISSING, valid_quotes(option)
    if legacy.range_spans_all_quotes and quotes:
        low, high = min([bid.limit for bid, _ in quotes]), max([offer.limit for _, offer in quotes])
    else:
        for bid, offer in sorted(quotes, key=_largest_first):
            if bid.limit <= high and offer.limit >= low:
                low, high = max(low, bid.limit), min(high, offer.limit)
    return max(low, option.bids.away), min(high, option.offers.away)


def _largest_first(quote: tuple[Order, Order]) -> tuple[int, int]:
    bid, offer = quote
    return -min(bid.left, offer.left), bid.place


def best_cross(option: Option, bids: list[Order], offers: list[Order], within: Range) -> Cross | None:
    """The valid price in the range at which most contracts trade, or among several their midpoint, rounded up."""
    ticks, (low, high) = option.option_class.ticks, within
    if not bids or not offers or max([bid.reach() for bid in bids]) < min([offer.reach() for offer in offers]):
        return None
    if low == -MISSING or high == MISSING:  # House: a missing end is the furthest price that anybody has named
        named = [order.reach() for order in bids + offers if order.reach() != order.side.market]
        named += [price for price in (low, high) if abs(price) != MISSING]
        if not named:
            return None
        low, high = min(named) if low == -MISSING else low, max(named) if high == MISSING else high
    low, high = next_above(ticks, max(0, low - 1)), next_below(ticks, high + 1)
    # Demand falls only after a bid's price, and supply rises only at an offer's, so no other price needs a look.
    prices = {next_below(ticks, min(bid.reach(), high) + 1) for bid in bids}
    prices.update([next_above(ticks, max(offer.reach(), low) - 1) for offer in offers])
    candidates = sorted([price for price in prices if low <= price <= high])
    demand, supply = _sizes_reaching(option.bids, bids, candidates), _sizes_reaching(option.offers, offers, candidates)
    most = max([min(demand[price], supply[price]) for price in candidates], default=0)
    if not most:
        return None
    best = [price for price in candidates if min(demand[price], supply[price]) == most]
    return Cross(best[0], best[-1], next_above(ticks, (best[0] + best[-1] + 1) // 2 - 1), most)


def _sizes_reaching(side: BookSide, orders: list[Order], prices: list[int]) -> dict[int, int]:
    waiting, total, sizes = sorted(orders, key=Order.reach, reverse=not side.buys), 0, {}
    for price in reversed(prices) if side.buys else prices:
        while waiting and side.reaches(waiting[-1].reach(), price):
            total += waiting.pop().left
        sizes[price] = total
    return sizes
