"""Short runs of commands that lead into corners which single random commands seldom reach.

Each takes the generator's `Writer`. Prices and sizes stay random, so a run may miss its corner or find a nearby one.
"""

from .state import BUY, MAX_SIZE, SELL, SIDE_NAMES, dollars


def available(writer):
    """The runs that suit the state of the writer's option."""
    if not writer.option.auction:
        return [
            both_away_prices_move,
            customer_beside_managed_offer,
            report_during_auction,
            bids_around_route_timer,
            solicitation_beside_customer,
        ]
    return [
        away_bid_passes_response,
        responder_requotes,
        buy_above_stop,
        buy_stopped_by_away_offer,
        customer_beside_response,
        initiator_competes,
        initiator_sells,
    ]


def order(writer, origin, side, price, *flags, size=None):
    words = [origin, SIDE_NAMES[side], size or writer.size(), dollars(price), *flags, writer.on()]
    writer.write("order", writer.new_id("O"), *words)


def respond(writer, origin, price, *flags):
    auction = writer.option.auction
    if auction:
        size = min(MAX_SIZE, max(1, auction.size * writer.pick([1, 2, 2, 3]) // 2))
        words = [origin, SIDE_NAMES[-auction.side], size, dollars(price), *flags, writer.on()]
        writer.write("respond", writer.new_id("R"), *words)


def two_sides(writer, prices):
    return [f"{dollars(prices[side])}x{writer.pick([2, 5, 10])}" if side in prices else "-" for side in (BUY, SELL)]


def away(writer, prices):
    """Make `prices`, by side, the whole away market."""
    first, *others = list(writer.option.away) or [writer.away_exchange()]
    for exchange in others:
        if writer.option.away[exchange]:
            writer.write("away", exchange, "-", "-", writer.on())
    writer.write("away", first, *two_sides(writer, prices), writer.on())


def clear_quotes(writer):
    for member in sorted({resting.member for resting in writer.option.book if resting.kind == "quote"}):
        writer.write("quote", member, "-", "-", writer.on())


def tick_from(writer, price, direction):
    """The next valid price in a direction, or the lowest valid price if there is none."""
    return writer.settings.next_tick(price, direction) or writer.settings.next_tick(0, +1)


def both_away_prices_move(writer):
    """A crossed away market holds managed or timed interest apart on both sides, and then jumps."""
    low, high = sorted(writer.random.sample(writer.ladder[1:-1], 2))
    clear_quotes(writer)
    away(writer, {BUY: high, SELL: low})
    for side in writer.random.sample([BUY, SELL], 2):
        order(writer, writer.pick(["customer", "firm"]), side, writer.edge(-side))
    halt = writer.chance(0.25)
    if halt:
        writer.halt()
    bid = writer.between(high + 1, writer.edge(SELL)) if writer.chance(0.7) else writer.pick(writer.ladder)
    away(writer, {BUY: bid, SELL: writer.between(bid, writer.edge(SELL))})
    if halt:
        writer.resume()


def customer_beside_managed_offer(writer):
    """The away bid locks a resting offer, a managed offer is booked beside it, and a PRIME arrives."""
    side = writer.pick([BUY, SELL])
    price = tick_from(writer, writer.option.booked_best(side) or writer.edge(side), side)
    away(writer, {})
    order(writer, writer.pick(["customer", "customer", "pro_customer"]), -side, price)
    away(writer, {side: price})
    order(writer, "firm", -side, price)
    words = [SIDE_NAMES[side], writer.pick([5, 20, 50, 100]), dollars(price), writer.maybe(0.3, "iso"), writer.on()]
    writer.write("prime", writer.new_id("P"), *words)


def report_during_auction(writer):
    """An order is routed, an auction starts, and contracts come back."""
    side = writer.pick([BUY, SELL])
    away(writer, {-side: tick_from(writer, writer.option.booked_best(side) or writer.edge(side), side)})
    order(writer, "customer", side, writer.edge(-side), size=writer.pick([2, 2, 5, 15]))
    writer.write("wait", writer.settings.route_timer_ms)
    if writer.chance(0.4):
        writer.away()
    writer.prime()
    if writer.option.auction:
        writer.respond()
    writer.report()


def bids_around_route_timer(writer):
    """A route timer runs with other bids beside or above it, and a response comes that is priced through them all."""
    side = writer.pick([BUY, SELL])
    price = tick_from(writer, writer.option.booked_best(side) or writer.edge(side), side)
    away(writer, {-side: price})
    order(writer, "customer", side, price)
    order(writer, writer.origin(), side, writer.pick([price, tick_from(writer, price, side)]), writer.maybe(0.6, "iso"))
    origin = writer.origin()
    words = [SIDE_NAMES[-side], writer.pick([5, 20, 100]), dollars(writer.edge(side)), writer.member(origin)]
    writer.write("respond", writer.new_id("R"), origin, *words, writer.on())


def solicitation_beside_customer(writer):
    """A response covers a solicitation at a customer's bid, which the away offer locks or only just clears."""
    side = writer.pick([BUY, SELL])
    clear_quotes(writer)
    price = tick_from(writer, writer.option.booked_best(side) or writer.edge(side), side)
    away(writer, {})
    order(writer, "customer", side, price)
    words = [SIDE_NAMES[side], writer.settings.smallest_solicitation(), dollars(max(1, price + 2 * side)), writer.on()]
    writer.write("solicit", writer.new_id("S"), *words)
    away(writer, {-side: max(1, price + side * writer.pick([0, 0, 1]))})
    respond(writer, writer.origin(), price)


def away_bid_passes_response(writer):
    auction = writer.option.auction
    side, price = auction.side, writer.response_price(auction)
    respond(writer, writer.origin(), price)
    bid = writer.between(price + side, auction.stop + side)
    away(writer, {side: bid})
    order(writer, writer.origin(), side, tick_from(writer, bid - side, side))


def responder_requotes(writer):
    """A market maker with a quote responds beside someone else, then quotes through the market."""
    auction, maker = writer.option.auction, writer.maker()
    if maker not in writer.option.priority_members():
        prices = {side: writer.option.displayed_best(side) or writer.edge(side) for side in (BUY, SELL)}
        writer.write("quote", maker, *two_sides(writer, prices), writer.on())
    price = writer.response_price(auction)
    respond(writer, "mm", price, f"member={maker}")
    respond(writer, writer.origin(), price)
    side = writer.pick([BUY, SELL])
    prices = {side: writer.edge(-side), -side: tick_from(writer, writer.edge(-side), side)}
    writer.write("quote", maker, *two_sides(writer, prices), writer.on())


def buy_above_stop(writer):
    auction = writer.option.auction
    order(
        writer, writer.origin(), auction.side, tick_from(writer, auction.stop, auction.side), writer.maybe(0.8, "ioc")
    )


def buy_stopped_by_away_offer(writer):
    """A buy is priced above the stop, but the away offer, or the lack of one, decides what becomes of it."""
    auction = writer.option.auction
    side = auction.side
    away(writer, writer.pick([{}, {-side: max(1, auction.stop + side * writer.pick([-1, 0, 0, 1]))}]))
    price = writer.pick(["market", dollars(tick_from(writer, auction.stop, side))])
    words = [writer.origin(), SIDE_NAMES[side], writer.size(), price, *writer.more_terms(), writer.on()]
    writer.write("order", writer.new_id("O"), *words)


def initiator_sells(writer):
    """The initiating firm ends its auction with a sell that the away bid may raise to the stop."""
    auction = writer.option.auction
    side, own = auction.side, writer.initiator()
    if writer.chance(0.7):
        away(writer, {side: auction.stop})
    respond(writer, writer.origin(), auction.stop)
    price = tick_from(writer, auction.stop, -side)
    order(writer, writer.origin(), -side, price, own, writer.maybe(0.5, "ioc"), size=auction.size)


def customer_beside_response(writer):
    """A customer's offer and a response share a price, and a buy comes for what the agency order leaves."""
    auction = writer.option.auction
    side = auction.side
    price = tick_from(writer, auction.stop + side, -side)
    order(writer, "customer", -side, price, size=min(MAX_SIZE, auction.size + writer.size()))
    respond(writer, writer.origin(), price)
    order(writer, writer.origin(), side, price)


def initiator_competes(writer):
    """The initiating member responds or rests at the same price as someone else."""
    auction = writer.option.auction
    price = auction.stop if writer.chance(0.6) else writer.response_price(auction)
    own = writer.initiator()
    respond(writer, writer.origin(), price)
    if writer.settings.on_tick(price) and writer.chance(0.4):
        order(writer, writer.origin(), -auction.side, price, own)
    else:
        respond(writer, writer.origin(), price, own)
