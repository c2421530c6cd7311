"""Writes a stretch of a venue's trading in some options as scenario lines."""

from collections.abc import Iterable

from primebook.config.settings import spelled
from primebook.engine import commands, events
from primebook.engine.commands import Command
from primebook.engine.events import Event, Party
from primebook.engine.record import Legs
from primebook.engine.state.book import Book, BookSide
from primebook.engine.state.exchange import Exchange
from primebook.engine.state.option import Option
from primebook.engine.state.order import Order, Quote, place_of
from primebook.engine.state.strategy import Strategy
from primebook.engine.terms import MILLISECOND, Cause, Kind
from primebook.prices import dollars
from primebook.scenario.syntax import PriceAndSize, spell_side
from primebook.terms import Side, TimeInForce

STRATEGY = "STRATEGY"
# These would refuse, cancel or hold back what is left of interest that the venue had already taken.
_ENTRY_SETTINGS = ("min_quote_size", "price_collar", "order_monitor", "protection_ticks", "opening")
# A scenario causes these cancels by itself.
_BY_RULE = (
    Cause.UNFILLED,
    Cause.AUCTION_OVER,
    Cause.SELF_CROSS,
    Cause.SELF_TRADE,
    Cause.PRICE_PROTECTION,
    Cause.HALT,
    Cause.RETURNED,
    Cause.CLOSE,
)


def party_name(party: Party) -> str:
    return f"{party.member}.quote" if party.kind is Kind.QUOTE else f"{party.member}-{party.id}"


class ScenarioWriter:
    """Made just before an auction's first command, it writes down the market; then it is shown each command."""

    def __init__(
        self, exchange: Exchange, options: list[Option], strategy: Strategy | None, far: list[BookSide], start: int
    ) -> None:
        self._options = {option.id: option for option in options}
        self.underlying = options[0].option_class.underlying
        self._exchange = exchange
        self._strategy = strategy
        self._far = far  # the sides that the auctioned order trades with, where time priority matters most
        self._start = start
        self._milliseconds: int | None = None
        self._filled_before: dict[str, int] = {}
        self._flipped: set[str] = set()
        self._routes: dict[int, str] = {}
        self._auctions: set[int] = set()
        self._away = {id: route.order for id, route in exchange.routes.items()}  # as the auction began
        settings = spelled(options[0].option_class.settings)
        self.lines = [f"set {key} {value}" for key, value in settings.items() if key not in _ENTRY_SETTINGS]
        for option in options:
            series = option.series
            terms = f"{series.expiry} {dollars(series.strike)} {'call' if series.call else 'put'}"
            self.lines.append(f"option P{option.id} {series.underlying} {terms}")
        if strategy is not None:
            legs = " ".join(f"{ratio:+} P{option}" for option, ratio in strategy.definition())
            self.lines.append(f"strategy {STRATEGY} {legs}")
        self._write_firms()
        self._write_market()
        self.lines += [f"stp {name}" for name, member in exchange.members.items() if member.prevents_self_trades]

    def wait_until(self, time: int) -> None:
        milliseconds = (time - self._start) // MILLISECOND
        if self._milliseconds is not None and milliseconds > self._milliseconds:
            self.lines.append(f"wait {milliseconds - self._milliseconds}")
        self._milliseconds = max(milliseconds, milliseconds if self._milliseconds is None else self._milliseconds)

    def follow(self, time: int, command: Command, happened: list[Event]) -> None:
        """The engine has already taken the command."""
        cancels = [event for event in happened if isinstance(event, events.Cancelled) and self._must_write(event)]
        lines = [_cancel(event) for event in cancels if event.cause is Cause.REPLACED]
        if isinstance(command, commands.Quotes):
            lines += self._quotes(command, happened)
        elif not any(isinstance(event, events.Rejected) for event in happened):
            lines += self._lines_for(command, happened)
        lines += dict.fromkeys(_cancel(event) for event in cancels if event.cause is not Cause.REPLACED)
        for event in happened:
            if isinstance(event, events.Routed) and event.option in self._options:
                self._routes[event.route] = f"{party_name(event.party)} {_word(event.exchange)}"
            elif isinstance(event, events.AuctionStarted):
                self._auctions.add(event.id)
        if lines:
            self.wait_until(time)
            self.lines += lines

    # The market as it stood.

    def _write_firms(self) -> None:
        firms: dict[str, list[str]] = {}
        for mpid, member in self._exchange.members.items():
            firms.setdefault(member.firm.name, []).append(mpid)
        self.lines += [f"firm {_word(name)} {' '.join(mpids)}" for name, mpids in firms.items() if name and mpids[1:]]

    def _write_market(self) -> None:
        for option in self._options.values():
            self._write_away(option, only_followed=True)
        for order in _resting(self._options.values()):
            timer = order.side.route_timer
            if order.timed and timer is not None:
                self.wait_until(timer.due - order.side.book.option_class.settings.route_timer_ms * MILLISECOND)
            if order.quote is None:
                self._write_resting(order)
            elif order.side in self._far or order.quote.get(not order.side.buys) is None:
                self.lines.append(_quote(order.member.name, order.quote.option, _sides(order.quote)))
        for option in self._options.values():
            self._write_away(option, only_followed=False)
        for order in _resting([] if self._strategy is None else [self._strategy]):
            self._write_resting(order)  # last, since anything in the legs may be what keeps it from trading

    def _write_away(self, option: Option, only_followed: bool) -> None:
        """Managed interest needs its away price in place first. Other interest was there before any that crosses it."""
        for name in dict.fromkeys([*option.away_bids, *option.away_offers]):
            sides = []
            for side in (option.bids, option.offers):
                quoted = option.away_sides(side.buys).get(name)
                wanted = quoted is not None and (not only_followed or side.opposite().managed)
                sides.append(spell_side((quoted.price, quoted.size) if quoted and wanted else None))
            if sides != ["-", "-"]:
                self.lines.append(f"away {_word(name)} {' '.join(sides)} on=P{option.id}")

    def _write_resting(self, order: Order) -> None:
        side = order.side
        if order.flipped:
            self._flipped.add(party_name(order.party()))
        crosses = bool(side.managed) and not order.managed and side.reaches(order.limit, side.opposite().away)
        is_unrouted = order.public and (order.iso or not order.routable) and not side.book.is_complex
        flag = "iso" if crosses else "dnr" if is_unrouted else ""
        limit = None if order.reach() == side.market else order.reach()
        self.lines.append(self._entered_anew(order, order.left, limit, flag))

    def _entered_anew(self, order: Order, size: int, limit: int | None, flag: str = "") -> str:
        """The line for what is left of an order from before the scenario's start."""
        name, side = party_name(order.party()), order.side
        self._filled_before[name] = order.size - size
        on = _on(side.book.id, side.book.is_complex)
        return _order(name, order.member.name, order.origin, side.name, size, limit, [flag], on)

    # What happened next.

    def _lines_for(self, command: Command, happened: list[Event]) -> list[str]:
        match command:
            case commands.NewOrder() if command.option in self._options:
                unrouted = command.do_not_route or any(isinstance(event, events.NotRouted) for event in happened)
                flags = [_time_in_force(command), "iso" * command.iso, "dnr" * unrouted, self._protection(command)]
                terms = (command.origin, command.side, command.size, command.limit, flags, _on(command.option, False))
                return [_order(self._new(command), command.member, *terms)]
            case commands.ComplexOrder():
                return self._complex_order(command)
            case commands.PairedOrder() if command.complex or command.option in self._options:
                return self._paired_order(command)
            case commands.Respond() if self._covers(command.instrument, command.complex):
                return [self._response(command)]
            case commands.Replace() if (name := f"{command.member}-{command.target}") in self._filled_before:
                if command.limit is None:  # which a scenario cannot say
                    return []
                limit = -command.limit if name in self._flipped else command.limit
                return [f"replace {name} {command.size - self._filled_before[name]} {dollars(limit)}"]
            case commands.AwayQuote() if command.option in self._options:
                sides = (
                    f"{spell_side((command.bid, command.bid_size))} {spell_side((command.offer, command.offer_size))}"
                )
                return [f"away {_word(command.exchange)} {sides} on=P{command.option}"]
            case commands.AwayReport() if command.route in self._routes:
                return [f"report {self._routes[command.route]} {command.filled}"]
            case commands.AwayReport() if command.route in self._away:
                return self._returned(self._away[command.route], happened)
        return []

    def _protection(self, order: commands.NewOrder | commands.ComplexOrder) -> str:
        own, default = order.protection_ticks, self._exchange.classes[self.underlying].settings.protection_ticks
        return "" if own is None and default is None else f"protect={default if own is None else own}"

    def _returned(self, order: Order, happened: list[Event]) -> list[str]:
        """A route from before the scenario's start cannot be reported, so what comes back is entered anew."""
        size = next(event.returned for event in happened if isinstance(event, events.RouteReported))
        cancelled = any(isinstance(event, events.Cancelled) and event.cause is Cause.RETURNED for event in happened)
        name, limit = party_name(order.party()), None if order.is_market() else order.limit
        if not size or cancelled or not self._covers(order.side.book.id, False):
            return []
        if name not in self._filled_before:
            return [self._entered_anew(order, size, limit)]
        self._filled_before[name] -= size
        return [] if limit is None else [f"replace {name} {order.size - self._filled_before[name]} {dollars(limit)}"]

    def _new(self, command: commands.NewOrder | commands.ComplexOrder | commands.PairedOrder | commands.Respond) -> str:
        name = f"{command.member}-{command.id}"
        self._filled_before[name] = 0
        return name

    def _response(self, command: commands.Respond) -> str:
        """A scenario's `respond` goes to the auction if there is one, so one to a route timer is then an order."""
        terms = f"{command.origin} {command.side} {command.size} {dollars(command.price)} member={command.member}"
        line = f"{self._new(command)} {terms} {_on(command.instrument, command.complex)}"
        is_unambiguous = command.auction in self._auctions or self._strategy is not None
        return f"respond {line}" if is_unambiguous else f"order {line} ioc"

    def _way_round(self, id: int, legs: Legs) -> int:
        """1 for an order on our strategy, -1 if it names the legs the reverse way round, and 0 for any other."""
        ours, theirs = None if self._strategy is None else self._strategy.definition(), sorted(legs)
        if theirs == ours or self._covers(id, True):
            return 1
        return -1 if [(option, -ratio) for option, ratio in theirs] == ours else 0

    def _complex_order(self, command: commands.ComplexOrder) -> list[str]:
        way = self._way_round(command.strategy, command.legs)
        if not way or command.limit is None:
            return []
        name, side = self._new(command), command.side if way > 0 else command.side.opposite
        if way < 0:
            self._flipped.add(name)
        flags = [_time_in_force(command), "auction" * command.auction, self._protection(command)]
        limit, on = way * command.limit, _on(command.strategy, True)
        return [_order(name, command.member, command.origin, side, command.size, limit, flags, on)]

    def _paired_order(self, command: commands.PairedOrder) -> list[str]:
        """A cross changes no book, so it is left out."""
        way = self._way_round(command.option, command.legs or []) if command.complex else 1
        if not way or command.cross:
            return []
        limit, side = command.auto_match_limit, command.side if way > 0 else command.side.opposite
        auto = "auto" if limit is None else f"auto={dollars(way * limit)}"
        verb, terms = (
            "solicit" if command.solicitation else "prime",
            f"{side} {command.size} {dollars(way * command.price)}",
        )
        flags = ["iso" * command.iso, "last" * command.last_priority, auto * command.auto_match]
        where = f"member={command.member} {_on(command.option, command.complex)}"
        return [" ".join([verb, self._new(command), terms, *filter(None, flags), where])]

    def _quotes(self, command: commands.Quotes, happened: list[Event]) -> list[str]:
        """A scenario's quote always has both sides, so a side that the bulk left alone is written again as it is."""
        refused = {event.index for event in happened if isinstance(event, events.Rejected)}
        changes: dict[int, dict[Side, PriceAndSize | None]] = {}
        for index, entry in enumerate(command.entries):
            if entry.option in self._options and index not in refused:
                quoted = None if entry.price is None else (entry.price, entry.size)
                changes.setdefault(entry.option, {})[entry.side] = quoted
        lines = []
        for product, sides in changes.items():
            option = self._options[product]
            quote = self._exchange.members[command.member].quotes_by_option[product]
            lines.append(_quote(command.member, option, _sides(quote) | sides))
        return lines

    def _covers(self, instrument: int, complex: bool) -> bool:
        return (
            (self._strategy is not None and self._strategy.id == instrument) if complex else instrument in self._options
        )

    def _must_write(self, event: events.Cancelled) -> bool:
        return event.cause not in _BY_RULE and self._covers(event.instrument, event.complex)


def _cancel(event: events.Cancelled) -> str:
    return f"cancel {party_name(event.party)} {_on(event.instrument, event.complex)}"


def _quote(member: str, option: Option, sides: dict[Side, PriceAndSize | None]) -> str:
    return f"quote {member} {spell_side(sides[Side.BUY])} {spell_side(sides[Side.SELL])} on=P{option.id}"


def _order(
    name: str, member: str, origin: str, side: Side, size: int, limit: int | None, flags: list[str], on: str
) -> str:
    terms = f"{origin} {side} {size} {'market' if limit is None else dollars(limit)}"
    return " ".join(["order", name, terms, *filter(None, flags), f"member={member}", on])


def _resting(books: Iterable[Book]) -> list[Order]:
    return sorted([order for book in books for order in book.bids.orders() + book.offers.orders()], key=place_of)


def _sides(quote: Quote) -> dict[Side, PriceAndSize | None]:
    return {
        side: order and (order.limit, order.left) for side, order in ((Side.BUY, quote.bid), (Side.SELL, quote.offer))
    }


def _time_in_force(command: commands.NewOrder | commands.ComplexOrder) -> str:
    return "" if command.time_in_force is TimeInForce.DAY else command.time_in_force.value


def _on(instrument: int, complex: bool) -> str:
    return f"on={STRATEGY}" if complex else f"on=P{instrument}"


def _word(name: str) -> str:
    return name.replace(" ", "_").replace("#", "_")
