"""519 and 515(c)(1): the order monitor refuses a price far through the market, and price protection stops a sweep."""

from typing import Final

from primebook.terms import Origin

from ..state.book import BookSide
from ..state.option import OptionClass
from ..state.order import UNPROTECTED, Order
from ..state.strategy import Leg, Strategy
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


def ticks_for(option_class: OptionClass, origin: Origin, asked: int | None) -> int:
    """Return an order's N, or `UNPROTECTED`."""
    return UNPROTECTED if origin is Origin.MM else option_class.protection_ticks if asked is None else asked


def protect(order: Order, asked: int | None) -> None:
    """Call it as an order arrives, with the ticks that it asks for."""
    ticks = ticks_for(order.side.book.option_class, order.origin, asked)
    if ticks != UNPROTECTED:
        order.protection_ticks = ticks
        renew_protection(order)


def renew_protection(order: Order) -> None:
    """The order must not be on the book."""
    if not order.iso:
        protect_from(order, _reference_price(order.side))


def protect_from(order: Order, price: int) -> None:
    side = order.side
    if order.protection_ticks == UNPROTECTED or price == side.opposite().missing:
        order.protection = side.market
    else:  # no limit lies below the lowest price
        order.protection = _ticks_beyond(side, price, order.protection_ticks) or side.market


def net_protection(legs: list[Leg], buys: bool, ticks: int) -> int | None:
    """House: return the net of the protection limits that an order in each leg would get, if they all would."""
    if ticks == UNPROTECTED:
        return None
    net = 0
    for leg in legs:
        side = leg.option.bids if buys == (leg.ratio > 0) else leg.option.offers
        price = _reference_price(side)
        if price == side.opposite().missing:
            return None
        net += leg.ratio * (_ticks_beyond(side, price, ticks) or next_above(side.book.option_class.ticks, 0))
    return net


def renew_complex_protection(strategy: Strategy, order: Order) -> None:
    net = net_protection(strategy.legs, order.side.buys, order.protection_ticks)
    order.protection = order.side.market if net is None else net


def _reference_price(side: BookSide) -> int:
    """515(c)(1): the national offer, or ours if the NBBO is crossed."""
    far = side.opposite()
    national = far.national()
    return far.displayed() if side.better(side.national(), national) else national


def _ticks_beyond(side: BookSide, price: int, count: int) -> int:
    """Return 0 if that is below the lowest valid price."""
    ticks = side.book.option_class.ticks
    for _ in range(count):
        price = next_above(ticks, price) if side.buys else next_below(ticks, max(1, price))
    return price
