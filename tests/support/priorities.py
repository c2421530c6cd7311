"""Nobody passes a better price or a customer, and nothing that could trade is left resting."""

from primebook.engine import events
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, OPENINGS, AuctionKind, Context, Kind, Phase, Rule
from primebook.terms import Origin, Side
from support.leg_rules import could_leg, possible_nets
from support.market import better, key_of, parties_of, reaches


class Priorities:
    ON = (events.Trade, events.ComplexTrade)

    def __init__(self, market):
        self.market = market
        self.seen = market.seen

    def check_event(self, trade):
        if isinstance(trade, events.Trade):
            self._check_trade(trade)
            return
        if trade.maker is not None:
            self._check_complex_maker(trade)
            self._check_customers_in_legs(self.market.exchange.strategies[trade.strategy], trade.leg_prices)
        if trade.taker.kind is not Kind.AGENCY:  # which was stopped before any better bid came
            self._check_complex_taker(trade)

    def check_books(self):
        self._check_arrival()
        self._check_strategies()

    def _check_trade(self, trade):
        book, (_, (maker, side)) = (trade.option, False), parties_of(trade)
        self.seen.update((trade.context, trade.why.rule, trade.why.bound))
        if trade.context in OPENINGS:
            self._check_opening(trade)
        elif trade.context is Context.CROSS:
            for each in self.market.bystanders(book):
                self.seen["a cross beside a booked order"] += 1
                assert not better(each.side, each.price, trade.price), "a cross prints through a booked price"
                assert not (each.customer and each.price == trade.price), "a cross passes a customer"
        elif trade.context in BETWEEN_COMPLEX_ORDERS:
            for each in self.market.bystanders(book):
                assert not better(each.side, each.price, trade.price), "a leg prints through a booked price"
        elif trade.why.rule is Rule.SOLICITED:
            for each in self.market.bystanders(book, side):
                assert not each.customer or better(side, trade.price, each.price), "a solicited order passes a customer"
        else:
            price = trade.price - trade.why.stepped * (1 if side is Side.SELL else -1)
            for each in self.market.bystanders(book, side):
                assert not better(side, each.price, price), "a better price is passed over"
                if each.price == price:
                    self._check_turn(maker, each)

    def _check_turn(self, party, resting):
        """`party` has been filled at a price at which `resting` is left."""
        if resting.customer and resting.key != key_of(party):
            was = self.market.before.get(key_of(party))
            assert party.origin is Origin.CUSTOMER, "a customer is passed over"
            assert was is None or was.place < resting.place, "an earlier customer is passed over"

    def _check_opening(self, trade):
        """A customer that is left has not been passed by a professional with the same limit."""
        market = self.market
        for party, side in parties_of(trade):
            limit = market.terms[key_of(party)].limit
            for each in market.before.values():
                is_left = each.key in market.after and each.place == market.after[each.key].place
                if is_left and (each.book, each.side, each.price) == ((trade.option, False), side, limit):
                    self._check_turn(party, each)

    def _check_complex_maker(self, trade):
        """All the offers that reach a net price share it, whatever their own prices."""
        side = trade.side.opposite
        self.seen[trade.why.bound] += 1
        for each in [] if trade.why.stepped else self.market.bystanders((trade.strategy, True), side):
            if reaches(side, each.price, trade.price):
                if each.price != self.market.terms[key_of(trade.maker)].limit and trade.maker.origin is Origin.CUSTOMER:
                    self.seen["a customer shares a net price with another limit"] += 1
                self._check_turn(trade.maker, each)

    def _check_complex_taker(self, trade):
        limit = self.market.terms[key_of(trade.taker)].limit
        is_locked_customer = trade.why is not None and trade.why.rule is Rule.LOCKED_CUSTOMER
        for each in self.market.bystanders((trade.strategy, True), trade.side):
            if each.key != key_of(trade.taker) and not is_locked_customer:
                assert not better(trade.side, each.price, limit), "a taker jumps a better resting order"
                if each.price == limit:
                    self.seen["a taker beside an order with its limit"] += 1
                    self._check_turn(trade.taker, each)

    def _check_customers_in_legs(self, strategy, prices):
        legs = [(self.market.bystanders((leg.option.id, False)), price) for leg, price in zip(strategy.legs, prices)]
        if any(each.customer and each.price == price for resting, price in legs for each in resting):
            self.seen["a leg at a customer's price"] += 1
            assert any(all(each.price != price for each in resting) for resting, price in legs), "no leg is inside"

    def _check_arrival(self):
        """An order that comes to rest on the agency's side leaves the auction no price that would pass it."""
        arrival = self.market.after.get(self.market.mover)
        book = None if arrival is None else self.market.exchange.book(*arrival.book)
        auction = None if book is None else book.auction
        if auction is None or auction.kind is AuctionKind.COMPLEX or auction.agency.side.name is not arrival.side:
            return
        self.seen["an order rests beside a cPRIME" if book.is_complex else "an order rests beside an auction"] += 1
        assert not better(arrival.side, arrival.price, auction.stop), "it rests above an auction"
        if book.is_complex and auction.responses.levels:
            response = auction.responses.best_price()
            nets = [net for net in possible_nets(book) if reaches(arrival.side.opposite, response, net)]
            assert not any(reaches(arrival.side, arrival.price, net) for net in nets), "it rests above a response"

    def _check_strategies(self):
        for strategy in self.market.exchange.strategies.values():
            if not strategy.bids.levels and not strategy.offers.levels:
                continue
            if strategy.option_class.phase is Phase.HALTED or not strategy.is_open():
                continue
            bid, offer = strategy.bids.best_price(), strategy.offers.best_price()
            if bid >= offer:
                self.seen["crossed"] += 1
                assert not any(offer <= net <= bid for net in possible_nets(strategy)), "a crossed book could trade"
            for side in (strategy.bids, strategy.offers):
                assert not side.levels or not could_leg(strategy, side), "a resting order could leg in"
