"""Short runs of commands that lead into the corners of complex orders. Each takes the generator's `MixedWriter`.

Sides and prices are chosen in the terms of the strategy's book, and written in those of the name in use.
"""

from . import complex_auctions
from .complex_commands import price_word, side_word, span
from .corners import away, clear_quotes, tick_from
from .corners import order as simple_order
from .state import BUY, MAX_SIZE, SELL
from .strategy import leg_side


def available(writer):
    """The runs that suit the state of the writer's strategy."""
    strategy = writer.option
    if strategy.auction:
        return [responses_without_leg_prices, buy_reaches_response, buy_above_stop, buy_above_stop, bid_ranks_ahead]
    if strategy.pre_open:
        return [protected_bid_waits, protected_bid_waits, bids_wait_for_legs, offers_without_leg_prices]
    runs = [offers_without_leg_prices, bids_wait_for_legs, auction_at_absurd_price, bid_beyond_protection]
    return runs + [cprime_beside_customer] * 3 if writer.settings.complex_prime else runs


def order(writer, origin, side, price, *flags, size=None):
    words = [side_word(writer, side), size or writer.size(), price_word(writer, price), *flags]
    writer.write("order", writer.new_id("C"), origin, *words, writer.member(origin), writer.on())


def respond(writer, origin, price):
    if auction := writer.option.auction:
        size = min(MAX_SIZE, max(1, auction.size * writer.pick([1, 2, 2, 3, 4]) // 2))
        words = [side_word(writer, -auction.side), size, price_word(writer, price), writer.member(origin)]
        writer.write("respond", writer.new_id("R"), origin, *words, writer.on())


def any_origin(writer):
    return writer.pick(["customer", writer.origin()])


def net_edge(writer, side):
    """The bid or the offer that the legs' national markets imply."""
    low, high = span(writer, writer.option)
    return low if side == BUY else high


def offers_without_leg_prices(writer):
    """Offers at and below the lowest net price, and a buy that must share it among them."""
    side = writer.pick([BUY, SELL])
    bid = net_edge(writer, side)
    for _ in range(writer.pick([2, 3])):
        order(writer, any_origin(writer), -side, bid - side * writer.pick([0, 0, 1, 3, 5000]))
    order(writer, writer.origin(), side, bid + side * writer.pick([0, 1, 3]), writer.maybe(0.3, "auction"))


def responses_without_leg_prices(writer):
    side = writer.option.auction.side
    bid = net_edge(writer, side)
    for _ in range(writer.pick([2, 3])):
        respond(writer, any_origin(writer), bid - side * writer.pick([0, 0, -1, 1, 3, 5000]))


def bids_wait_for_legs(writer):
    """Bids rest at one price just under the implied offer, and then a leg improves to meet them."""
    strategy, side = writer.option, writer.pick([BUY, SELL])
    option, ratio = writer.pick(strategy.legs)
    taken = leg_side(side, ratio)
    offer = option.booked_best(-taken) or writer.edge(-taken)
    better = tick_from(writer, offer, -taken)
    price = net_edge(writer, -side) + ratio * (better - offer)
    for origin in (writer.origin(), "customer"):
        order(writer, origin, side, price)
    writer.aim_at(option.name)
    simple_order(writer, writer.origin(), -taken, better)


def auction_at_absurd_price(writer):
    """An auction order on or beside the lowest price that starts one, at times with a leg that lacks a market."""
    name, strategy, side = writer.name, writer.option, writer.pick([BUY, SELL])
    if writer.chance(0.4):
        writer.aim_at(writer.pick(strategy.options).name)
        clear_quotes(writer)
        away(writer, writer.pick([{}, {BUY: writer.edge(BUY)}]))
        writer.aim_at(name)
    price = strategy.implied(side, complex_auctions.assumed_price) - side * writer.pick([0, 1, 1, 5000])
    order(writer, writer.origin(), side, price, "auction", writer.maybe(0.6, "ioc"))


def bid_beyond_protection(writer):
    side = writer.pick([BUY, SELL])
    flags = [f"protect={writer.pick([0, 0, 1, 2, 20])}", writer.maybe(0.3, "auction")]
    price = net_edge(writer, -side) + side * writer.pick([1, 3, 10, 200])
    order(writer, writer.origin(), side, price, *flags, size=writer.pick([5, 30, 100]))


def protected_bid_waits(writer):
    """Away markets give a bid a protection limit before its legs open."""
    name = writer.name
    for option in writer.option.options:
        writer.aim_at(option.name)
        away(writer, {side: writer.tick_price(side, 0) for side in (BUY, SELL)})
    writer.aim_at(name)
    side = writer.pick([BUY, SELL])
    order(writer, any_origin(writer), side, net_edge(writer, -side) + side * 200, f"protect={writer.pick([0, 1, 2])}")
    if writer.chance(0.5):
        writer.force()


def cprime_beside_customer(writer):
    """A customer bids on the strategy, a cPRIME is stopped above it, and a response meets the customer's price."""
    side = writer.pick([BUY, SELL])
    low, high = span(writer, writer.option)
    bid = (low + high) // 2 - side * writer.pick([0, 1])
    order(writer, "customer", side, bid)
    words = [side_word(writer, side), writer.pick([5, 10, 20]), price_word(writer, bid + side * writer.pick([1, 2, 3]))]
    writer.write("prime", writer.new_id("P"), *words, writer.maybe(0.3, "auto"), writer.member("firm"), writer.on())
    if writer.option.auction and writer.chance(0.3):
        buy_above_stop(writer)
    for _ in range(writer.pick([1, 2])):
        respond(writer, writer.origin(), bid)


def buy_reaches_response(writer):
    auction = writer.option.auction
    side = auction.side
    price = auction.stop - side * writer.pick([0, 0, 1, 2])
    for _ in range(2):
        respond(writer, any_origin(writer), price)
    if writer.chance(0.4):
        order(writer, any_origin(writer), -side, price, size=min(MAX_SIZE, auction.size + writer.size()))
    order(writer, writer.origin(), side, price + side * writer.pick([0, 0, 1]), writer.duration())


def buy_above_stop(writer):
    auction = writer.option.auction
    order(writer, writer.origin(), auction.side, auction.stop + auction.side, writer.maybe(0.3, "ioc"))


def bid_ranks_ahead(writer):
    """A response comes, and then a bid that a Complex Auction must let go first."""
    auction = writer.option.auction
    respond(writer, writer.origin(), auction.stop)
    order(writer, any_origin(writer), auction.side, auction.stop + auction.side * writer.pick([0, 0, 1]))
