"""What must hold after every command, checked from the commands and events alone."""

from collections import Counter

from primebook.engine import commands, events
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, COMPLEX_AUCTIONS, OPENINGS, AuctionKind, Context, Kind
from primebook.terms import Side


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
        for position, event in enumerate(happened):
            self.seen[type(event)] += 1
            self._follow(exchange, event)
            if isinstance(event, events.ComplexTrade):
                check_legs(exchange.strategies[event.strategy], event, happened[position + 1 :])
        self._check_contracts(exchange)
        self._check_agencies(happened)
        check_day_rules(exchange, happened)
        held = {option: auction for auction, options in self.holders.items() for option in options}
        assert held == {option.id: option.holder.id for option in exchange.options.values() if option.holder}
        for option in exchange.options.values():
            assert option.is_pre_open or option.bids.best_price() < option.offers.best_price(), (
                "the book is locked or crossed"
            )
            assert option.bids.displayed() < option.offers.displayed(), "the MBBO is locked or crossed"

    def _enter(self, command):
        match command:
            case commands.NewOrder() | commands.ComplexOrder():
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
                for index, price in enumerate(entry.price for entry in command.entries):
                    self.limits[command.member, command.id, index] = price

    def _returned(self, command):
        """Contracts cancelled on their way back come off the total that a replace names."""
        return self.done[command.member, command.target] - self.filled[command.member, command.target]

    def _note(self, member, id, size, limit):
        self.totals[member, id] = size
        self.limits[member, id, 0] = limit

    def _follow(self, exchange, event):
        match event:
            case events.Trade() if event.context not in BETWEEN_COMPLEX_ORDERS:
                for party, side in ((event.buyer, Side.BUY), (event.seller, Side.SELL)):
                    if event.context is not Context.LEGGED or side is not event.taker:
                        self._fill(party, side, event.size, event.price)
            case events.ComplexTrade():
                self._fill(event.taker, event.side, event.size, event.price)
                if event.maker is not None:
                    self._fill(event.maker, Side.SELL if event.side is Side.BUY else Side.BUY, event.size, event.price)
            case events.RouteReported() if event.filled:
                self._fill(event.party, event.side, event.filled, event.price)
            case events.Cancelled():
                self.done[event.party.member, event.party.id] += event.size
            case events.AuctionStarted():
                book = exchange.book(event.instrument, event.kind in COMPLEX_AUCTIONS)
                held = {leg.option.id for leg in book.legs} if book.is_complex else {book.id}
                assert not any(held & others for others in self.holders.values()), "an option is in two auctions"
                self.holders[event.id] = held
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
            if isinstance(event, events.AuctionEnded) and self.agencies[event.id].kind is not AuctionKind.COMPLEX:
                key = (event.agency.member, event.agency.id)
                all_or_none = self.agencies[event.id].kind is AuctionKind.SOLICITATION
                assert self.filled[key] in (self.totals[key], 0 if all_or_none else None), "an agency order is short"


def check_legs(strategy, trade, following):
    """The trades that follow a complex one keep its ratios, and add up to its net price."""
    bought, paid, sign = Counter(), 0, 1 if trade.side is Side.BUY else -1
    for leg in following:
        if not isinstance(leg, events.Trade) or leg.context not in (*BETWEEN_COMPLEX_ORDERS, Context.LEGGED):
            break
        way = 1 if leg.taker is Side.BUY else -1
        assert (leg.buyer if way > 0 else leg.seller) == trade.taker
        assert leg.price > 0
        bought[leg.option] += way * leg.size
        paid += way * leg.size * leg.price
    assert bought == {option: sign * ratio * trade.size for option, ratio in strategy.definition()}
    assert paid == sign * trade.price * trade.size


def check_day_rules(exchange, happened):
    """Pre-open trades and shows nothing, an opening has one price, and nothing rests where it may not."""
    opened = {event.option: event for event in happened if isinstance(event, events.Opened)}
    volumes = Counter()
    for trade in (event for event in happened if isinstance(event, events.Trade)):
        assert not exchange.options[trade.option].is_pre_open, "it trades in pre-open"
        if trade.context in OPENINGS:
            assert trade.price == opened[trade.option].price, "an opening has two prices"
            volumes[trade.option] += trade.size
    assert volumes == {option: event.size for option, event in opened.items() if event.size}
    for option in exchange.options.values():
        for side in (option.bids, option.offers):
            assert not (option.is_pre_open and side.published_size), "it is displayed in pre-open"
            for order in [] if option.is_pre_open else side.orders():
                assert side.reaches(order.protection, order.level.price), "it is booked beyond its protection"
                assert order.time_in_force != "opg", "it outlives the opening"
