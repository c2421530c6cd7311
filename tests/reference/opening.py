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


def force(option):
    option.forced, option.pause = True, None


def halt(option):
    """End the pause or the imbalance. An operator's order to open lapses."""
    end_imbalance(option)
    option.forced, option.pause = False, None


def end_imbalance(option):
    option.imbalance = None
    for response in [order for order in option.book if order.answers_imbalance]:
        option.cancel(response)


def valid_quotes(option):
    """The (bid, offer) of each quote of valid width: the largest first, and of equals the earlier."""
    members = option.quoting_within(option.settings.valid_width)
    quotes = [sorted(option.quotes(member), key=lambda quote: quote.side != BUY) for member in members]
    return sorted(quotes, key=lambda quote: (-min(quote[0].left, quote[1].left), quote[0].time))


def quotes_taken(option):
    """The valid quotes, without those that cross one taken before them."""
    taken = []
    for bid, offer in valid_quotes(option):
        if all(bid.limit <= other_offer.limit and other_bid.limit <= offer.limit for other_bid, other_offer in taken):
            taken.append((bid, offer))
    return taken


def price_range(option):
    """The bottom of the range under BUY and its top under SELL. Only a forced option can lack either."""
    sides = [side for quote in quotes_taken(option) for side in quote]
    return {
        side: best(side, [option.away_best(side), *(quote.limit for quote in sides if quote.side == side)])
        for side in (BUY, SELL)
    }


def prices_to_try(option):
    """The valid prices in the range. Where it has no end, the furthest price that anyone has named stands in."""
    ends = price_range(option)
    named = [price for price in [*ends.values(), *(order.furthest for order in option.book)] if price]
    if not named:
        return []
    low, high = ends[BUY] or min(named), ends[SELL] or max(named)
    return [price for price in range(low, high + 1) if option.settings.on_tick(price)]


def willing(option, side, price):
    return [order for order in option.book if order.side == side and order.reaches(price)]


def matched(option, price):
    return min(size_of(willing(option, side, price)) for side in (BUY, SELL))


def opening_price(option):
    """None if nothing trades."""
    volumes = {price: matched(option, price) for price in prices_to_try(option)}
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


def may_open(option):
    return option.forced or bool(valid_quotes(option))


def try_to_open(option):
    if option.halted or option.pause or option.imbalance or not may_open(option):
        return
    venue, price = option.venue, opening_price(option)
    if price and (side := imbalanced_side(option, price)):
        venue.say("imbalance", SIDE_NAMES[side], unfilled(option, side, price), dollars(price))
        option.imbalance = Timer(venue.now + option.settings.imbalance_ms, venue.stamp())
    else:
        open_option(option)


def imbalance_expired(option):
    if may_open(option):
        open_option(option)
    else:
        end_imbalance(option)


def pair_off(option, price):
    buys, sells = fills(option, BUY, price), fills(option, SELL, price)
    for buy in buys:
        for sell in sells:
            if size := min(buys[buy], sells[sell]):
                option.trade(buy, sell, size, price)
                buys[buy] -= size
                sells[sell] -= size


def make_ordinary(order):
    """An ISO swept nothing of the market that there is after a halt."""
    order.iso = False


def protect(option, order, price):
    """Give an order that has no protection limit one that is measured from `price`."""
    if order.protection is None:
        order.protection = protection.limit_from(option, order, price)


def entry_order(orders, ends):
    """Step 5: what is not priced through the range goes first, so that the rest finds it on the book."""
    inside = [order for order in orders if order.limit and not beyond(order.side, order.limit, ends[-order.side])]
    queue = by_time(inside)
    for side in (BUY, SELL):
        others = [order for order in orders if order.side == side and order not in inside]
        queue += by_time(order for order in others if order.limit is None)
        queue += by_rank(order for order in others if order.limit is not None)
    return queue


def by_rank(orders):
    return sorted(orders, key=lambda order: (-order.side * order.limit, not order.customer, order.time))


def open_option(option):
    ends, price = price_range(option), opening_price(option)
    if price:
        pair_off(option, price)
    option.venue.say("opened", option.name)
    option.pre_open, option.forced, option.imbalance = False, False, None
    for order in [order for order in option.book if order.opg]:
        option.cancel(order)
    for order in {*option.book, *option.routed}:
        make_ordinary(order)
        protect(option, order, price or ends[-order.side])
    option.waiting, option.book = entry_order(option.book, ends), []
    while option.waiting:
        book.handle(option, option.waiting[0])
        option.waiting.pop(0)
