"""Complex orders trading with each other and with the legs (Rule 518)."""

from . import book, leg_prices
from .sharing import Division
from .state import BUY, SELL, Order, best, beyond, size_of
from .strategy import leg_side


def best_offers(strategy, order, responses=()):
    """The offers and responses that rank first."""
    offers = [*responses, *strategy.resting(-order.side)]
    return book.booked_at(best(-order.side, [offer.booked for offer in offers]), offers)


def book_price(strategy, order, offers):
    """The net price at which the order can trade with these offers, or None."""
    return leg_prices.nearest(strategy.legs, order.side, offers[0].booked, order.limit) if offers else None


def leg_offers(strategy, order):
    """For each leg: the option, the side the order takes, its contracts per unit, and the best offers there."""
    for option, ratio in strategy.legs:
        side = leg_side(order.side, ratio)
        yield option, side, abs(ratio), book.booked_at(option.booked_best(-side), option.resting(-side))


def units_on_legs(strategy, order):
    """How many units could leg in at the implied price, were no leg in an auction."""
    if not order.marketable(strategy.implied(-order.side)):
        return 0
    units = order.left
    for option, side, ratio, offers in leg_offers(strategy, order):
        if option.timers or beyond(side, offers[0].booked, option.away_best(-side)):
            return 0
        units = min(units, size_of(offers) // ratio)
    return units


def customer_units(strategy, order):
    """How many units it takes to fill every customer at the legs' best prices."""
    return max(
        -(-size_of(book.customers_among(offers)) // ratio) for _, _, ratio, offers in leg_offers(strategy, order)
    )


def leg_in(strategy, order, rivals=(), *, in_auction=False):
    """Leg in at one net price, and say whether anything changed. Only customers' units pass `rivals` at that price."""
    units = 0 if strategy.held else units_on_legs(strategy, order)
    if not units:
        return False
    if rivals and not beyond(order.side, rivals[0].booked, strategy.implied(-order.side)):
        units = min(units, customer_units(strategy, order) or units)
    legs = list(leg_offers(strategy, order))
    if not in_auction and sum(book.prevent_self_trades(option, order, offers) for option, _, _, offers in legs):
        return True
    for option, side, ratio, offers in legs:
        book.take(option, Order(order.id, None, order.origin, side, units * ratio, None), offers)
    order.left -= units
    order.filled += units
    if not order.left:
        strategy.remove(order)
    return True


def trade_once(strategy, order, auction=None):
    """Trade at the best net price there is, and say whether anything changed.

    Leg prices are never worse than the implied price, and do not exist at it while legging would fill a customer.
    So complex orders go first whenever they can trade at all.
    """
    offers = best_offers(strategy, order, auction.responses if auction else ())
    price = book_price(strategy, order, offers)
    if price is None:
        return leg_in(strategy, order, offers, in_auction=bool(auction))
    if not auction and book.prevent_self_trades(strategy, order, offers):
        return True
    division = Division(order.left, response_cap=auction and auction.size)
    division.in_time_order([offer for offer in offers if offer.customer])
    division.pro_rata([offer for offer in offers if not offer.customer])
    for offer, size in division.shares.items():
        strategy.trade(order, offer, size, price)
    return True


def execute(strategy, order, auction=None):
    """Trade all that can, and say whether anything changed."""
    changed = False
    while order.left and not strategy.pre_open and trade_once(strategy, order, auction):
        changed = True
    return changed


def handle(strategy, order, auction=None):
    execute(strategy, order, auction)
    if order.ioc:
        strategy.cancel(order)
    elif order.left:
        order.booked = order.displayed = order.limit
        strategy.book.append(order)


def by_price_and_time(orders):
    return sorted(orders, key=lambda order: (-order.side * order.limit, order.time))


def uncross(strategy):
    """Of the bid and the offer that rank first, the later one trades with the book as if it had just come in."""
    sides = [strategy.resting(side) for side in (BUY, SELL)]
    if not all(sides):
        return False
    front = [min(side, key=lambda order: (-order.side * order.limit, not order.customer, order.time)) for side in sides]
    later = max(front, key=lambda order: order.time)
    return book_price(strategy, later, best_offers(strategy, later)) is not None and trade_once(strategy, later)


def leg_in_first(strategy, orders):
    return any(leg_in(strategy, order, best_offers(strategy, order)) for order in by_price_and_time(orders)[:1])


def retry(strategy):
    """One step for the resting orders: a locked or crossed front first, then bids leg in, then offers."""
    return uncross(strategy) or any(leg_in_first(strategy, strategy.resting(side)) for side in (BUY, SELL))


def settle(strategies):
    """Go over the strategies, oldest first, until a whole pass changes nothing."""
    changed = True
    while changed:
        changed = False
        for strategy in strategies:
            while strategy.book and not strategy.halted and not strategy.pre_open and retry(strategy):
                changed = True
