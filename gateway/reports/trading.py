"""Fills, cancels, and the start and end of auctions."""

from typing import Final

from engine import events
from engine.events import Party
from engine.terms import AuctionKind, Cause, Context, Kind, Side
from gateway.reports.reporter import Reporter, Seat
from primebook import terms
from primebook.wire import mei, orders
from primebook.wire.layout import layout_of

_FILLED: Final = layout_of(orders.Filled).struct.pack
_CANCELLED: Final = layout_of(orders.Cancelled).struct.pack
_EXECUTION: Final = layout_of(mei.Execution).struct.pack
_CANCEL_NOTICE: Final = layout_of(mei.CancelNotice).struct.pack
_CAUSE_WORDS: Final = {cause: cause.value.encode().ljust(orders.WORD_SIZE) for cause in Cause}
# A quote that goes for any other cause goes with all its class, and one `QP` tells of them all.
_QUOTE_CANCEL_REASONS: Final = {Cause.REQUESTED: b"S", Cause.BAD_REPLACEMENT: b"A", Cause.SELF_CROSS: b"C"}


def trade(reporter: Reporter, trade: events.Trade) -> None:
    _fill(reporter, trade, trade.buyer, True)
    _fill(reporter, trade, trade.seller, False)


def _fill(reporter: Reporter, trade: events.Trade, party: Party, bought: bool) -> None:
    seat = reporter.seats.get(party.member)
    if seat is None:
        return
    time, kind, side, price = reporter.time_of_day(), party.kind, b"B" if bought else b"S", trade.price * 100
    if kind is Kind.QUOTE or kind is Kind.EQUOTE:
        liquidity, execution = b"Q" if kind is Kind.QUOTE else _equote_type(trade), 2 * trade.id + bought
        ids = (party.id, party.index, trade.auction, trade.id, execution)
        message = _EXECUTION(b"EN", time, seat.mpid, trade.option, liquidity, *ids, b"E", price, side, trade.size)
    else:
        message = _FILLED(
            b"OE", time, party.id, seat.mpid, trade.option, trade.auction, trade.id, side, price, trade.size, party.left
        )
    seat.stream.add(message)


def _equote_type(trade: events.Trade) -> bytes:
    """A simple eQuote never rests, so an eQuote in a leg's trade is the complex one."""
    return b"C" if trade.context is Context.COMPLEX or trade.context is Context.LEGGED else b"E"


def complex_trade(reporter: Reporter, trade: events.ComplexTrade) -> None:
    bought = trade.side is Side.BUY
    _strategy_fill(reporter, trade, trade.taker, bought, trade.taker_flipped)
    if trade.maker is not None:
        _strategy_fill(reporter, trade, trade.maker, not bought, trade.maker_flipped)


def _strategy_fill(reporter: Reporter, trade: events.ComplexTrade, party: Party, bought: bool, flipped: bool) -> None:
    if party.kind is not Kind.EQUOTE:  # MEI has no such message
        side, price = terms.Side.BUY if bought != flipped else terms.Side.SELL, -trade.price if flipped else trade.price
        fill = (trade.strategy, trade.auction, trade.id, side, price, trade.size, party.left)
        reporter.tell(party.member, orders.StrategyFilled(reporter.time_of_day(), party.id, party.member, *fill))


def cancelled(reporter: Reporter, event: events.Cancelled) -> None:
    party, cause = event.party, event.cause
    seat, kind = reporter.seats.get(party.member), party.kind
    if seat is None or cause is Cause.REPLACED:
        return
    if kind is Kind.EQUOTE:
        seat.stream.add(_cancel_notice(reporter, seat, event, b"C" if event.complex else b"E", b"S"))
    elif kind is not Kind.QUOTE:
        time = reporter.time_of_day()
        seat.stream.add(_CANCELLED(b"OC", time, party.id, seat.mpid, event.size, party.left, _CAUSE_WORDS[cause]))
    elif cause in _QUOTE_CANCEL_REASONS:
        seat.stream.add_unsequenced(_cancel_notice(reporter, seat, event, b"Q", _QUOTE_CANCEL_REASONS[cause]))


def _cancel_notice(reporter: Reporter, seat: Seat, event: events.Cancelled, liquidity: bytes, reason: bytes) -> bytes:
    party, side = event.party, b"B" if event.side is Side.BUY else b"A"
    what = (event.instrument, liquidity, party.id, party.index, side, event.size)
    return _CANCEL_NOTICE(b"XN", reporter.time_of_day(), seat.mpid, *what, event.serial, reason)


def carried(reporter: Reporter, event: events.Carried) -> None:
    party = event.party
    order = (event.instrument, event.complex, terms.Side(event.side.value), event.limit, party.left)
    reporter.tell(party.member, orders.CarriedOver(reporter.time_of_day(), party.id, party.member, *order))


def auction_started(reporter: Reporter, event: events.AuctionStarted) -> None:
    agency, type = event.agency, "C" if event.kind is AuctionKind.COMPLEX else "P"
    reporter.tell(agency.member, orders.EventStarted(reporter.time_of_day(), agency.id, agency.member, event.id, type))


def auction_ended(reporter: Reporter, event: events.AuctionEnded) -> None:
    agency, time = event.agency, reporter.time_of_day()
    reporter.tell(agency.member, orders.EventEnded(time, agency.id, agency.member, event.id, event.ending))
