"""No order trades, routes or is booked beyond its protection limit, which is worked out here from the market it met."""

from dataclasses import dataclass

from primebook.engine import commands, events
from primebook.engine.state.ticks import next_above, next_below
from primebook.engine.terms import Cause
from primebook.terms import Origin, Side
from support.market import best_of, better, book_of, key_of, parties_of, reaches


@dataclass
class Protection:
    ticks: int
    total: int  # the order's size, which tells whether a replace enters anew
    limit: int | None


class ProtectionLimits:
    ON = (
        events.Accepted,
        events.Entered,
        events.Replaced,
        events.Opened,
        events.Trade,
        events.ComplexTrade,
        events.Routed,
        events.Cancelled,
    )

    def __init__(self, market):
        self.market = market
        self._orders = {}  # by key
        self._displayed = {}  # the MBBO by option and side, as the command in hand found it

    def check_event(self, event):
        match event:
            case events.Accepted() | events.Entered() | events.Replaced():
                self._enter(self.market.command)
            case events.Opened():
                self._measure_from_opening(event)
            case events.Routed():
                self._check(key_of(event.party), event.price, "routes")
            case events.Cancelled() if key_of(event.party) in self._orders:
                self._orders[key_of(event.party)].total -= event.size
                if event.cause is Cause.PRICE_PROTECTION:
                    self.market.seen["a complex order is protected" if event.complex else "an order is protected"] += 1
            case events.Trade() | events.ComplexTrade():
                for party, _ in parties_of(event):
                    if self.market.terms[key_of(party)].book == book_of(event):
                        self._check(key_of(party), event.price, "trades")

    def check_books(self):
        exchange = self.market.exchange
        for key in self._orders.keys() & self.market.after.keys():
            each = self.market.after[key]
            book = exchange.book(*each.book)
            if book.option_class.phase == "open" and (book.is_open() if book.is_complex else not each.waiting):
                self._check(key, each.price, "is booked")
        self._displayed = {
            (option.id, side.name): side.published_price
            for option in exchange.options.values()
            for side in (option.bids, option.offers)
            if side.published_size
        }

    def _check(self, key, price, does):
        if key in self._orders:
            assert reaches(self.market.terms[key].side, self._orders[key].limit, price), f"it {does} beyond protection"

    def _enter(self, command):
        if isinstance(command, commands.NewOrder | commands.ComplexOrder) and command.origin is not Origin.MM:
            is_complex = isinstance(command, commands.ComplexOrder)
            book = self.market.exchange.book(command.strategy if is_complex else command.option, is_complex)
            ticks = command.protection_ticks
            ticks = book.option_class.settings.protection_ticks if ticks is None else ticks
            if ticks is not None:
                limit = None if command.iso else self._on_arrival(book, command.side, ticks)
                self._orders[command.member, command.id, 0] = Protection(ticks, command.size, limit)
        elif isinstance(command, commands.Replace) and (key := (command.member, command.target, 0)) in self._orders:
            protection, terms = self._orders[key], self.market.terms[key]
            if not terms.iso and (command.limit != terms.limit or command.size > protection.total):
                book = self.market.exchange.book(*terms.book)
                protection.limit = self._on_arrival(book, terms.side, protection.ticks)
            protection.total = command.size

    def _on_arrival(self, book, side, ticks):
        if book.is_complex:
            legs = [(leg, side if leg.ratio > 0 else side.opposite) for leg in book.legs]
            limits = [self._on_arrival(leg.option, leg_side, ticks) for leg, leg_side in legs]
            return None if None in limits else sum(leg.ratio * limit for leg, limit in zip(book.legs, limits))
        near, far = (
            best_of(each, self._displayed.get((book.id, each)), self.market.away(book.id, each))
            for each in (side, side.opposite)
        )
        if near is not None and far is not None and better(side, near, far):
            far = self._displayed.get((book.id, side.opposite))
        return None if far is None else _beyond(book, side, far, ticks)

    def _measure_from_opening(self, opened):
        book = self.market.exchange.options[opened.option]
        for key, protection in list(self._orders.items()):
            terms = self.market.terms[key]
            if terms.book != (opened.option, False) or protection.limit is not None:
                continue
            if opened.size:
                protection.limit = _beyond(book, terms.side, opened.price, protection.ticks)
                self.market.seen["protection is measured from an opening"] += key in self.market.before
            else:  # it measures from the range, which only a model knows
                del self._orders[key]


def _beyond(option, side, price, count):
    """Return the valid price that is `count` further from a buyer's or a seller's side, or else the lowest."""
    ticks = option.option_class.ticks
    for _ in range(count):
        price = next_above(ticks, price) if side is Side.BUY else next_below(ticks, price) or next_above(ticks, 0)
    return price
