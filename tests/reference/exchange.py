"""The commands: their checks, and which part of the model each one sets going."""

from . import auctions, book, collar, complex_auctions, complex_book, cprime, crosses, opening, protection
from .state import BUY, MAX_SIZE, SELL, Option, Order, Venue, beyond, dollars, size_of
from .strategy import Strategy, canonical, well_formed


class Exchange:
    def __init__(self):
        self.venue = Venue()
        self.settings = self.venue.settings
        self.options = {}
        self.strategies = {}  # canonical legs -> Strategy, oldest first
        self.names = {}  # name -> (option or strategy, -1 if the name reverses the strategy and otherwise 1)
        self.orders = {}  # id -> (option, order), for every id ever accepted

    def list_option(self, name, underlying, strike):
        option = self.options[name] = Option(self.venue, underlying, name, strike)
        self.names[name] = option, 1
        if self.settings.opening == "rotation":
            opening.begin(option, 0)

    def strategy(self, name, named_legs):
        legs = [(self.options[option], ratio) for option, ratio in named_legs]
        if not well_formed(legs):
            self.refuse(name, "bad_strategy")
            return
        legs, sign = canonical(legs, list(self.options.values()))
        if legs not in self.strategies:
            new = Strategy(self.venue, legs, sign)
            if (
                sum(old.underlying == new.underlying for old in self.strategies.values())
                >= self.settings.max_strategies
            ):
                self.refuse(name, "too_many_strategies")
                return
            self.strategies[legs] = new
        self.names[name] = self.strategies[legs], sign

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
        if isinstance(option, Strategy):
            return None
        if not all(price > 0 if any_cent else self.settings.on_tick(price) for price in prices):
            return "bad_price"
        return None

    def order_refusal(self, option, order, *, gtc, auction):
        if isinstance(option, Strategy):
            bad_terms = order.limit is None or order.iso or order.opg
        else:
            bad_terms = auction or (order.iso and (gtc or order.limit is None)) or (order.opg and not option.pre_open)
        if reason := protection.monitor_refusal(option, order, order.limit):
            return reason
        if bad_terms or not 0 <= (order.protect or 0) <= protection.MAX_TICKS:
            return "bad_terms"
        if option.pre_open and (order.ioc or order.iso or auction):
            return "not_open"
        return collar.order_refusal(option, order)

    def order(self, option, order, *, gtc=False, auction=False, any_cent=False):
        reason = self.usual_refusal(option, ids=[order.id], sizes=[order.left], prices=[order.limit], any_cent=any_cent)
        if self.refuse(order.id, reason or self.order_refusal(option, order, gtc=gtc, auction=auction)):
            return
        auction = auction and complex_auctions.could_trade(option, order)
        if auction and option.held:
            self.refuse(order.id, "auction_in_progress")
            return
        self.orders[order.id] = option, order
        if auction:
            complex_auctions.start(option, order)
        else:
            self.enter(option, order)

    def enter(self, option, order):
        """Bring in a new order, quote side or replacement."""
        order.time = self.venue.stamp()
        if isinstance(option, Strategy):
            order.protection = protection.net_limit_on_arrival(option, order)
            cprime.before_complex_order(option, order)
            complex_book.handle(option, order)
        else:
            order.protection = protection.limit_on_arrival(option, order)
            cprime.before_leg_order(option, order)
            auctions.enter(option, order)

    def cross(self, option, buy, sell, *, qcc):
        reason = self.usual_refusal(option, ids=[buy.id, sell.id], sizes=[buy.left], prices=[buy.limit])
        if not self.refuse(buy.id, reason or crosses.refusal(option, buy, qcc=qcc)):
            self.orders[buy.id] = option, buy
            self.orders[sell.id] = option, sell
            option.trade(buy, sell, buy.left, buy.limit)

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
            self.enter(option, Order(name, member, "mm", side, size, price, kind="quote"))
        auctions.keep_tier(option, set())

    def paired(self, option, auction):
        agency, contra = auction.agency, auction.contra
        prices = [auction.stop, agency.limit, auction.auto_limit]
        own_refusal = auctions.solicitation_refusal if auction.solicitation else auctions.prime_refusal
        start = auctions.start
        reason = self.usual_refusal(
            option, ids=[agency.id, contra.id], sizes=[agency.left], prices=prices, any_cent=True
        )
        if not reason and option.pre_open:
            reason = "not_open"
        if isinstance(option, Strategy):
            own_refusal, start = cprime.refusal, cprime.start
        elif not reason and (auction.iso or auction.solicitation):
            reason = collar.price_refusal(option, auction.side, auction.stop)
        if not self.refuse(agency.id, reason or own_refusal(option, auction)):
            self.orders[agency.id] = option, agency
            self.orders[contra.id] = option, contra
            start(option, auction)

    def respond(self, option, order):
        if option.imbalance:
            self.respond_to_imbalance(option, order)
        elif option.timers and not option.auction:
            self.respond_to_timer(option, order)
        else:
            self.respond_to_auction(option, order)

    def respond_to_imbalance(self, option, order):
        order.kind, order.opg, order.answers_imbalance = "order", True, True
        self.order(option, order, any_cent=True)

    def respond_to_timer(self, option, order):
        reason = self.usual_refusal(option, ids=[order.id], sizes=[order.left], prices=[order.limit], any_cent=True)
        if not reason and -order.side not in option.timers:
            reason = "wrong_side"
        order.kind, order.ioc = "order", True
        if not self.refuse(order.id, reason or self.order_refusal(option, order, gtc=False, auction=False)):
            self.orders[order.id] = option, order
            book.answer_timer(option, order)

    def respond_to_auction(self, option, order):
        reason = self.usual_refusal(option, ids=[order.id], sizes=[order.left], prices=[order.limit], any_cent=True)
        if not self.refuse(order.id, reason or auctions.response_refusal(option, order)):
            self.orders[order.id] = option, order
            (complex_auctions if isinstance(option, Strategy) else auctions).respond(option, order)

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
            self.amend(option, order, total, order.sign * limit)

    def amend(self, option, order, total, limit):
        keeps_place = limit == order.limit and total <= order.filled + order.left
        reason = protection.monitor_refusal(option, order, limit) or collar.price_refusal(option, order.side, limit)
        if not keeps_place and self.refuse(order.id, reason):
            return
        if total <= order.filled:
            option.cancel(order)
        elif keeps_place:
            order.left = total - order.filled
        else:
            option.remove(order)
            order.left, order.limit = total - order.filled, limit
            self.enter(option, order)

    def away(self, option, exchange, sides):
        before = {side: option.away_best(side) for side in (BUY, SELL)}
        option.away.pop(exchange, None)
        option.away[exchange] = sides
        moved = [side for side in (BUY, SELL) if option.away_best(-side) != before[-side]]
        if not option.halted and not option.pre_open:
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
            cprime.before_leg_order(option, order)
            auctions.come_back(option, order)

    def end_auction(self, option, reason):
        if not isinstance(option, Strategy):
            auctions.end(option, reason)
        elif option.auction.contra:
            cprime.end(option, reason)
        else:
            complex_auctions.end(option, reason)

    def halt(self, underlying):
        for option in [*self.options.values(), *self.strategies.values()]:
            if option.underlying == underlying and option.auction:
                self.end_auction(option, "halt")
        for option in self.options.values():
            if option.underlying != underlying or option.halted:
                continue
            for side in list(option.timers):
                for order in option.end_timer(side, "halt"):
                    order.managed = True  # so that the resume picks it up
            for quote in [order for order in option.book if order.kind == "quote"]:
                option.cancel(quote)
            opening.halt(option)
            option.halted = True

    def resume(self, underlying):
        for option in self.options.values():
            if option.underlying != underlying or not option.halted:
                continue
            option.halted = False
            if self.settings.opening == "rotation":
                opening.begin(option, self.venue.now)
            else:
                book.rebook_stale(option)
                for side in (BUY, SELL):
                    book.handle_again(option, book.managed(option, side))

    def force(self, underlying):
        options = [option for option in self.options.values() if option.underlying == underlying]
        if any(option.halted for option in options):
            self.refuse(underlying, "halted")
            return
        for option in options:
            if option.pre_open:
                opening.force(option)

    def settle(self):
        """What follows every command and every timer: options open, then resting complex orders trade."""
        for option in self.options.values():
            if option.pre_open:
                opening.try_to_open(option)
        complex_book.settle(self.strategies.values())

    def wait(self, milliseconds):
        until = self.venue.now + milliseconds
        while due := [(timer, option) for timer, option in self.running() if timer.due <= until]:
            timer, option = min(due, key=lambda pair: (pair[0].due, pair[0].started))
            self.venue.now = timer.due
            if timer is option.auction:
                self.end_auction(option, "timer")
            elif timer is option.pause:
                opening.start_rotation(option, self.options.values())
            elif timer is option.imbalance:
                opening.imbalance_expired(option)
            else:
                book.timer_expired(option, timer.side)
            self.settle()
        self.venue.now = until

    def running(self):
        """Every auction and timer, each with its option or strategy."""
        return [
            (timer, option)
            for option in [*self.options.values(), *self.strategies.values()]
            for timer in [option.auction, option.pause, option.imbalance, *option.timers.values()]
            if timer
        ]

    def show(self, option, sign):
        tops = [option.displayed_top(sign * side) for side in (BUY, SELL)]
        words = [f"{dollars(sign * top[0].displayed)}x{size_of(top)}" if top else "-" for top in tops]
        self.venue.say("bbo", *words)
