"""What the invariants know of a market. It follows commands, events and the books, and applies no trading rule."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import NamedTuple

from primebook.engine import commands, events
from primebook.terms import Origin, Side

PUBLIC = (Origin.CUSTOMER, Origin.PRO_CUSTOMER)


@dataclass
class Terms:
    """Of an order, a response or a quote side, as its member sent them."""

    book: tuple
    side: Side
    limit: int | None
    origin: Origin
    iso: bool = False  # until its option reopens
    is_response: bool = False


class Resting(NamedTuple):
    key: tuple
    book: tuple
    side: Side
    price: int
    place: int
    customer: bool
    managed: bool
    waiting: bool  # in pre-open


def key_of(party):
    return party.member, party.id, party.index


def better(side, price, than):
    return price > than if side is Side.BUY else price < than


def reaches(side, limit, price):
    return limit is None or not better(side, price, limit)


def best_of(side, *prices):
    """Return the highest bid or the lowest offer, of those that are not None."""
    return (max if side is Side.BUY else min)((price for price in prices if price is not None), default=None)


class Market:
    """A bystander is an order that was booked at one price before and after a command, and so all through it."""

    def __init__(self, exchange):
        self.exchange = exchange  # as the command in hand has left it
        self.seen = Counter()  # the cases that the invariants have met
        self.terms = {}  # by key
        self.before = {}  # what was booked, by key
        self.after = {}
        self.command = None
        self.mover = None  # the order that came in, or came back
        self.to_come = []  # the command's events, from the one in hand
        self._away = defaultdict(dict)
        self._firms = {}
        self._has_routed = False

    def begin(self, command, happened):
        self.command = command
        self.before, self.after = self.after, {each.key: each for each in self._everything_booked()}
        self.mover = _mover(command, happened)
        self._has_routed = any(isinstance(event, events.Routed) for event in happened)
        if isinstance(command, commands.JoinFirm):
            self._firms[command.member] = command.firm

    def follow(self, event):
        if isinstance(event, events.Accepted | events.Entered | events.Replaced):
            self._enter(self.command)
        elif isinstance(event, events.Routed):
            quotes = self._away[event.option, event.side.opposite]
            quotes[event.exchange] = (event.price, quotes[event.exchange][1] - event.size)
        elif isinstance(event, events.Opened):
            for terms in self.terms.values():
                terms.iso = terms.iso and terms.book != (event.option, False)

    def firm_of(self, member):
        return self._firms.get(member) or member

    def away(self, option, side):
        """Return one side of the ABBO, or None."""
        return best_of(side, *(price for price, size in self._away[option, side].values() if size))

    def is_through_away(self, option, side, price):
        """Whether an order on `side` that traded at `price` could have done better away."""
        return not reaches(side, self.away(option, side.opposite), price)

    def bystanders(self, book, side=None):
        """Routing can move an away price and back, and managed interest with it."""
        return [
            each
            for each in self.before.values()
            if each.book == book and side in (None, each.side) and each == self.after.get(each.key)
            if each.key != self.mover and not each.waiting and not (self._has_routed and each.managed)
        ]

    def _everything_booked(self):
        for book in [*self.exchange.options.values(), *self.exchange.strategies.values()]:
            for side in (book.bids, book.offers):
                for order in side.orders() if side.levels else ():
                    where = ((book.id, book.is_complex), side.name, order.level.price, order.place)
                    key = (order.member.name, order.id, order.index)
                    yield Resting(key, *where, order.customer, order.managed, book.is_pre_open)

    def _enter(self, command):
        key = (command.member, command.id, 0)
        match command:
            case commands.NewOrder():
                book = (command.option, False)
                self.terms[key] = Terms(book, command.side, command.limit, command.origin, iso=command.iso)
            case commands.ComplexOrder():
                self.terms[key] = Terms((command.strategy, True), command.side, command.limit, command.origin)
            case commands.Respond():
                book = (command.instrument, command.complex)
                self.terms[key] = Terms(book, command.side, command.price, command.origin, is_response=True)
            case commands.PairedOrder():
                book, contra = (command.option, command.complex), (command.member, command.contra_id, 0)
                self.terms[key] = Terms(book, command.side, command.price, command.origin, iso=command.iso)
                self.terms[contra] = Terms(book, command.side.opposite, None, command.contra_origin)
            case commands.Replace():
                self.terms[command.member, command.target, 0].limit = command.limit
            case commands.Quotes():
                for index, entry in enumerate(command.entries):
                    terms = Terms((entry.option, False), entry.side, entry.price, Origin.MM)
                    self.terms[command.member, command.id, index] = terms
            case commands.AwayQuote():
                self._away[command.option, Side.BUY][command.exchange] = (command.bid, command.bid_size)
                self._away[command.option, Side.SELL][command.exchange] = (command.offer, command.offer_size)


def _mover(command, happened):
    if not any(isinstance(event, events.Accepted | events.Entered | events.Replaced) for event in happened):
        return None
    if isinstance(command, commands.NewOrder | commands.ComplexOrder):
        return command.member, command.id, 0
    if isinstance(command, commands.AwayReport):
        report = next(event for event in happened if isinstance(event, events.RouteReported))
        returns = report.returned and not any(isinstance(event, events.Cancelled) for event in happened)
        return key_of(report.party) if returns else None
    return None


def parties_of(trade):
    """Return the taker and then the maker, each with its side. An order that legs in has no maker."""
    if isinstance(trade, events.ComplexTrade):
        both = [(trade.taker, trade.side), (trade.maker, trade.side.opposite)]
        return both if trade.maker is not None else both[:1]
    both = [(trade.buyer, Side.BUY), (trade.seller, Side.SELL)]
    return both if trade.taker is Side.BUY else both[::-1]


def book_of(trade):
    return (trade.strategy, True) if isinstance(trade, events.ComplexTrade) else (trade.option, False)
