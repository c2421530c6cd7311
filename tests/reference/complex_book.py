"""Complex orders trading with each other and with the legs (Rule 518)."""

from . import book, leg_prices
from .sharing import Division
from .state import BUY, SELL, Order, best, beyond, size_of
from .strategy import leg_side


def book_price(strategy, order, offers):
    """The best net price at which the order can trade with any of these offers, or None."""
    if not offers:
        return None
    lowest = best(-order.side, [offer.booked for offer in offers])
    return leg_prices.nearest(strategy.legs, order.side, lowest, order.furthest)


def sharing(price, order, offers):
    """The offers that would trade at the best net price: those at it, and those below it that have no leg prices."""
    return [offer for offer in offers if not beyond(order.side, offer.booked, price)]


def leg_offers(strategy, order):
    """For each leg: the option, the side the order takes, its contracts per unit, and the best offers there."""
    for option, ratio in strategy.legs:
        side = leg_side(order.side, ratio)
        yield option, side, abs(ratio), book.booked_at(option.booked_best(-side), option.resting(-side))


def units_on_legs(strategy, order):
    """How many units could leg in at the implied price, were no leg in an auction."""
    if not order.reaches(strategy.implied(-order.side)):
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


def leg_in(strategy, order, rivals, *, in_auction=False):
    """Leg in at one net price, and say whether anything changed. Only customers' units pass `rivals` at that price."""
    units = 0 if strategy.held else units_on_legs(strategy, order)
    if not units:
        return False
    if sharing(strategy.implied(-order.side), order, rivals):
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


def share_by_tiers(quantity, offers, response_cap=None):
    division = Division(quantity, response_cap)
    division.in_time_order([offer for offer in offers if offer.customer])
    division.pro_rata([offer for offer in offers if not offer.customer])
    return division.shares


def trade_once(strategy, order, offers, share=share_by_tiers, *, in_auction=False):
    """Trade at the best net price there is, and say whether anything changed.

    Leg prices are never worse than the implied price, and do not exist at it while legging would fill a customer.
    So complex orders go first whenever they can trade at all.
    """
    price = book_price(strategy, order, offers)
    if price is None:
        return leg_in(strategy, order, offers, in_auction=in_auction)
    offers = sharing(price, order, offers)
    if not in_auction and book.prevent_self_trades(strategy, order, offers):
        return True
    for offer, size in share(order.left, offers).items():
        strategy.trade(order, offer, size, price)
    return True


def execute(strategy, order, offers, share=share_by_tiers, *, in_auction=False):
    """Trade all that can with the legs and these offers, best price first."""
    while order.left and trade_once(strategy, order, offers, share, in_auction=in_auction):
        offers = [offer for offer in offers if offer.left]


def rest_or_cancel(strategy, order):
    """Settle a remainder. One that its protection holds back may wait only for a leg to open."""
    if order.ioc or (order.held_back and not strategy.pre_open):
        strategy.cancel(order)
    elif order.left:
        order.booked = order.displayed = order.furthest
        strategy.book.append(order)


def handle(strategy, order):
    if not strategy.pre_open:
        execute(strategy, order, strategy.resting(-order.side))
    rest_or_cancel(strategy, order)


def rank(order):
    """The better limit first, at one limit customers, then the earlier."""
    return -order.side * order.furthest, not order.customer, order.time


def uncross(strategy):
    """Of the bid and the offer that rank first, the later one trades with the book as if it had just come in."""
    sides = [strategy.resting(side) for side in (BUY, SELL)]
    if not all(sides):
        return False
    later = max((min(side, key=rank) for side in sides), key=lambda order: order.time)
    offers = strategy.resting(-later.side)
    return book_price(strategy, later, offers) is not None and trade_once(strategy, later, offers)


def leg_in_first(strategy, side):
    bids = strategy.resting(side)
    return bool(bids) and leg_in(strategy, min(bids, key=rank), strategy.resting(-side))


def cancel_held_back(strategy):
    """Cancel the orders that waited for the opening at their protection limit, and say whether there were any."""
    orders = [order for order in strategy.book if order.held_back]
    for order in orders:
        strategy.cancel(order)
    return bool(orders)


def retry(strategy):
    """One step for the resting orders: a locked or crossed front first, then bids leg in, then offers."""
    return (
        uncross(strategy) or leg_in_first(strategy, BUY) or leg_in_first(strategy, SELL) or cancel_held_back(strategy)
    )


def settle(strategies):
    """Go over the strategies, oldest first, until a whole pass changes nothing."""
    changed = True
    while changed:
        changed = False
        for strategy in strategies:
            while strategy.book and not strategy.halted and not strategy.pre_open and retry(strategy):
                changed = True
