"""Nothing trades through an away or booked price, or past a customer, and nothing that could trade is left resting.

A bystander is an order that was booked at one price both before and after a command, so it was there all through it.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

from primebook.engine import commands, events
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, COMPLEX_AUCTIONS, OPENINGS, Context, Phase, Rule
from primebook.terms import Side
from support.leg_rules import could_leg, possible_nets

STOPPED = (Context.PRIME, Context.ISO_PRIME, Context.COMPLEX_PRIME)


class Resting(NamedTuple):
    key: tuple
    book: tuple
    side: Side
    price: int
    place: int
    customer: bool
    managed: bool


def key_of(party):
    return party.member, party.id, party.index


def other(side):
    return Side.SELL if side is Side.BUY else Side.BUY


def better(side, price, than):
    return price > than if side is Side.BUY else price < than


class PriorityAuditor:
    def __init__(self, limits):
        self.limits = limits
        self.seen = Counter()
        self._resting = set()
        self._away = defaultdict(dict)
        self._responses = set()

    def audit(self, exchange, command, happened):
        before, self._resting = self._resting, set(self._everything_booked(exchange))
        mover = self._follow_command(command, happened)
        self._before = {each.key: each for each in before}
        routed = any(isinstance(event, events.Routed) for event in happened)  # which can move an away price and back
        self._bystanders = [
            each for each in before & self._resting if each.key != mover and not (routed and each.managed)
        ]
        for event in happened:
            if isinstance(event, events.Routed):
                quotes = self._away[event.option, other(event.side)]
                quotes[event.exchange] = (event.price, quotes[event.exchange][1] - event.size)
            elif isinstance(event, events.Trade):
                self._check_trade(event)
            elif isinstance(event, events.ComplexTrade):
                self._check_complex_trade(exchange, event)
        self._check_auctions(exchange, mover)
        self._check_strategies(exchange)

    def _everything_booked(self, exchange):
        for book in [*exchange.options.values(), *exchange.strategies.values()]:
            for order in [] if book.is_pre_open else book.bids.orders() + book.offers.orders():
                where = ((book.id, book.is_complex), order.side.name, order.level.price, order.place)
                yield Resting(key_of(order.party()), *where, order.customer, order.managed)

    def _follow_command(self, command, happened):
        """Returns the order that came in, or came back."""
        if not any(isinstance(event, events.Accepted) for event in happened):
            return None
        match command:
            case commands.AwayQuote():
                self._away[command.option, Side.BUY][command.exchange] = (command.bid, command.bid_size)
                self._away[command.option, Side.SELL][command.exchange] = (command.offer, command.offer_size)
            case commands.Respond():
                self._responses.add((command.member, command.id, 0))
            case commands.NewOrder():
                return command.member, command.id, 0
            case commands.AwayReport():
                report = next(event for event in happened if isinstance(event, events.RouteReported))
                returns = report.returned and not any(isinstance(event, events.Cancelled) for event in happened)
                return key_of(report.party) if returns else None
        return None

    def _through_away(self, option, side, price):
        """Whether an order on `side` that traded at `price` could have done better away."""
        return any(size and better(side, price, away) for away, size in self._away[option, other(side)].values())

    def _check_trade(self, trade):
        maker, side = (trade.seller, Side.SELL) if trade.taker is Side.BUY else (trade.buyer, Side.BUY)
        self.seen[trade.context] += 1
        self.seen[trade.why.rule] += 1
        self.seen[trade.why.bound] += 1
        if trade.context in (*OPENINGS, Context.CROSS):
            assert not any(self._through_away(trade.option, each, trade.price) for each in Side), (
                "it is outside the ABBO"
            )
            for each in self._beside((trade.option, False)):
                assert not each.customer or better(each.side, trade.price, each.price), "a cross passes a customer"
            return
        taker_is_held = trade.context in (Context.BOOK, Context.LEGGED, Context.COMPLEX)
        if taker_is_held and trade.why.rule is not Rule.LOCKED_CUSTOMER:  # who is resting interest
            assert not self._through_away(trade.option, trade.taker, trade.price), "the taker trades through"
        was = self._before.get(key_of(maker))
        follows_away = key_of(maker) in self._responses or (was and was.managed) or trade.context is Context.COMPLEX
        if follows_away and trade.context not in STOPPED:
            assert not self._through_away(trade.option, side, trade.price), "the maker trades through"
        if trade.context in BETWEEN_COMPLEX_ORDERS:
            for each in self._beside((trade.option, False)):
                assert not better(each.side, each.price, trade.price), "a leg prints through a booked price"
        elif trade.why.rule is not Rule.SOLICITED:
            step = trade.why.stepped * (1 if side is Side.SELL else -1)
            self._check_turn((trade.option, False), side, trade.price - step, maker)
        else:
            for each in self._beside((trade.option, False), side):
                assert not each.customer or better(side, trade.price, each.price), "a solicited order passes a customer"

    def _check_turn(self, book, side, price, party):
        """Nobody on that side was owed the fill that `party` got."""
        was = self._before.get(key_of(party))
        for each in self._beside(book, side):
            assert not better(side, each.price, price), "a better price is passed over"
            if each.customer and each.price == price and each.key != key_of(party):
                assert party.origin == "customer", "a customer is passed over"
                assert was is None or was.place < each.place, "an earlier customer is passed over"

    def _beside(self, book, side=None):
        return [each for each in self._bystanders if each.book == book and side in (None, each.side)]

    def _check_complex_trade(self, exchange, trade):
        book = (trade.strategy, True)
        if trade.maker is not None:
            self.seen[trade.why.bound] += 1
            rank = (
                trade.price if trade.maker.kind == "contra" else self.limits[key_of(trade.maker)]
            )  # which it keeps, whatever price it trades at
            self._check_turn(book, other(trade.side), rank, trade.maker)
            self._check_customers_in_legs(exchange.strategies[trade.strategy], trade.leg_prices)
        # Responses and a contra are for the auction alone, and an agency order was stopped before any better bid came.
        if trade.taker.kind != "agency" and (trade.maker is None or key_of(trade.maker) not in self._responses):
            limit = self.limits[key_of(trade.taker)]
            for each in self._beside(book, trade.side):
                is_taker = each.key == key_of(trade.taker)
                assert is_taker or not better(trade.side, each.price, limit), "a taker jumps a better resting order"

    def _check_customers_in_legs(self, strategy, prices):
        legs = [(self._beside((leg.option.id, False)), price) for leg, price in zip(strategy.legs, prices)]
        if any(each.customer and each.price == price for resting, price in legs for each in resting):
            self.seen["a leg at a customer's price"] += 1
            assert any(all(each.price != price for each in resting) for resting, price in legs), "no leg is inside"

    def _check_auctions(self, exchange, mover):
        for each in self._resting:
            auction = exchange.book(*each.book).auction
            if each.key == mover and auction is not None and auction.kind not in COMPLEX_AUCTIONS:
                same_side = auction.agency.side.name is each.side
                assert not same_side or not better(each.side, each.price, auction.stop), "it rests above an auction"

    def _check_strategies(self, exchange):
        for strategy in exchange.strategies.values():
            if strategy.option_class.phase is Phase.HALTED or not strategy.is_open():
                continue
            bid, offer = strategy.bids.best_price(), strategy.offers.best_price()
            if bid >= offer:
                self.seen["crossed"] += 1
                assert not any(offer <= net <= bid for net in possible_nets(strategy)), "a crossed book could trade"
            for side in (strategy.bids, strategy.offers):
                assert not side.levels or not could_leg(strategy, side), "a resting order could leg in"
