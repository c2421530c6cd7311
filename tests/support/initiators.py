"""Whoever starts an auction gains no more by it than the rules give.

It keeps to its share at the stop, passes no customer's response, and neither ends an auction nor holds its legs with an
order that could not trade.
"""

from dataclasses import dataclass, field

from primebook.engine import commands, events
from primebook.engine.terms import COMPLEX_AUCTIONS, AuctionKind, Cause, Ending
from primebook.terms import Origin
from support.market import PUBLIC, best_of, book_of, key_of, parties_of, reaches


@dataclass
class Running:
    started: events.AuctionStarted
    has_last_priority: bool
    responses: dict = field(default_factory=dict)  # the price at which each was entered, by key

    @property
    def book(self):
        return self.started.instrument, self.started.kind in COMPLEX_AUCTIONS


class Initiators:
    ON = (events.AuctionStarted, events.Entered, events.AuctionEnded)

    def __init__(self, market):
        self.market = market
        self._auctions = {}

    def check_event(self, event):
        command = self.market.command
        match event:
            case events.AuctionStarted():
                self._auctions[event.id] = Running(event, getattr(command, "last_priority", False))
                if event.kind is AuctionKind.COMPLEX:
                    self._check_could_trade(event, command.limit)
            case events.Entered() if isinstance(command, commands.Respond) and command.auction in self._auctions:
                auction = self._auctions[command.auction]
                auction.responses[command.member, command.id, 0] = self._entered_at(auction, command.price)
            case events.AuctionEnded():
                self._check_allocation(self._auctions.pop(event.id))
                if event.ending is Ending.THROUGH_STOP:
                    self._check_ending(event.ended_by)

    def _entered_at(self, auction, price):
        (instrument, is_complex), side = auction.book, auction.started.side
        if is_complex:
            return price
        return best_of(side.opposite, best_of(side, price, self.market.away(instrument, side)), auction.started.price)

    def _check_could_trade(self, started, limit):
        strategy, net = self.market.exchange.strategies[started.instrument], 0
        for leg in strategy.legs:
            near = leg.taken_by(strategy.side(started.side)).opposite()
            if near.national() == near.missing:
                return
            net += leg.ratio * near.national()
        self.market.seen["a Complex Auction with every leg priced"] += 1
        assert reaches(started.side, limit, net), "an auction that could not trade holds its legs"

    def _check_ending(self, party):
        """An order that would print above the auction has gone on to trade, rest or route."""
        self.market.seen[Ending.THROUGH_STOP] += 1
        for event in self.market.to_come:
            if isinstance(event, events.Routed) and key_of(event.party) == key_of(party):
                return
            if isinstance(event, events.Cancelled) and key_of(event.party) == key_of(party):
                assert event.cause not in (Cause.UNFILLED, Cause.PRICE_PROTECTION), "an idle order ends an auction"

    def _check_allocation(self, auction):
        market, started = self.market, auction.started
        trades = [each for each in market.to_come if isinstance(each, events.Trade | events.ComplexTrade)]
        fills = [  # of the agency order, but for those that were moved a step for a resting customer
            (parties[1][0], trade.price, trade.size)
            for trade in trades
            if trade.auction == started.id and book_of(trade) == auction.book and len(parties := parties_of(trade)) == 2
            if key_of(parties[0][0]) == key_of(started.agency) and not trade.why.stepped
        ]
        cancelled = [each for each in market.to_come if isinstance(each, events.Cancelled)]
        unfilled = {
            key: auction.responses[key] for each in cancelled if (key := key_of(each.party)) in auction.responses
        }
        if started.kind is not AuctionKind.SOLICITATION:  # whose responses are raised as it ends
            self._check_customers(started.side, fills, unfilled)
        if started.kind not in (AuctionKind.SOLICITATION, AuctionKind.COMPLEX):
            booked = market.bystanders(auction.book, started.side.opposite)
            unfilled |= {each.key: each.price for each in booked if reaches(started.side, started.price, each.price)}
            self._check_share(auction, fills, unfilled)

    def _check_customers(self, side, fills, unfilled):
        for key, price in unfilled.items():
            if self.market.terms[key].origin is Origin.CUSTOMER:
                for party in (party for party, paid, _ in fills if reaches(side, paid, price)):
                    self.market.seen["a customer's response is left"] += 1
                    assert party.origin is Origin.CUSTOMER, "a customer's response is passed over"

    def _check_share(self, auction, fills, unfilled):
        market, started = self.market, auction.started
        firm = market.firm_of(started.agency.member)

        def is_own(key):
            return market.firm_of(key[0]) == firm and market.terms[key].origin not in PUBLIC

        rivals = [key for key in unfilled if not is_own(key)]
        at_stop = [(party, size) for party, price, size in fills if price == started.price]
        if not rivals or not at_stop:
            return
        taken = sum(size for party, size in at_stop if party.kind == "contra" or is_own(key_of(party)))
        counted = [key for key in rivals if unfilled[key] == started.price and market.terms[key].origin != "customer"]
        settings = market.exchange.book(*auction.book).option_class.settings
        is_contested = len({market.firm_of(key[0]) for key in counted}) > 1
        percent = settings.percent if is_contested else max(settings.percent, settings.sole_percent)
        share = 0 if auction.has_last_priority else max(1, (started.size * percent + 50) // 100)
        assert taken <= share, "the initiator takes more than its share"
        market.seen["a rival is left at the stop"] += 1
        if any(is_own(key) and key[0] != started.agency.member for key in unfilled):
            market.seen["another MPID of the initiator is left at the stop"] += 1
