"""Random strategies and commands on them. Each function takes the generator's `MixedWriter`.

Sides and prices are chosen in the terms of the strategy's book, and written in those of the name in use.
"""

from .corners import order as simple_order
from .corners import tick_from
from .state import BUY, MAX_SIZE, SELL, SIDE_NAMES, beyond, dollars
from .strategy import leg_side

RATIOS = {
    2: [(1, 1)] * 6 + [(1, 2), (1, 2), (2, 1), (1, 3), (2, 3), (3, 2)],
    3: [(1, 2, 1), (1, 2, 1), (1, 1, 1), (1, 1, 1), (2, 3, 1), (2, 2, 3)],
}


def declare(writer):
    """List two or three options and some strategies, and return the options' names."""
    names = ["A", "B", "C"][: writer.pick([2, 2, 3])]
    for strike, name in enumerate(names, 20):
        writer.write("option", name, "XYZ 2027-07-16", strike, "call")
    foreign = writer.chance(0.08)
    if foreign:
        writer.write("option D ABC 2027-07-16 20 put")
    legs = None
    for number in range(1, writer.pick([2, 2, 3, 3, 4])):
        if legs and writer.chance(0.3):
            sign = writer.pick([1, -1, -1])
            legs = [(sign * ratio, name) for ratio, name in writer.random.sample(legs, len(legs))]
        else:
            chosen = writer.random.sample(names, writer.random.randint(2, len(names)))
            ratios = writer.pick(RATIOS[len(chosen)])
            legs = [(writer.pick([1, -1]) * ratio, name) for ratio, name in zip(ratios, chosen, strict=True)]
        write_strategy(writer, f"T{number}", " ".join(f"{ratio:+} {name}" for ratio, name in legs))
    if foreign or writer.chance(0.08):
        bad = ["+1 A -1 D"] if foreign else ["+1 A", "+1 A -1 A", "+2 A -2 B", "+1 A +4 B"]
        write_strategy(writer, "BAD", writer.pick(bad))
    return names + ["D"] * foreign


def write_strategy(writer, name, legs):
    writer.write("strategy", name, legs)
    (writer.strategies if name in writer.exchange.names else writer.refused).append(name)


def write_one(writer):
    strategy = writer.option
    weights = {order: 40, prime: 22 if writer.settings.complex_prime else 1, auction_order: 12, respond: 1, misfit: 2}
    weights |= {cancel: 3, replace: 6, show: 4, wait: 2, customer_on_leg: 5}
    if auction := strategy.auction:
        weights |= {order: 20, prime: 2, auction_order: 2, respond: 70, wait: 14, squeeze_leg: 9}
        if beyond(auction.side, strategy.booked_best(auction.side), auction.stop):
            weights[respond] = 5  # none can be accepted
    elif strategy.held or strategy.pre_open:
        weights |= {prime: 3, auction_order: 3, wait: 12}
    writer.random.choices(list(weights), list(weights.values()))[0](writer)


def cancel(writer):
    if target := writer.some_order():
        writer.write("cancel", target.id)


def replace(writer):
    writer.replace()


def show(writer):
    writer.show()


def wait(writer):
    writer.wait()


def span(writer, strategy):
    """The net prices that the legs' national markets allow, with the ladder standing in for a missing side."""
    return sorted(
        strategy.implied(side, lambda option, side: option.national_best(side) or writer.edge(side))
        for side in (BUY, SELL)
    )


def net_price(writer, strategy):
    if strategy.book and writer.chance(0.35):
        return writer.pick(strategy.book).limit
    implied = strategy.implied(writer.pick([BUY, SELL]))
    if implied is not None and writer.chance(0.35):
        return implied + writer.pick([0, 0, 0, 1, -1])
    low, high = span(writer, strategy)
    margin = writer.pick([0, 0, 2, 6])
    return writer.random.randint(low - margin, high + margin)


def side_word(writer, side):
    return SIDE_NAMES[writer.exchange.names[writer.name][1] * side]


def price_word(writer, price):
    return dollars(writer.exchange.names[writer.name][1] * price)


def order(writer, *flags):
    origin, side = writer.pick([writer.origin(), writer.origin(), "customer"]), writer.pick([BUY, SELL])
    price = price_word(writer, net_price(writer, writer.option))
    terms = [writer.duration(), *flags, writer.member(origin), *writer.more_terms(), writer.on()]
    size = writer.size_word(writer.size())
    writer.write("order", writer.new_id("C"), origin, side_word(writer, side), size, price, *terms)


def auction_order(writer):
    order(writer, "auction")


def prime(writer):
    strategy, side = writer.option, writer.pick([BUY, SELL])
    low, high = span(writer, strategy)
    bid, offer = strategy.booked_best(BUY), strategy.booked_best(SELL)
    low, high = low if bid is None else max(low, bid), high if offer is None else min(high, offer)
    inside = high - low > 1 and writer.chance(0.85)
    stop = writer.random.randint(low + 1, high - 1) if inside else net_price(writer, strategy)
    auto_limit = price_word(writer, stop - side * writer.pick([1, 1, 2, 2, 3, 5, 10, writer.pick([0, 20])]))
    auto = writer.pick([None, None, None, "auto", f"auto={auto_limit}", f"auto={auto_limit}"])
    flags = [
        writer.maybe(0.2, f"limit={price_word(writer, stop + side * writer.pick([0, 0, 0, 1, 5, -1]))}"),
        auto,
        writer.maybe(0.02 if auto else 0.25, "last"),
        writer.maybe(0.02 if auto else 0.15, f"contra={writer.origin()}"),
        writer.maybe(0.02, "iso"),
        writer.member("firm"),
        writer.on(),
    ]
    size = writer.size_word(writer.pick([1, 2, 5, 10, 20, 25, 49, 50, 100]))
    writer.write("prime", writer.new_id("P"), side_word(writer, side), size, price_word(writer, stop), *flags)


def respond(writer):
    auction = writer.option.auction
    side, size, price = writer.pick([BUY, SELL]), writer.size(), net_price(writer, writer.option)
    if auction:
        side = auction.side if writer.chance(0.02) else -auction.side
        if auction.responses and writer.chance(0.3):
            price = writer.pick(auction.responses).limit
        elif writer.chance(0.85):
            price = auction.stop + side * writer.pick([0, 0, 0, 0, 1, 1, 2, 3, 5, 12])
        bid = writer.option.booked_best(auction.side)
        if beyond(auction.side, bid, price) and writer.chance(0.85):
            price = bid
        if writer.chance(0.6):
            size = min(MAX_SIZE, max(1, auction.size * writer.pick([1, 2, 2, 3, 5, 5, 10, 15]) // 10))
    origin = writer.pick([writer.origin(), writer.origin(), "mm"])
    words = [side_word(writer, side), writer.size_word(size), price_word(writer, price), writer.member(origin)]
    writer.write("respond", writer.new_id("R"), origin, *words, writer.on())


def misfit(writer):
    """Something that a strategy does not take."""
    name, price = writer.new_id("C"), price_word(writer, net_price(writer, writer.option))
    lines = [
        f"order {name} firm buy 5 market {writer.on()}",
        f"order {name} firm sell 5 {price} iso {writer.on()}",
        f"solicit {name} buy 5000 {price} {writer.on()}",
        f"cross {name} 10 {price} {writer.on()}",
    ]
    writer.write(writer.pick(lines + [f"order {name} firm buy 5 {price} on={bad}" for bad in writer.refused] * 3))


def customer_on_leg(writer):
    """A small customer order joins a leg's best price."""
    writer.aim_at(writer.pick(writer.option.options).name)
    side = writer.pick([BUY, SELL])
    price = writer.option.displayed_best(side) or writer.edge(side)
    simple_order(writer, "customer", side, price, size=writer.pick([1, 2, 3, 5]))


def squeeze_leg(writer):
    """An order narrows a leg toward the auction's price."""
    auction = writer.option.auction
    option, ratio = writer.pick(writer.option.legs)
    side = leg_side(writer.pick([auction.side, -auction.side]), ratio)
    writer.aim_at(option.name)
    price = tick_from(writer, option.national_best(-side) or writer.edge(-side), -side)
    simple_order(writer, writer.pick(["customer", "firm"]), side, price)
