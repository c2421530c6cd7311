"""An event's responses trade only in it, and none outlives it."""

from typing import NamedTuple

from primebook.engine import commands, events
from primebook.engine.terms import OPENINGS, Cause, Context
from support.market import best_of, key_of, parties_of

AUCTION, ROUTE_TIMER, IMBALANCE = "an auction", "a route timer", "an imbalance"


class Answered(NamedTuple):
    kind: str
    id: int


class Responses:
    ON = (events.Entered, events.AuctionStarted, events.AuctionEnded, events.Trade, events.Cancelled)

    def __init__(self, market):
        self.market = market
        self._answered = {}  # by the key of each response that is open
        self._auctions = set()  # those running
        # As the command in hand found them.
        self._imbalances = {}  # the event's id, by option
        self._timed = set()  # the keys of the interest on route timers

    def check_event(self, event):
        match event:
            case events.Entered() if isinstance(self.market.command, commands.Respond):
                self._enter(self.market.command)
            case events.AuctionStarted():
                self._auctions.add(event.id)
            case events.AuctionEnded():
                self._auctions.remove(event.id)
            case events.Trade():
                for party, side in parties_of(event):
                    if key_of(party) in self._answered:
                        self._check_fill(event, side, self._answered[key_of(party)])
            case events.Cancelled() if key_of(event.party) in self._answered and event.cause is not Cause.REQUESTED:
                self.market.seen[f"a response to {self._answered[key_of(event.party)].kind} expires"] += 1

    def check_books(self):
        exchange = self.market.exchange
        options = list(exchange.options.values())
        self._imbalances = {option.id: option.imbalance.id for option in options if option.imbalance}
        timers = [side.route_timer for option in options for side in (option.bids, option.offers) if side.route_timer]
        self._timed = {key_of(order.party()) for timer in timers for order in timer.orders.values()}
        for key, (kind, id) in list(self._answered.items()):
            if key[1] not in exchange.members[key[0]].orders:
                del self._answered[key]
            else:
                assert id in self._auctions or id in self._imbalances.values(), f"a response outlives {kind}"

    def _enter(self, command):
        if command.auction in self._auctions:
            answered = Answered(AUCTION, command.auction)
        elif command.auction:
            answered = Answered(ROUTE_TIMER, command.auction)
        else:  # the imbalance may have begun with this very command's timers
            answered = Answered(IMBALANCE, self.market.exchange.options[command.instrument].imbalance.id)
        self._answered[command.member, command.id, 0] = answered

    def _check_fill(self, trade, side, answered):
        self.market.seen[f"a response to {answered.kind} trades"] += 1
        if answered.kind == AUCTION:
            is_within = answered.id not in self._auctions and trade.context is not Context.LEGGED
        elif answered.kind == IMBALANCE:
            is_within = trade.context in OPENINGS and self._imbalances.get(trade.option) == answered.id
        else:
            far = [each for each in self.market.before.values() if each.book == (trade.option, False)]
            far = [each for each in far if each.side is not side]
            is_best = trade.price == best_of(side.opposite, *(each.price for each in far))
            is_within = is_best and any(each.key in self._timed and each.price == trade.price for each in far)
        assert is_within, f"a response trades outside {answered.kind}"
