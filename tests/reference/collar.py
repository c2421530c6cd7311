"""The price collar: how far through the national market a buyer may be priced."""

from .book import booked_at, prices_of
from .state import beyond, size_of


def price_refusal(option, side, price):
    collar = option.settings.price_collar
    offer = None if collar is None else option.national_best(-side)
    if offer is not None and beyond(side, price, offer + side * collar):
        return "price_collar"
    return None


def order_refusal(option, order):
    price = furthest_price(option, order) if order.limit is None else order.limit
    return price_refusal(option, order.side, price)


def quote_refusal(option, sides):
    for side, (price, _) in sides.items():
        if reason := price_refusal(option, side, price):
            return reason
    return None


def furthest_price(option, order):
    """The last booked price that a market order's size would reach, or the national offer if we have no offers."""
    offers = [] if option.pre_open else option.resting(-order.side)
    price, wanted = option.national_best(-order.side), order.left
    for level in prices_of(order.side, offers):
        if wanted > 0:
            price, wanted = level, wanted - size_of(booked_at(level, offers))
    return price
