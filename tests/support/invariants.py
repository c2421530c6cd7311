"""What must hold after every command, checked from the commands and events alone."""

from collections import Counter

from engine import commands, events
from engine.terms import AuctionKind, Kind, Side


class Auditor:
    def __init__(self):
        self.totals = {}  # by member and id
        self.limits = {}
        self.done = Counter()
        self.filled = Counter()
        self.holders = {}
        self.agencies = {}
        self.seen = Counter()

    def audit(self, exchange, command, happened):
        if not any(isinstance(event, events.Rejected) for event in happened):
            self._enter(command)
        for event in happened:
            self.seen[type(event)] += 1
            self._follow(event)
        self._check_contracts(exchange)
        self._check_agencies(happened)
        for option in exchange.options.values():
            assert option.bids.best_price() < option.offers.best_price(), "the book is locked or crossed"
            assert option.bids.displayed() < option.offers.displayed(), "the MBBO is locked or crossed"

    def _enter(self, command):
        match command:
            case commands.NewOrder():
                self._note(command.member, command.id, command.size, command.limit)
            case commands.Respond():
                self._note(command.member, command.id, command.size, command.price)
            case commands.PairedOrder():
                self._note(command.member, command.id, command.size, command.price)
                self._note(command.member, command.contra_id, command.size, command.auto_match_limit)
            case commands.Replace() if command.size > self.done[command.member, command.target] - self._returned(
                command
            ):
                self._note(command.member, command.target, command.size + self._returned(command), command.limit)
            case commands.Quotes():
                for index, (_, _, price, _) in enumerate(command.entries):
                    self.limits[command.member, command.id, index] = price

    def _returned(self, command):
        """Contracts cancelled on their way back come off the total that a replace names."""
        return self.done[command.member, command.target] - self.filled[command.member, command.target]

    def _note(self, member, id, size, limit):
        self.totals[member, id] = size
        self.limits[member, id, 0] = limit

    def _follow(self, event):
        match event:
            case events.Trade():
                self._fill(event.buyer, Side.BUY, event.size, event.price)
                self._fill(event.seller, Side.SELL, event.size, event.price)
            case events.RouteReported() if event.filled:
                self._fill(event.party, event.side, event.filled, event.price)
            case events.Cancelled():
                self.done[event.party.member, event.party.id] += event.size
            case events.AuctionStarted():
                assert event.instrument not in self.holders.values(), "an option is in two auctions"
                self.holders[event.id] = event.instrument
                self.agencies[event.id] = event
            case events.AuctionEnded():
                del self.holders[event.id]

    def _fill(self, party, side, size, price):
        limit = self.limits[party.member, party.id, party.index]
        assert size > 0
        assert limit is None or (price <= limit if side is Side.BUY else price >= limit), "a fill breaks a limit"
        if party.kind is not Kind.QUOTE:
            self.done[party.member, party.id] += size
            self.filled[party.member, party.id] += size

    def _check_contracts(self, exchange):
        for (member, id), total in self.totals.items():
            order = exchange.members[member].orders.get(id)
            assert self.done[member, id] + (order.left + order.away if order else 0) == total, "contracts went astray"

    def _check_agencies(self, happened):
        for event in happened:
            if isinstance(event, events.AuctionEnded):
                key = (event.agency.member, event.agency.id)
                all_or_none = self.agencies[event.id].kind is AuctionKind.SOLICITATION
                assert self.filled[key] in (self.totals[key], 0 if all_or_none else None), "an agency order is short"
