"""519 and 515(c)(1): the order monitor refuses a price far through the market, and price protection stops a sweep."""

from typing import Final

from primebook.terms import Origin

from ..state.book import BookSide
from ..state.order import UNPROTECTED, Order
from ..state.ticks import next_above, next_below
from ..terms import Reason

MARKET_WIDTH_MAX: Final = 499
THROUGH_MAX: Final = 250
CHEAP_OFFER: Final = 50
CHEAP_BID: Final = 25
THROUGH_CHEAP_OFFER_MAX: Final = 24


def monitor_check(side: BookSide, limit: int, iso: bool) -> Reason | None:
    if not side.book.option_class.order_monitor or side.book.is_pre_open:
        return None
    far = side.opposite()
    national = far.national()
    if national == far.missing:
        return None
    if limit == side.market:
        own = side.national()
        is_refused = own != side.missing and (national - own if side.buys else own - national) > MARKET_WIDTH_MAX
    else:
        is_refused = not iso and side.better(limit, furthest_limit(side.buys, national))
    return Reason.ORDER_MONITOR if is_refused else None


def furthest_limit(buys: bool, national: int) -> int:
    """519(a): what the order monitor allows against a national offer, or bid."""
    through = min(THROUGH_MAX, national // 2)
    if buys:
        return national + (through if national > CHEAP_OFFER else THROUGH_CHEAP_OFFER_MAX)
    return national - through if national > CHEAP_BID else 0


def protect(order: Order, ticks: int | None) -> None:
    """Call it as an order arrives, with the ticks that it asks for."""
    ticks = order.side.book.option_class.protection_ticks if ticks is None else ticks
    if ticks != UNPROTECTED and order.origin is not Origin.MM and not order.iso:
        order.protection_ticks = ticks
        renew_protection(order)


def renew_protection(order: Order) -> None:
    """515(c)(1): from the national offer, or from ours if the NBBO is crossed. It must not be on the book."""
    side, far = order.side, order.side.opposite()
    national = far.national()
    protect_from(order, far.displayed() if side.better(side.national(), national) else national)


def protect_from(order: Order, price: int) -> None:
    side, ticks = order.side, order.side.book.option_class.ticks
    if order.protection_ticks == UNPROTECTED or price == side.opposite().missing:
        order.protection = side.market
        return
    for _ in range(order.protection_ticks):
        price = next_above(ticks, price) if side.buys else next_below(ticks, max(1, price))
    order.protection = price or side.market  # no limit lies below the lowest price
