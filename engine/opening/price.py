"""The opening price. Nothing here changes a book."""

from typing import final

from ..state.book import BookSide
from ..state.option import Option
from ..state.order import MISSING, Order
from ..state.ticks import next_above, next_below


@final
class Cross:
    """What would trade if the option opened now."""

    def __init__(self, low: int, high: int, price: int, size: int) -> None:
        self.low = low  # every valid price from here
        self.high = high  # to here trades as much
        self.price = price
        self.size = size


def quote_range(option: Option) -> tuple[int, int] | None:
    """From the lowest bid to the highest offer of the valid-width quotes, if there is one."""
    low, high, width = MISSING, -MISSING, option.option_class.settings.valid_width
    for level in option.bids.levels:
        bid = level.first if level.last_customer is None else level.last_customer.behind
        while bid is not None:
            offer = None if bid.quote is None else bid.quote.offer
            if offer is not None and offer.limit - bid.limit <= width:
                low, high = min(low, bid.limit), max(high, offer.limit)
            bid = bid.behind
    return None if low == MISSING else (low, high)


def opening_range(option: Option) -> tuple[int, int]:
    """Narrowed to the ABBO. An end that nothing sets is missing."""
    low, high = quote_range(option) or (-MISSING, MISSING)
    return max(low, option.bids.away), min(high, option.offers.away)


def best_cross(option: Option, bids: list[Order], offers: list[Order]) -> Cross | None:
    """The valid price in the range at which most contracts trade, or among several their midpoint, rounded up."""
    ticks, (low, high) = option.option_class.ticks, opening_range(option)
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
