"""The one way in for members' commands, whatever their protocol. It decides what each login may do."""

from typing import Final, final

from mypy_extensions import mypyc_attr

from primebook.engine import commands
from primebook.engine.commands import Command, QuoteEntry
from primebook.engine.events import Rejected
from primebook.engine.life import asked_for
from primebook.engine.state.book import Book
from primebook.engine.terms import IDS_PER_PARTITION, Reason
from primebook.terms import Origin, Side
from primebook.transport.sink import Asker

from .command_stream import CommandStream
from .entitlements import Entitlements
from .rejects import explain_reject

# Stands in for an entry of a bulk quote that is refused, so that the others keep their positions. No product has ID 0.
REFUSED_ENTRY: Final = QuoteEntry(0, Side.BUY, None, 0)


class Refusal(Exception):
    """The gateway turns a request down, and the engine never sees it."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(reason)
        self.reason = reason
        self.detail = detail


@mypyc_attr(acyclic=True)
class Request(Asker):
    """A protocol adds what it needs to answer."""

    def __init__(self, entitlements: Entitlements, for_market_makers: bool) -> None:
        self.entitlements = entitlements
        self.for_market_makers = for_market_makers  # it came in a message that nobody else may send
        self.refused_entries: dict[int, str] | None = None  # of a bulk quote: the reason, by position

    def refuse_entry(self, position: int, reason: str) -> QuoteEntry:
        if self.refused_entries is None:
            self.refused_entries = {}
        self.refused_entries[position] = reason
        return REFUSED_ENTRY


@final
class OrderEntry:
    def __init__(self, stream: CommandStream, other_partitions: dict[int, str]) -> None:
        self.stream = stream
        self.exchange = stream.exchange
        self.routers: list[str] = []  # by username, the one that has been connected longest first
        self.router = ""  # gets the routes. The last to leave stays, for a timer that fires before the engine hears
        self.refusals: dict[str, int] = {}  # how many, by reason
        self.other_partitions = other_partitions  # their gateways' addresses

    def submit(self, request: Request, command: commands.Request) -> None:
        """Raises Refusal if the login may not give this command. An order that is refused is put on record."""
        try:
            self._check(request, command)
        except Refusal as refusal:
            self._note_refused(request.entitlements, command, refusal)
            raise
        self.stream.submit(command, request)

    def _note_refused(self, login: Entitlements, command: Command, refusal: Refusal) -> None:
        for order in asked_for(command, {}):
            member = order.member if order.member in login.mpids else ""
            legs = [(order.instrument, 1)] if order.legs is None else order.legs
            terms = (legs, order.side, order.size, order.limit, order.origin, order.account, order.ticket)
            self.stream.submit(commands.NoteRefusal(member, order.id, refusal.reason, refusal.detail, *terms))

    def _check(self, request: Request, command: commands.Request) -> None:
        login = request.entitlements
        if command.member not in login.mpids:
            raise Refusal("unknown_mpid", "the MPID does not belong to this login")
        if request.for_market_makers and not login.market_maker:
            raise Refusal("not_permitted", "this login is not a market maker")
        if isinstance(command, commands.NewOrder):
            _check_origin(login, command.origin, self.exchange.options.get(command.option))
        elif isinstance(command, commands.Quotes):
            self._check_quotes(request, command)
        elif not isinstance(command, commands.Cancel):
            self._check_other(login, command)

    def count_refusal(self, reason: str) -> None:
        self.refusals[reason] = self.refusals.get(reason, 0) + 1

    def connect(self, login: Entitlements) -> None:
        if login.router:
            self.routers.append(login.username)
            self._choose_router()

    def disconnect(self, login: Entitlements) -> None:
        """Cancel on disconnect."""
        if login.username in self.routers:
            self.routers.remove(login.username)
            self._choose_router()
        if login.market_maker or login.cancel_orders_on_disconnect:
            for mpid in login.mpids:
                self.stream.submit(commands.Disconnected(mpid, login.cancel_orders_on_disconnect))

    def explain(self, command: Command, reject: Rejected) -> tuple[str, str]:
        """The engine's reject, and why. For an instrument of another partition, it says where that is."""
        partition = (_instrument_of(command) - 1) // IDS_PER_PARTITION + 1
        elsewhere = self.other_partitions.get(partition)
        if elsewhere is not None and reject.reason in (Reason.UNKNOWN_INSTRUMENT, Reason.BAD_STRATEGY):
            return "wrong_partition", f"partition {partition} is at {elsewhere}"
        return reject.reason.value, explain_reject(reject)

    def _check_quotes(self, request: Request, command: commands.Quotes) -> None:
        login, entries = request.entitlements, command.entries
        _require(login.market_maker, "is not a market maker")
        for position in range(0 if login.classes is None else len(entries)):
            if not _makes_markets_in(login, self.exchange.options.get(entries[position].option)):
                entries[position] = request.refuse_entry(position, "not_permitted")
        if request.refused_entries is not None:
            for reason in request.refused_entries.values():
                self.count_refusal(reason)

    def _check_other(self, login: Entitlements, command: commands.Request) -> None:
        book = self.exchange.book
        match command:
            case commands.Respond():
                _check_origin(login, command.origin, book(command.instrument, command.complex))
            case commands.PairedOrder():
                named = book(_instrument_of(command), command.complex and not command.legs)
                _check_origin(login, command.origin, named)
                if command.cross or not (
                    command.solicited and command.contra_origin is Origin.MM
                ):  # 515A.04 rejects it
                    _check_origin(login, command.contra_origin, named)
            case commands.ComplexOrder():
                _check_origin(login, command.origin, book(_instrument_of(command), not command.legs))
            case commands.DefineStrategy():
                _require(bool(login.origins) or login.market_maker, "may not define strategies")
            case commands.MassCancel() | commands.ResetProtection() | commands.SetArm():
                _require(login.market_maker, "is not a market maker")
            case commands.AwayQuote():
                _require(login.away, "may not send away quotes")
            case commands.AwayReport():
                _require(login.router, "is not a router")

    def _choose_router(self) -> None:
        if self.routers:
            self.router = self.routers[0]
        if self.exchange.has_router != bool(self.routers):
            self.stream.submit(commands.SetRouter(bool(self.routers)))


def _require(allowed: bool, otherwise: str) -> None:
    if not allowed:
        raise Refusal("not_permitted", f"this login {otherwise}")


def _check_origin(login: Entitlements, origin: Origin, book: Book | None) -> None:
    if not (_makes_markets_in(login, book) if origin is Origin.MM else origin in login.origins):
        raise Refusal("not_permitted", f"this login may not enter {origin.value} interest here")


def _makes_markets_in(login: Entitlements, book: Book | None) -> bool:
    """An unknown instrument passes, so that the engine can say what is really wrong."""
    classes = login.classes
    return login.market_maker and (classes is None or book is None or book.option_class.underlying in classes)


def _instrument_of(command: Command) -> int:
    match command:
        case commands.DefineStrategy() | commands.ComplexOrder() if command.legs:
            return command.legs[0][0]
        case commands.PairedOrder() if command.legs:
            return command.legs[0][0]
        case commands.ComplexOrder():
            return command.strategy
        case commands.Respond():
            return command.instrument
        case commands.NewOrder() | commands.PairedOrder() | commands.CancelQuote() | commands.AwayQuote():
            return command.option
    return 0
