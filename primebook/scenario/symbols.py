"""A scenario's names, and the numbers and MPIDs by which the venue knows them."""

from collections.abc import Callable
from typing import NamedTuple

from primebook.engine.events import Party
from primebook.engine.terms import Kind
from primebook.terms import Side

QUOTE = ".quote"
CONTRA = ".contra"
_DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"


class Aliases:
    """Stand-ins that fit the wire, for names that may be any text."""

    def __init__(self, spell: Callable[[int, str], str]) -> None:
        self.names: dict[str, str] = {}  # by alias
        self._aliases: dict[str, str] = {}
        self._spell = spell

    def of(self, name: str) -> str:
        if name not in self._aliases:
            self._aliases[name] = alias = self._spell(len(self._aliases), name)
            self.names[alias] = name
        return self._aliases[name]


def _mpid(number: int, name: str) -> str:
    return "".join(_DIGITS[number // 36**place % 36] for place in (3, 2, 1, 0))


class Instrument(NamedTuple):
    """A strategy that was declared as the reverse of its canonical form is `flipped`."""

    id: int
    complex: bool = False
    flipped: bool = False

    def side(self, side: Side) -> Side:
        """From the scenario's terms to the venue's, or back."""
        return Side.BUY if (side == Side.BUY) != self.flipped else Side.SELL

    def price(self, price: int) -> int:
        return -price if self.flipped else price


NO_STRATEGY = Instrument(2**32 - 1, complex=True)  # for a name whose declaration was rejected


class SymbolTable:
    def __init__(self) -> None:
        self.members = Aliases(_mpid)
        self.classes = Aliases("U{0}".format)
        self.exchanges = Aliases("X{0}".format)
        self.instruments: dict[str, Instrument] = {}
        self.legs: dict[int, list[int]] = {}  # the products of each strategy
        self.entered_on: dict[str, Instrument] = {}  # by the order's name
        self.auctions: dict[tuple[int, bool], int] = {}  # those running, by instrument
        self.route_timers: dict[tuple[int, Side], int] = {}  # those running, by option and side
        self.routes: dict[int, tuple[str, str]] = {}  # the order and the exchange of each open one, oldest first
        self.names: dict[int, str] = {}  # of orders, by id
        self._orders: dict[str, tuple[str, int]] = {}
        self._just_named: list[str] = []
        self._last_id = 0

    def next_id(self) -> int:
        self._last_id += 1
        return self._last_id

    def enter(self, member: str, instrument: Instrument, *names: str) -> tuple[str, list[int]]:
        """The MPID and ids for new orders. A name that is taken goes out as it did before, to be refused."""
        taken = [self._orders[name][0] for name in names if name in self._orders]
        mpid = taken[0] if taken else self.members.of(member)
        self._just_named = [name for name in names if name not in self._orders]
        for name in self._just_named:
            id = self.next_id()
            self._orders[name] = (mpid, id)
            self.names[id] = name
            self.entered_on[name] = instrument
        return mpid, [self._orders[name][1] for name in names]

    def settle(self, accepted: bool) -> None:
        """A rejected command uses up no name."""
        if not accepted:
            for name in self._just_named:
                del self._orders[name]
        self._just_named = []

    def find(self, name: str) -> tuple[str, int]:
        """An order's MPID and id. For an unknown name, ones that no order has."""
        return self._orders.get(name) or (self.members.of(""), 0)

    def event_for(self, on: Instrument, side: Side) -> int:
        """What a response on `side` answers: the auction, or else a route timer, the other side's if there are two."""
        auction = self.auctions.get(on[:2], 0)
        if auction or on.complex:
            return auction
        return self.route_timers.get((on.id, side.opposite)) or self.route_timers.get((on.id, side), 0)

    def end_event(self, id: int) -> None:
        self.auctions = {key: event for key, event in self.auctions.items() if event != id}
        self.route_timers = {key: event for key, event in self.route_timers.items() if event != id}

    def oldest_route(self, name: str, exchange: str) -> int:
        return next((route for route, whose in self.routes.items() if whose == (name, exchange)), 0)

    def strategy_between(self, one: str, other: str) -> Instrument:
        """The terms in which two complex orders' trade is written: their own if they agree, else the first declared."""
        ours = self.entered_on[one]
        if ours == self.entered_on[other]:
            return ours
        return next(each for each in self.instruments.values() if each[:2] == ours[:2])

    def option_name(self, product: int) -> str:
        return next(name for name, each in self.instruments.items() if each == Instrument(product))

    def member_name(self, mpid: str) -> str:
        return self.members.names[mpid]

    def quote_name(self, mpid: str) -> str:
        return self.member_name(mpid) + QUOTE

    def name_of(self, party: Party) -> str:
        return self.quote_name(party.member) if party.kind is Kind.QUOTE else self.names[party.id]
