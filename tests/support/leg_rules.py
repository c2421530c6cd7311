"""The rules for leg prices and legging, word for word and by brute force."""

from functools import lru_cache

WIDEST_TRIED = 45  # for a leg that nobody offers


def leg_market(option):
    """The lowest and highest price of a leg, our booked bid and offer, and the prices of our customers."""
    bid, offer = option.bids.best_price(), option.offers.best_price()
    customers = frozenset(each.level.price for each in option.bids.orders() + option.offers.orders() if each.customer)
    return max(1, option.bids.national(), bid), min(option.offers.national(), offer), bid, offer, customers


def allowed(strategy, prices):
    legs = [(price, *leg_market(leg.option)) for leg, price in zip(strategy.legs, prices)]
    return all(low <= price <= high for price, low, high, *_ in legs) and (
        not any(price in customers for price, *_, customers in legs)
        or any(bid < price < offer for price, _, _, bid, offer, _ in legs)
    )


def possible_nets(strategy):
    return nets_within(tuple((leg.ratio, *leg_market(leg.option)) for leg in strategy.legs))


@lru_cache(1000)
def nets_within(legs):
    """Each leg is its ratio, followed by its `leg_market`."""
    partial = {(0, False, False)}  # the net so far; whether a leg is at a customer's price; whether one is inside
    for ratio, low, high, bid, offer, customers in legs:
        partial = {
            (net + ratio * price, at_customer or price in customers, inside or bid < price < offer)
            for net, at_customer, inside in partial
            for price in range(low, min(high, low + WIDEST_TRIED) + 1)
        }
    return {net for net, at_customer, inside in partial if inside or not at_customer}


def could_leg(strategy, side):
    net = 0
    for leg in strategy.legs:
        option, buys = leg.option, side.buys == (leg.ratio > 0)
        far = option.offers if buys else option.bids
        level = far.best_level()
        if level is None or level.size < abs(leg.ratio) or (level.price > far.away if buys else level.price < far.away):
            return False
        if option.holder or option.bids.route_timer or option.offers.route_timer:
            return False
        net += leg.ratio * level.price
    return side.best_price() >= net if side.buys else side.best_price() <= net
