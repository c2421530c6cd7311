"""Nobody pays more than an offer that was there, or goes unfilled beside one.

`priorities` holds an incoming order to the best of an open option's book. These are the other ways to a price.
"""

from collections import defaultdict

from primebook.engine import commands, events
from primebook.engine.settings import Opening
from primebook.engine.state.order import MISSING
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, Cause, Context, Kind
from primebook.terms import Origin, Side
from support.leg_rules import nets_within
from support.market import best_of, better, key_of, parties_of, reaches


class BestPrices:
    ON = (events.Opened, events.Trade, events.ComplexTrade, events.Cancelled, events.RouteTimerEnded)

    def __init__(self, market):
        self.market = market
        self._opened = {}  # the prices of the options that the command in hand has opened
        self._forced = set()  # classes
        self._may_have_moved_legs = False  # the command in hand, so far

    def check_event(self, event):
        match event:
            case events.ComplexTrade():
                self._check_net_price(event)
                return
            case events.Trade() if event.context in BETWEEN_COMPLEX_ORDERS:
                return
            case events.Opened():
                self._opened[event.option] = event.price
                self._check_opening_price(event)
            case events.Trade() if event.context is Context.BOOK and self._opened.get(event.option):
                self._check_leftover(event)
            case events.Cancelled() if event.cause in (Cause.UNFILLED, Cause.PRICE_PROTECTION) and not event.complex:
                self._check_unfilled(event)
        self._may_have_moved_legs = True

    def check_books(self):
        command = self.market.command
        self._opened, self._may_have_moved_legs = {}, False
        if isinstance(command, commands.ForceOpen):
            self._forced.add(command.underlying)
        elif isinstance(command, commands.Halt):
            self._forced.discard(command.underlying)

    def _check_opening_price(self, opened):
        """It lies within the largest valid-width quote, and only a forced option opens without one."""
        market = self.market
        if any(isinstance(event, events.Accepted | events.Entered | events.Replaced) for event in market.to_come):
            return  # the quotes may have been replaced since
        option_class = market.exchange.options[opened.option].option_class
        quotes = list(self._quotes_at_opening(opened.option, option_class.settings.valid_width))
        if not quotes:
            is_forced = option_class.underlying in self._forced or isinstance(market.command, commands.ForceOpen)
            assert is_forced or option_class.settings.opening is Opening.NONE, "it opens without a quote"
        elif opened.size:
            largest = [(bid, offer) for size, bid, offer in quotes if size == max(quotes)[0]]
            assert any(bid <= opened.price <= offer for bid, offer in largest), "it opens outside the largest quote"
            market.seen["an opening among several quotes"] += len(quotes) > 1

    def _quotes_at_opening(self, option, valid_width):
        """Yield the size, the bid and the offer of each. A side had what is left of it, and what has gone since."""
        market, sizes = self.market, defaultdict(int)
        book = market.exchange.options[option]
        for order in book.bids.orders() + book.offers.orders():
            sizes[key_of(order.party())] += order.left if order.kind is Kind.QUOTE else 0
        for event in market.to_come:
            parties = [event.buyer, event.seller] if isinstance(event, events.Trade) else []
            for party in [event.party] if isinstance(event, events.Cancelled) else parties:
                if party.kind is Kind.QUOTE and market.terms[key_of(party)].book == (option, False):
                    sizes[key_of(party)] += event.size
        sides = {
            (key[0], market.terms[key].side): (size, market.terms[key].limit) for key, size in sizes.items() if size
        }
        for (member, side), (bid_size, bid) in sides.items():
            if side is Side.BUY and (member, Side.SELL) in sides:
                offer_size, offer = sides[member, Side.SELL]
                if offer - bid <= valid_width:
                    yield min(bid_size, offer_size), bid, offer

    def _check_leftover(self, trade):
        """A customer pays no more than the opening price, or else than any offer that the opening left."""
        market, book = self.market, (trade.option, False)
        later = [each for each in market.to_come if isinstance(each, events.Trade)]
        left = {*market.after, *(key_of(party) for each in later for party, _ in parties_of(each))}
        for party, side in parties_of(trade):
            if party.origin is not Origin.CUSTOMER:
                continue
            market.seen["a customer's leftover trades"] += 1
            floor = best_of(side, self._opened[trade.option], market.away(trade.option, side))
            for offer in (market.terms[key] for key in left):
                if (offer.book, offer.side) == (book, side.opposite):
                    most = best_of(side, floor, offer.limit)
                    assert reaches(side, most, trade.price), "a customer pays more than an offer that was there"

    def _check_unfilled(self, cancelled):
        market, side = self.market, cancelled.side
        terms = market.terms[key_of(cancelled.party)]
        if terms.is_response or cancelled.party.kind in (Kind.AGENCY, Kind.CONTRA):
            return
        if any(isinstance(event, events.Routed) for event in market.to_come):
            return  # an offer may have been managed, out of reach, until then
        market.seen["a leftover is cancelled"] += cancelled.instrument in self._opened
        for each in market.after.values():
            was = market.before.get(each.key)
            if (each.book, each.side) != (terms.book, side.opposite) or was is None or was.managed or each.managed:
                continue
            opening_price = self._opened.get(cancelled.instrument)
            if opening_price is not None and (not opening_price or better(each.side, each.price, opening_price)):
                continue  # an offer that is priced through the opening's range enters after every bid
            away = None if terms.iso else market.away(cancelled.instrument, each.side)
            limit = best_of(each.side, terms.limit, cancelled.shortfall.protection, away)
            assert not reaches(side, limit, each.price), "it is cancelled beside an offer that was there"

    def _check_net_price(self, trade):
        """No offer on the strategy's book had leg prices at a better net price."""
        market = self.market
        if self._may_have_moved_legs or not isinstance(market.command, commands.ComplexOrder | commands.Tick):
            return
        if trade.why is not None and trade.why.stepped:
            return
        for each in market.bystanders((trade.strategy, True), trade.side.opposite):
            if better(each.side, each.price, trade.price):
                market.seen["an offer is moved to a net price"] += 1
                legs = market.exchange.strategies[trade.strategy].legs
                nets = nets_within(tuple((leg.ratio, *self._leg_market_before(leg.option.id)) for leg in legs))
                cheaper = [net for net in nets if better(each.side, net, trade.price)]
                assert not any(reaches(each.side, each.price, net) for net in cheaper), "a better net price is passed"

    def _leg_market_before(self, option):
        """Return an option's `leg_rules.leg_market`, as the command found it."""
        booked = [each for each in self.market.before.values() if each.book == (option, False)]
        bid = max((each.price for each in booked if each.side is Side.BUY), default=-MISSING)
        offer = min((each.price for each in booked if each.side is Side.SELL), default=MISSING)
        low = best_of(Side.BUY, 1, bid, self.market.away(option, Side.BUY))
        high = best_of(Side.SELL, offer, self.market.away(option, Side.SELL))
        return low, high, bid, offer, frozenset(each.price for each in booked if each.customer)
