"""Events to members' messages. Each party hears of its own side alone."""

from collections.abc import Callable, Iterable
from datetime import datetime
from typing import Any, Final, final

from engine import events
from engine.events import Event, Party
from engine.operations import listing
from engine.terms import AuctionKind, Cause, Kind, Side
from gateway.logins import Login
from gateway.venue import Venue
from primebook._serving.streams import Stream
from primebook.wire import mei, orders
from primebook.wire.layout import layout_of
from primebook.wire.reference import EASTERN, Hours, series_fields, session_of

SECOND: Final = 1_000_000_000
HOUR: Final = 3600 * SECOND

_FILLED: Final = layout_of(orders.Filled).struct.pack
_CANCELLED: Final = layout_of(orders.Cancelled).struct.pack
_EXECUTION: Final = layout_of(mei.Execution).struct.pack
_CANCEL_NOTICE: Final = layout_of(mei.CancelNotice).struct.pack
_CAUSE_WORDS: Final = {cause: cause.value.encode().ljust(orders.WORD_SIZE) for cause in Cause}
# A quote that goes for any other cause goes with all its class, and one `QP` tells of them all.
_QUOTE_CANCEL_REASONS: Final = {Cause.REQUESTED: b"S", Cause.BAD_REPLACEMENT: b"A", Cause.SELF_CROSS: b"C"}
_PULL_REASONS: Final = {Cause.HALT: "T"}


@final
class Seat:
    """An MPID, and the stream of the login that owns it."""

    def __init__(self, name: str, stream: Stream) -> None:
        self.name = name
        self.mpid = name.encode().ljust(4)
        self.stream = stream


@final
class Reporter:
    def __init__(self, venue: Venue, logins: Iterable[Login], hours: Hours) -> None:
        self.venue = venue
        self.hours = hours
        self.streams: dict[str, Stream] = {}
        self.seats: dict[str, Seat] = {}
        for login in logins:
            stream = self.streams[login.username] = venue.outbox.stream(f"login:{login.username}")
            self.seats.update({name: Seat(name, stream) for name in login.mpids})
        self._hour_begins = 0
        self._hour_ends = 0
        self._midnight = 0

    def publish(self, happened: list[Event]) -> None:
        for event in happened:
            report = _REPORTS.get(type(event))
            if report is not None:
                report(self, event)

    def time_of_day(self) -> int:
        """The latest command's time, as US Eastern clocks show it."""
        time = self.venue.time
        if not self._hour_begins <= time < self._hour_ends:
            self._hour_begins = time - time % HOUR
            self._hour_ends = self._hour_begins + HOUR
            self._midnight = self._hour_begins - datetime.fromtimestamp(time // SECOND, EASTERN).hour * HOUR
        return time - self._midnight

    def broadcast(self, message: bytes) -> None:
        for stream in self.streams.values():
            stream.add(message)

    def greet_newcomers(self) -> None:
        """Tell the logins that were added in the middle of a day what the others have heard."""
        exchange = self.venue.exchange
        newcomers = [stream for stream in self.streams.values() if not stream.last]
        if not newcomers or not exchange.day:
            return
        messages = [_system_state(self, status) for status in ("SP" if exchange.open else "C")]
        messages += [_series_update(self, listing(option)) for option in exchange.options.values()]
        messages += [_status(self, name, True) for name, each in exchange.classes.items() if each.halted]
        for stream in newcomers:
            for message in messages:
                stream.add(message)


def _trade(reporter: Reporter, trade: events.Trade) -> None:
    _fill(reporter, trade, trade.buyer, True)
    _fill(reporter, trade, trade.seller, False)


def _fill(reporter: Reporter, trade: events.Trade, party: Party, bought: bool) -> None:
    seat = reporter.seats.get(party.member)
    if seat is None:
        return
    time, kind, side, price = reporter.time_of_day(), party.kind, b"B" if bought else b"S", trade.price * 100
    if kind is Kind.QUOTE or kind is Kind.EQUOTE:
        liquidity, execution = b"Q" if kind is Kind.QUOTE else b"E", 2 * trade.id + bought
        ids = (party.id, party.index, trade.auction, trade.id, execution)
        message = _EXECUTION(b"EN", time, seat.mpid, trade.option, liquidity, *ids, b"E", price, side, trade.size)
    else:
        message = _FILLED(
            b"OE", time, party.id, seat.mpid, trade.option, trade.auction, trade.id, side, price, trade.size, party.left
        )
    seat.stream.add(message)


def _cancelled(reporter: Reporter, event: events.Cancelled) -> None:
    party, cause = event.party, event.cause
    seat, kind = reporter.seats.get(party.member), party.kind
    if seat is None or cause is Cause.REPLACED:
        return
    if kind is Kind.EQUOTE:
        seat.stream.add(_cancel_notice(reporter, seat, event, b"E", b"S"))
    elif kind is not Kind.QUOTE:
        time = reporter.time_of_day()
        seat.stream.add(_CANCELLED(b"OC", time, party.id, seat.mpid, event.size, party.left, _CAUSE_WORDS[cause]))
    elif cause in _QUOTE_CANCEL_REASONS:
        seat.stream.add_unsequenced(_cancel_notice(reporter, seat, event, b"Q", _QUOTE_CANCEL_REASONS[cause]))


def _cancel_notice(reporter: Reporter, seat: Seat, event: events.Cancelled, liquidity: bytes, reason: bytes) -> bytes:
    party, side = event.party, b"B" if event.side is Side.BUY else b"A"
    what = (event.instrument, liquidity, party.id, party.index, side, event.size)
    return _CANCEL_NOTICE(b"XN", reporter.time_of_day(), seat.mpid, *what, event.serial, reason)


def _quotes_pulled(reporter: Reporter, event: events.QuotesPulled) -> None:
    seat = reporter.seats.get(event.member)
    if seat is not None:
        notice = mei.QuoteProtection(reporter.time_of_day(), seat.name, event.underlying, _PULL_REASONS[event.cause])
        seat.stream.add_unsequenced(notice.encode())


def _auction_started(reporter: Reporter, event: events.AuctionStarted) -> None:
    seat = reporter.seats.get(event.agency.member)
    if seat is not None:
        type = "C" if event.kind is AuctionKind.COMPLEX else "P"
        seat.stream.add(
            orders.EventStarted(reporter.time_of_day(), event.agency.id, seat.name, event.id, type).encode()
        )


def _auction_ended(reporter: Reporter, event: events.AuctionEnded) -> None:
    seat = reporter.seats.get(event.agency.member)
    if seat is not None:
        time = reporter.time_of_day()
        seat.stream.add(orders.EventEnded(time, event.agency.id, seat.name, event.id, event.ending).encode())


def _day_opened(reporter: Reporter, event: events.DayOpened) -> None:
    reporter.broadcast(_system_state(reporter, "S"))
    reporter.broadcast(_system_state(reporter, "P"))


def _listed(reporter: Reporter, event: events.Listed) -> None:
    reporter.broadcast(_series_update(reporter, event))


def _trading_status(reporter: Reporter, event: events.TradingStatus) -> None:
    reporter.broadcast(_status(reporter, event.underlying, event.halted))


def _system_state(reporter: Reporter, status: str) -> bytes:
    session = session_of(reporter.venue.exchange.day)
    return mei.SystemState(reporter.time_of_day(), mei.PROTOCOL, session, status).encode()


def _series_update(reporter: Reporter, event: events.Listed) -> bytes:
    series = event.series
    identity = (series.underlying, series.root, series.expiry, series.strike, series.call)
    fields = series_fields(*identity, event.ticks, event.priority_width, reporter.hours, reporter.venue.exchange.date)
    return mei.SeriesUpdate(reporter.time_of_day(), series.id, *fields).encode()


def _status(reporter: Reporter, underlying: str, halted: bool) -> bytes:
    time = reporter.time_of_day()
    return mei.UnderlyingStatus(time, underlying, "H" if halted else "R", "M", 0 if halted else time).encode()


_REPORTS: Final[dict[type, Callable[[Reporter, Any], None]]] = {
    events.Trade: _trade,
    events.Cancelled: _cancelled,
    events.QuotesPulled: _quotes_pulled,
    events.AuctionStarted: _auction_started,
    events.AuctionEnded: _auction_ended,
    events.DayOpened: _day_opened,
    events.Listed: _listed,
    events.TradingStatus: _trading_status,
}
