"""Short runs of commands that lead into the corners of the opening. Each takes the generator's `MixedWriter`."""

from .corners import away, clear_quotes, order, tick_from
from .generator import MAKERS
from .state import BUY, SELL, dollars


def available(writer):
    """The runs that suit the state of the writer's option."""
    if writer.option.imbalance:
        return [halt_during_imbalance, quotes_leave_during_imbalance]
    if writer.option.pre_open:
        return [rival_quotes, rival_quotes, quote_at_valid_width, leftovers, leftovers, forced_without_quotes]
    return [iso_waits_through_halt]


def quote(writer, maker, bid, offer):
    sides = [f"{dollars(price)}x{writer.pick([1, 5, 10, 10, 10, 50])}" for price in (bid, offer)]
    writer.write("quote", maker, *sides, writer.on())


def end_pause(writer):
    if writer.option.pause:
        writer.write("wait", max(0, writer.option.pause.due - writer.exchange.venue.now))


def rival_quotes(writer):
    """Narrow quotes of several sizes all over the ladder, so that some lock or cross."""
    for maker in writer.random.sample(MAKERS, writer.pick([2, 3, 3, 4])):
        low = writer.random.randrange(len(writer.ladder) - 1)
        quote(writer, maker, writer.ladder[low], writer.pick(writer.ladder[low + 1 : low + 3]))


def quote_at_valid_width(writer):
    """A quote whose width is on or beside the widest that can open an option."""
    bid = writer.pick(writer.ladder)
    offer = tick_from(writer, bid + writer.settings.valid_width + writer.pick([0, 1]), -1)
    quote(writer, writer.maker(), bid, offer if offer > bid and writer.chance(0.7) else tick_from(writer, offer, +1))
    writer.heavy_order()


def leftovers(writer):
    """More is bid through the range than the opening can fill, and a little is offered above it."""
    side = writer.pick([BUY, SELL])
    beyond_ladder = tick_from(writer, writer.edge(-side), side)
    far = tick_from(writer, beyond_ladder, side)
    for _ in range(writer.pick([2, 3])):
        origin, price = writer.pick(["customer", writer.origin()]), writer.pick([beyond_ladder, far, far])
        order(writer, origin, side, price, writer.member(origin), *writer.more_terms(), size=writer.pick([20, 40, 80]))
    order(writer, writer.origin(), -side, writer.pick([writer.edge(-side), beyond_ladder, far]))
    writer.calm_quote()
    end_pause(writer)


def forced_without_quotes(writer):
    clear_quotes(writer)
    writer.order()
    writer.heavy_order()
    writer.force()


def halt_during_imbalance(writer):
    writer.respond()
    if writer.chance(0.3):
        writer.force()
    writer.reopen()


def quotes_leave_during_imbalance(writer):
    """The imbalance runs out with no quote to open on, unless the option is forced."""
    due = writer.option.imbalance.due
    writer.respond()
    clear_quotes(writer)
    if writer.chance(0.25):
        writer.force()
    writer.write("wait", due - writer.exchange.venue.now)
    writer.calm_quote()


def iso_waits_through_halt(writer):
    """An ISO rests, and the away market comes to lock or cross it before the option reopens."""
    side = writer.pick([BUY, SELL])
    price = tick_from(writer, writer.option.booked_best(-side) or writer.edge(-side), -side)
    order(writer, writer.origin(), side, price, "iso", *writer.more_terms())
    writer.halt()
    away(writer, {-side: writer.between(writer.edge(side), price)})
    writer.resume()
    writer.calm_quote()
    end_pause(writer)
