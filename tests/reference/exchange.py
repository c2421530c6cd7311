"""The commands: their checks, and which part of the model each one sets going."""

from . import auctions, book, collar
from .state import BUY, MAX_SIZE, SELL, Order, Venue, beyond, dollars, size_of


class Exchange:
    def __init__(self):
        self.venue = Venue()
        self.settings = self.venue.settings
        self.options = {}
        self.orders = {}  # id -> (option, order), for every id ever accepted

    def refuse(self, name, reason):
        """Print a reject if there is a reason for one, and say whether there was."""
        if reason:
            self.venue.say("reject", name, reason)
        return bool(reason)

    def usual_refusal(self, option, *, ids=(), sizes=(), prices=(), any_cent=False, min_size=1):
        prices = [price for price in prices if price is not None]
        if any(name in self.orders for name in ids):
            return "duplicate_id"
        if option.halted:
            return "halted"
        if not all(min_size <= size <= MAX_SIZE for size in sizes):
            return "bad_size"
        if not all(price > 0 if any_cent else self.settings.on_tick(price) for price in prices):
            return "bad_price"
        return None

    def order(self, option, order, *, gtc, auction):
        reason = self.usual_refusal(option, ids=[order.id], sizes=[order.left], prices=[order.limit])
        if not reason and (auction or (order.iso and (gtc or order.limit is None))):
            reason = "bad_terms"
        if not self.refuse(order.id, reason or collar.order_refusal(option, order)):
            self.orders[order.id] = option, order
            auctions.enter(option, order)

    def quote(self, option, member, sides):
        """`sides` maps a side to (price, size), the bid first."""
        name = f"{member}.quote"
        reason = self.usual_refusal(
            option,
            sizes=[size for _, size in sides.values()],
            prices=[price for price, _ in sides.values()],
            min_size=self.settings.min_quote_size,
        )
        if self.refuse(name, reason or collar.quote_refusal(option, sides)):
            for old in option.quotes(member):
                option.cancel(old)
            return
        auctions.keep_tier(option, {member})
        for old in option.quotes(member):
            option.remove(old)
        for side, (price, size) in sides.items():
            for other in option.quotes(member):
                if not beyond(side, other.limit, price):
                    option.cancel(other)
            auctions.enter(option, Order(name, member, "mm", side, size, price, kind="quote"))
        auctions.keep_tier(option, set())

    def paired(self, option, auction):
        agency, contra = auction.agency, auction.contra
        prices = [auction.stop, agency.limit, auction.auto_limit]
        own_refusal = auctions.solicitation_refusal if auction.solicitation else auctions.prime_refusal
        reason = self.usual_refusal(
            option, ids=[agency.id, contra.id], sizes=[agency.left], prices=prices, any_cent=True
        )
        if not reason and (auction.iso or auction.solicitation):
            reason = collar.price_refusal(option, auction.side, auction.stop)
        if not self.refuse(agency.id, reason or own_refusal(option, auction)):
            self.orders[agency.id] = option, agency
            self.orders[contra.id] = option, contra
            auctions.start(option, auction)

    def respond(self, option, order):
        if option.timers and not option.auction:
            self.respond_to_timer(option, order)
        else:
            self.respond_to_auction(option, order)

    def respond_to_timer(self, option, order):
        reason = self.usual_refusal(option, ids=[order.id], sizes=[order.left], prices=[order.limit], any_cent=True)
        if not reason and -order.side not in option.timers:
            reason = "wrong_side"
        if not self.refuse(order.id, reason or collar.order_refusal(option, order)):
            order.kind, order.ioc = "order", True
            self.orders[order.id] = option, order
            auctions.enter(option, order)

    def respond_to_auction(self, option, order):
        reason = self.usual_refusal(option, ids=[order.id], sizes=[order.left], prices=[order.limit], any_cent=True)
        if not self.refuse(order.id, reason or auctions.response_refusal(option, order)):
            self.orders[order.id] = option, order
            auctions.respond(option, order)

    def cancel_quote(self, option, member):
        if not option.quotes(member):
            self.refuse(f"{member}.quote", "unknown_order")
        for quote in option.quotes(member):
            option.cancel(quote)

    def cancel(self, name):
        option, order = self.orders.get(name, (None, None))
        if not order or not order.live:
            self.refuse(name, "unknown_order")
        elif order.kind in ("agency", "contra"):
            self.refuse(name, "in_auction")
        else:
            option.cancel(order)

    def replace(self, name, total, limit):
        option, order = self.orders.get(name, (None, None))
        if not order or not order.live:
            self.refuse(name, "unknown_order")
        elif order.kind != "order":
            self.refuse(name, "in_auction")
        elif reason := self.usual_refusal(option, sizes=[total], prices=[limit]):
            self.refuse(name, reason)
        elif order.routes:
            self.refuse(name, "routing")
        else:
            self.amend(option, order, total, limit)

    def amend(self, option, order, total, limit):
        keeps_place = limit == order.limit and total <= order.filled + order.left
        if not keeps_place and self.refuse(order.id, collar.price_refusal(option, order.side, limit)):
            return
        if total <= order.filled:
            option.cancel(order)
        elif keeps_place:
            order.left = total - order.filled
        else:
            option.remove(order)
            order.left, order.limit = total - order.filled, limit
            auctions.enter(option, order)

    def away(self, option, exchange, sides):
        before = {side: option.away_best(side) for side in (BUY, SELL)}
        option.away.pop(exchange, None)
        option.away[exchange] = sides
        moved = [side for side in (BUY, SELL) if option.away_best(-side) != before[-side]]
        if not option.halted:
            book.rebook_stale(option)
            for side in moved:
                book.away_moved(option, side)

    def report(self, name, exchange, filled):
        option, order = self.orders.get(name, (None, None))
        routes = [route for route in order.routes if route[0] == exchange] if order else []
        if not routes:
            self.refuse(name, "unknown_order")
            return
        _, sent, price = routes[0]
        if not 0 <= filled <= sent:
            self.refuse(name, "bad_size")
            return
        order.routes.remove(routes[0])
        if filled:
            order.filled += filled
            self.venue.say("filled_away", name, exchange, filled, dollars(price))
        if filled == sent:
            return
        if order.cancelled or option.halted:
            self.venue.say("cancelled", name, sent - filled)
        else:
            order.left += sent - filled
            auctions.come_back(option, order)

    def halt(self, underlying):
        for option in self.options.values():
            if option.underlying != underlying or option.halted:
                continue
            if option.auction:
                auctions.end(option, "halt")
            for side in list(option.timers):
                for order in option.end_timer(side, "halt"):
                    order.managed = True  # so that the resume picks it up
            for quote in [order for order in option.book if order.kind == "quote"]:
                option.cancel(quote)
            option.halted = True

    def resume(self, underlying):
        for option in self.options.values():
            if option.underlying == underlying and option.halted:
                option.halted = False
                book.rebook_stale(option)
                for side in (BUY, SELL):
                    book.handle_again(option, book.managed(option, side))

    def wait(self, milliseconds):
        until = self.venue.now + milliseconds
        while due := [(timer, option) for timer, option in self.running() if timer.due <= until]:
            timer, option = min(due, key=lambda pair: (pair[0].due, pair[0].started))
            self.venue.now = timer.due
            if timer is option.auction:
                auctions.end(option, "timer")
            else:
                book.timer_expired(option, timer.side)
        self.venue.now = until

    def running(self):
        """Every auction and route timer, each with its option."""
        options = self.options.values()
        return [(timer, option) for option in options for timer in [option.auction, *option.timers.values()] if timer]

    def show(self, option):
        tops = [option.displayed_top(side) for side in (BUY, SELL)]
        self.venue.say("bbo", *(f"{dollars(top[0].displayed)}x{size_of(top)}" if top else "-" for top in tops))
