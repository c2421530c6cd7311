"""Continuous trading, managed prices (Rule 515) and routing (Rule 529)."""

from .sharing import share_book, share_responses
from .state import BUY, SELL, SIDE_NAMES, RouteTimer, beyond, by_time, dollars, size_of


def prices_of(side, orders):
    """The booked prices of some offers, in the order in which a buyer reaches them."""
    return sorted({order.booked for order in orders}, key=lambda price: side * price)


def booked_at(price, orders):
    return [order for order in orders if order.booked == price]


def away_offer(option, order):
    """The away price that binds this order, if any does."""
    return None if order.iso else option.away_best(-order.side)


def within_reach(option, order, offers):
    away = away_offer(option, order)
    return [offer for offer in offers if order.reaches(offer.booked) and not beyond(order.side, offer.booked, away)]


def customers_among(orders):
    return [order for order in orders if order.customer]


def self_trades(option, order, offers):
    """The resting offers that self-trade prevention cancels before this order shares their price."""
    if option.venue.firm(order.member) not in option.venue.stp or order.public_customer:
        return []
    own = [offer for offer in offers if option.venue.same_firm(offer, order)]
    return [offer for offer in own if not offer.public_customer]


def prevent_self_trades(option, order, offers):
    """Cancel them, and say whether there were any."""
    own = self_trades(option, order, offers)
    for offer in own:
        option.cancel(offer)
    return bool(own)


def take(option, order, offers, lead=None):
    """Trade with the given offers, best price first. At each price: the book's customers, responses, the rest."""
    priority = option.priority_members()
    for price in prices_of(order.side, offers):
        if not order.left:
            break
        level = booked_at(price, offers)
        prevent_self_trades(option, order, level)
        responses = [offer for offer in level if offer.kind == "response"]
        resting = [offer for offer in level if offer.kind != "response" and offer.left]
        customers = customers_among(resting)
        others = [offer for offer in resting if offer not in customers]
        for offer, size in share_book(order.left, customers, priority).items():
            option.trade(order, offer, size, price)
        for offer, size in share_responses(order.left, responses).items():
            option.trade(order, offer, size, price)
        for offer, size in share_book(order.left, others, priority, lead).items():
            option.trade(order, offer, size, price)


def execute(option, order, responses=()):
    offers = within_reach(option, order, [*responses, *option.resting(-order.side)])
    if offers:
        take(option, order, offers, option.settings.lead)


def hold(option, order):
    """Book an order for the opening, undisplayed."""
    order.booked, order.displayed, order.managed = order.limit, None, False
    if order not in option.book:
        option.book.append(order)


def stranded(option, order):
    """Whether an order that may not rest at its limit has no away offer to wait at either."""
    return (order.limit is None or order.held_back) and not order.reaches(away_offer(option, order))


def handle(option, order):
    """Trade what can trade, then settle the remainder."""
    if option.pre_open:
        hold(option, order)
        return
    execute(option, order)
    if not order.left:
        return
    reaches_away = order.reaches(away_offer(option, order))
    if order.ioc:
        option.cancel(order)
    elif order.routable and reaches_away:
        route_or_wait(option, order)
    elif order.limit is None or stranded(option, order):
        option.cancel(order)
    else:
        place(option, order)
        if reaches_away:
            join_timer(option, order)


def place(option, order):
    """Put an order on the book, or reprice it there, given the away market of the moment."""
    away = away_offer(option, order)
    order.managed = order.marketable(away)
    if order.managed:
        order.booked, order.displayed = away, option.settings.next_tick(away, -order.side)
    else:
        order.booked = order.displayed = order.limit
    if order not in option.book:
        option.book.append(order)


def handle_again(option, orders):
    """Re-run orders of one side, oldest first. Routing on the way can add to the same queue."""
    option.to_handle = by_time({*option.to_handle, *orders})
    while option.to_handle:
        order = option.to_handle.pop(0)
        if order.left:
            handle(option, order)


def managed(option, side):
    """The managed bids that are not on a route timer."""
    return [order for order in option.resting(side) if order.managed and not option.on_timer(order)]


def rebook_stale(option):
    """Pull managed and timed interest that is booked through the away market back to it, on both sides."""
    for side in (BUY, SELL):
        for order in option.managed_or_timed(side):
            if beyond(side, order.booked, option.away_best(-side)):
                place(option, order)


def away_moved(option, side):
    """React to a new away offer, for the bids on `side`."""
    others = managed(option, side)
    timed = list(option.timers[side].orders) if side in option.timers else []
    if any(within_reach(option, order, option.resting(-side)) for order in timed):
        handle_again(option, option.end_timer(side, "away_moved") + others)
        return
    for order in timed:
        if stranded(option, order):
            option.cancel(order)
        else:
            place(option, order)
    handle_again(option, others)


def join_timer(option, order):
    if order.side in option.timers and not option.on_timer(order):
        option.timers[order.side].orders.append(order)


def answer_timer(option, response):
    """Trade a response to a route timer: at our best booked price alone, and only if the timer has interest there."""
    bids = booked_at(option.booked_best(-response.side), option.resting(-response.side))
    if any(option.on_timer(bid) for bid in bids):
        take(option, response, within_reach(option, response, bids), option.settings.lead)
    option.cancel(response)


def may_route_at_once(option, order):
    side = order.side
    away = option.away_best(-side)
    ours = option.displayed_best(-side)
    needed = 3 * sum(size for _, size in option.away_top(-side))
    return (
        (order.limit is None or beyond(side, order.limit, away))
        and ours is not None
        and ours == option.settings.next_tick(away, side)
        and order.left >= needed
        and size_of(option.displayed_top(-side)) >= needed
    )


def route_or_wait(option, order):
    side, venue = order.side, option.venue
    if side in option.timers:
        place(option, order)
        join_timer(option, order)
    elif option.venue.routes_at_once and may_route_at_once(option, order):
        route(option, side, [order])
    else:
        place(option, order)
        due = venue.now + option.settings.route_timer_ms
        option.timers[side] = RouteTimer(order.id, side, due, venue.stamp(), [order])
        venue.say("notify", order.id, SIDE_NAMES[side], order.left, dollars(order.booked))


def route(option, side, orders):
    price = option.away_best(-side)
    for order in by_time(orders):
        if order.routable and order.reaches(price) and option.away_best(-side) == price:
            send(option, order, price)
    if option.away_best(-side) != price:
        orders = orders + managed(option, side)
    handle_again(option, orders)


def send(option, order, price):
    for exchange, shown in option.away_top(-order.side):
        size = min(order.left, shown)
        option.venue.say("route", order.id, exchange, size, dollars(price))
        option.routed.add(order)
        order.routes.append((exchange, size, price))
        order.left -= size
        if size < shown:
            option.away[exchange][-order.side] = (price, shown - size)
        else:
            del option.away[exchange][-order.side]
        if not order.left:
            option.remove(order)
            return


def timer_expired(option, side):
    route(option, side, option.end_timer(side, "timer"))
