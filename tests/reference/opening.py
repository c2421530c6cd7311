"""Pre-open and the opening rotation (Rule 503)."""

from . import book, protection
from .sharing import has_priority, share_book
from .state import BUY, SELL, SIDE_NAMES, Timer, best, beyond, by_time, dollars, size_of


def begin(option, now):
    """Put an option in pre-open, as the day starts or a halt ends."""
    option.pre_open = True
    option.pause = Timer(now + option.settings.opening_pause_ms, option.venue.stamp())
    for order in option.book:
        book.hold(option, order)


def start_rotation(option, options):
    for other in options:
        if other.underlying == option.underlying:
            other.pause = None


def valid_quotes(option):
    members = option.quoting_within(option.settings.valid_width)
    return [order for order in option.book if order.kind == "quote" and order.member in members]


def price_range(option):
    """The lowest and highest price allowed. With no valid quote left it is the ABBO, as for a forced opening."""
    quotes = [quote.limit for quote in valid_quotes(option)]
    low, high = (best(side, [best(-side, quotes), option.away_best(side)]) for side in (BUY, SELL))
    named = [low, high, *(order.furthest for order in option.book)]  # what bounds an end that is still open
    return low or best(SELL, named), high or best(BUY, named)


def willing(option, side, price):
    return [order for order in option.book if order.side == side and order.reaches(price)]


def matched(option, price):
    return min(size_of(willing(option, side, price)) for side in (BUY, SELL))


def opening_price(option):
    """None if nothing trades."""
    low, high = price_range(option)
    if low is None:
        return None
    volumes = {price: matched(option, price) for price in range(low, high + 1) if option.settings.on_tick(price)}
    most = max(volumes.values(), default=0)
    if not most:
        return None
    prices = [price for price, volume in volumes.items() if volume == most]
    return option.settings.next_tick((prices[0] + prices[-1] + 1) // 2 - 1, +1)


def fills(option, side, price):
    """Each order's share on one side, in the order in which they are paired off."""
    orders, left = by_time(willing(option, side, price)), matched(option, price)
    priority = option.priority_members()
    limits = sorted({order.limit for order in orders if order.limit is not None}, key=lambda limit: -side * limit)
    levels = [[order] for order in orders if order.limit is None]
    levels += [[order for order in orders if order.limit == limit] for limit in limits]
    result = {}
    for level in levels:
        shares = share_book(left, level, priority)
        left -= sum(shares.values())
        for order in sorted(
            shares, key=lambda order: (not order.customer, not has_priority(order, priority), order.time)
        ):
            result[order] = shares[order]
    return result


def priced_through(order, price):
    return order.furthest is None or beyond(order.side, order.furthest, price)


def unfilled(option, side, price):
    """The contracts that the notice gives: all that would be left at or through the price."""
    return size_of(willing(option, side, price)) - matched(option, price)


def imbalanced_side(option, price):
    for side in (BUY, SELL):
        shares = fills(option, side, price)
        if any(priced_through(order, price) and shares.get(order, 0) < order.left for order in option.resting(side)):
            return side
    return None


def try_to_open(option):
    if option.halted or option.pause or option.imbalance or not valid_quotes(option):
        return
    venue, price = option.venue, opening_price(option)
    if price and (side := imbalanced_side(option, price)):
        venue.say("imbalance", SIDE_NAMES[side], unfilled(option, side, price), dollars(price))
        option.imbalance = Timer(venue.now + option.settings.imbalance_ms, venue.stamp())
    else:
        open_option(option)


def pair_off(option, price):
    buys, sells = fills(option, BUY, price), fills(option, SELL, price)
    for buy in buys:
        for sell in sells:
            if size := min(buys[buy], sells[sell]):
                option.trade(buy, sell, size, price)
                buys[buy] -= size
                sells[sell] -= size


def open_option(option):
    quotes = [quote.limit for quote in valid_quotes(option)]
    if price := opening_price(option):
        pair_off(option, price)
    for order in option.book:
        if order.furthest is None:  # House: a market order that had no market to measure its protection from
            far = price or best(-order.side, [best(order.side, quotes), option.away_best(-order.side)])
            order.protection = protection.limit_from(option, order, far)
    option.venue.say("opened", option.name)
    option.pre_open, option.imbalance = False, None
    waiting, option.book = by_time(option.book), []
    for order in waiting:
        if order.opg:
            option.cancel(order)
        else:
            book.handle(option, order)
