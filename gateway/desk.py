"""One login's place at the gateway: its permissions, and the way its requests are answered."""

from typing import Final, cast, final

from engine import commands
from engine.book import Book
from engine.commands import Command
from engine.events import Accepted, Event, Rejected
from engine.terms import IDS_PER_PARTITION, Origin, Reason
from gateway.logins import Login
from gateway.reports.reporter import Reporter, Seat
from primebook.wire import orders
from primebook.wire.layout import layout_of

_ACCEPTED: Final = layout_of(orders.Accepted).struct.pack


class Refusal(Exception):
    """The gateway turns a request down, and the engine never sees it."""

    def __init__(self, reason: str, detail: str = "") -> None:
        super().__init__(reason)
        self.reason = reason
        self.detail = detail


@final
class Desk:
    def __init__(self, login: Login, reporter: Reporter) -> None:
        self.login = login
        self.reporter = reporter
        self.venue = reporter.venue
        self.stream = reporter.streams[login.username]
        self._seats = {reporter.seats[name].mpid: reporter.seats[name] for name in login.mpids}
        self._seats[b"    "] = reporter.seats[login.mpids[0]]
        self._origins = login.origins
        self._market_maker = login.market_maker
        self._classes = login.classes

    def seat(self, mpid: bytes) -> Seat:
        seat = self._seats.get(mpid)
        if seat is None:
            raise Refusal("unknown_mpid", "the MPID does not belong to this login")
        return seat

    def echo(self, mpid: bytes) -> str:
        """The MPID to put in an answer, which must be text whatever the request held."""
        seat = self._seats.get(mpid)
        return mpid.decode("ascii", "replace").replace("\ufffd", "?") if seat is None else seat.name

    def makes_markets_in(self, book: Book | None) -> bool:
        """An unknown instrument passes, so that the engine can say what is really wrong."""
        classes = self._classes
        return self._market_maker and (classes is None or book is None or book.option_class.underlying in classes)

    def check_origin(self, origin: Origin, book: Book | None) -> None:
        if not (self.makes_markets_in(book) if origin is Origin.MM else origin in self._origins):
            raise Refusal("not_permitted", f"this login may not enter {origin.value} interest here")

    def submit(self, seat: Seat, id: int, command: Command, sequenced: bool = True) -> None:
        """Pass a command to the engine, and answer with `OA` or `OJ`."""
        events = self.venue.apply(command)
        verdict = verdict_of(events)
        if type(verdict) is Accepted:
            self.answer(_ACCEPTED(b"OA", self.reporter.time_of_day(), id, seat.mpid, verdict.serial), sequenced)
        else:
            self.pass_on(seat, command, cast(Rejected, verdict), sequenced)
        self.venue.publish(events)

    def pass_on(self, seat: Seat, command: Command, rejected: Rejected, sequenced: bool) -> None:
        """Tell the engine's reject, or if the instrument is another partition's, where that is."""
        partition = (_instrument_of(command) - 1) // IDS_PER_PARTITION + 1
        elsewhere = self.reporter.other_partitions.get(partition)
        if elsewhere is not None and rejected.reason in (Reason.UNKNOWN_INSTRUMENT, Reason.BAD_STRATEGY):
            self.reject(
                rejected.id, seat.name, "wrong_partition", f"partition {partition} is at {elsewhere}", sequenced
            )
        else:
            self.reject(rejected.id, seat.name, rejected.reason.value, "", sequenced)

    def reject(self, id: int, mpid: str, reason: str, detail: str, sequenced: bool) -> None:
        detail = detail.encode("ascii", "replace")[: orders.DETAIL_SIZE].decode()
        self.answer(orders.Rejected(self.reporter.time_of_day(), id, mpid, reason, detail).encode(), sequenced)

    def answer(self, message: bytes, sequenced: bool) -> None:
        if sequenced:
            self.stream.add(message)
        else:
            self.stream.add_unsequenced(message)


def verdict_of(events: list[Event]) -> Accepted | Rejected:
    for event in events:
        if type(event) is Accepted or type(event) is Rejected:
            return event
    raise RuntimeError("the engine neither accepted nor rejected a request")


def _instrument_of(command: Command) -> int:
    match command:
        case commands.DefineStrategy() | commands.ComplexOrder() if command.legs:
            return command.legs[0][0]
        case commands.ComplexOrder():
            return command.strategy
        case commands.Respond():
            return command.instrument
        case commands.NewOrder() | commands.PairedOrder() | commands.CancelQuote() | commands.AwayQuote():
            return command.option
    return 0
