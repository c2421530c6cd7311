"""One option's way out of pre-open."""

from ..events import Imbalance, Opened
from ..matching.tiers import Fill, Pool, real_claims, share_orders
from ..risk.protection import enforce_arm
from ..risk.pulling import clear
from ..settings import Opening
from ..state.book import BookSide
from ..state.chores import Chore
from ..state.exchange import Exchange
from ..state.option import Option
from ..state.order import Order, place_of
from ..state.rotation import ImbalanceTimer
from ..terms import MILLISECOND, Cause, Context, Phase, Rule
from .leftovers import enter_leftovers
from .price import Cross, Range, best_cross, opening_range, valid_quotes


def lacks_quote(option: Option) -> bool:
    """Whether it must wait for a quote of valid width, unless it is forced."""
    return option.option_class.settings.opening is Opening.ROTATION and not valid_quotes(option)


def open_or_announce(exchange: Exchange, option: Option) -> int:
    """An imbalance is announced once, and holds the option until its timer fires. Returns the steps taken."""
    clear(exchange, option)
    bids, offers, within = option.bids.orders(), option.offers.orders(), opening_range(option, exchange.legacy)
    cross = best_cross(option, bids, offers, within)
    imbalance = None
    if cross is not None:
        imbalance = _imbalance(option, bids, cross, within) or _imbalance(option, offers, cross, within)
    if imbalance is None:
        _open(exchange, option, bids, offers, cross, within)
    else:
        due = exchange.now + option.option_class.settings.imbalance_ms * MILLISECOND
        option.imbalance = ImbalanceTimer(exchange.next_event_id(), due, option)
        exchange.timers.start(option.imbalance)
        exchange.events.append(imbalance)
    return len(bids) + len(offers)


def open_when_due(exchange: Exchange, timer: ImbalanceTimer) -> None:
    exchange.timers.stop(timer)
    exchange.chores.begin_within_slice(_end_imbalance(exchange, timer))


def _end_imbalance(exchange: Exchange, timer: ImbalanceTimer) -> Chore:
    """An option whose only valid-width quote has gone meanwhile waits for another."""
    option = timer.option
    if exchange.phase_of(option.option_class) is not Phase.OPEN:
        _forget_imbalance(exchange, option)
        return
    clear(exchange, option)
    bids, offers, within = option.bids.orders(), option.offers.orders(), opening_range(option, exchange.legacy)
    if lacks_quote(option) and not timer.is_forced and not exchange.legacy.imbalance_always_opens:
        _forget_imbalance(exchange, option)
    else:
        option.imbalance = None
        _open(exchange, option, bids, offers, best_cross(option, bids, offers, within), within)
    yield len(bids) + len(offers)


def stop_imbalance(exchange: Exchange, timer: ImbalanceTimer) -> None:
    exchange.timers.stop(timer)
    _forget_imbalance(exchange, timer.option)


def _forget_imbalance(exchange: Exchange, option: Option) -> None:
    """516(b)(4), 517(a)(2)(ii): a response expires with its event."""
    option.imbalance = None
    for order in option.bids.orders() + option.offers.orders():
        if order.answers_imbalance:
            exchange.cancel(order, Cause.IMBALANCE_OVER)


def _imbalance(option: Option, orders: list[Order], cross: Cross, within: Range) -> Imbalance | None:
    """Return one side's imbalance: interest priced through the opening price that would not fill."""
    side, eligible = orders[0].side, _eligible(orders, cross)
    filled = sum([fill.size for fill in _share(eligible, cross.size) if side.better(fill.order.reach(), cross.price)])
    if _size_beyond(side, orders, cross.price) == filled:
        return None
    unfilled = sum([order.left for order in eligible]) - cross.size
    through_range = max(0, _size_beyond(side, orders, within[1] if side.buys else within[0]) - cross.size)
    return Imbalance(option.id, side.name, cross.price, cross.size, unfilled, through_range)


def _size_beyond(side: BookSide, orders: list[Order], price: int) -> int:
    return sum([order.left for order in orders if side.better(order.reach(), price)])


def _open(
    exchange: Exchange, option: Option, bids: list[Order], offers: list[Order], cross: Cross | None, within: Range
) -> None:
    exchange.events.append(Opened(option.id, 0 if cross is None else cross.price, 0 if cross is None else cross.size))
    if cross is not None:
        _trade(exchange, option, bids, offers, cross)
        enforce_arm(exchange)
    enter_leftovers(exchange, option, bids + offers, within, None if cross is None else cross.price)


def _trade(exchange: Exchange, option: Option, bids: list[Order], offers: list[Order], cross: Cross) -> None:
    """Buyers and sellers are paired off in their order. Each trade explains the side that has more than can trade."""
    buyers, sellers = _eligible(bids, cross), _eligible(offers, cross)
    is_short_of_buyers = sum([order.left for order in buyers]) <= sum([order.left for order in sellers])
    takers, makers = (buyers, sellers) if is_short_of_buyers else (sellers, buyers)
    rotation = option.option_class.rotation
    context = Context.REOPENING if rotation is not None and rotation.is_reopening else Context.OPENING
    taken, made = _share(takers, cross.size), _share(makers, cross.size)
    taken.reverse()
    for maker in made:
        maker.why.between = (cross.low, cross.high)
        while maker.size:
            taker = taken[-1]
            size = min(taker.size, maker.size)
            exchange.trade(taker.order, maker.order, size, cross.price, context, 0, maker.why)
            taker.size, maker.size = taker.size - size, maker.size - size
            if not taker.size:
                taken.pop()


def _eligible(orders: list[Order], cross: Cross) -> list[Order]:
    return sorted([order for order in orders if order.side.reaches(order.reach(), cross.price)], key=place_of)


def _share(orders: list[Order], size: int) -> list[Fill]:
    """Market orders by time, then better limits, and at each limit the tiers of 514 with no lead."""
    pool = Pool(size)
    pool.in_time_order(real_claims([order for order in orders if order.is_market()]), Rule.MARKET_ORDER)
    by_limit: dict[int, list[Order]] = {}
    for order in orders:
        if not order.is_market():
            by_limit.setdefault(order.limit, []).append(order)
    for limit in sorted(by_limit, reverse=orders[0].side.buys):
        at_limit = share_orders(by_limit[limit], pool.left)
        pool.fills += at_limit.fills
        pool.left = at_limit.left
    return pool.fills
