"""Fills, cancels, and the start and end of auctions."""

from typing import Final

from primebook.engine import events
from primebook.engine.events import Party
from primebook.engine.terms import AuctionKind, Cause, Context, Kind
from primebook.terms import Side
from primebook.wire import mei, orders
from primebook.wire.layout import layout_of

from ..session import Directory, Mpid

_FILLED: Final = layout_of(orders.Filled).struct.pack
_CANCELLED: Final = layout_of(orders.Cancelled).struct.pack
_EXECUTION: Final = layout_of(mei.Execution).struct.pack
_CANCEL_NOTICE: Final = layout_of(mei.CancelNotice).struct.pack
_CAUSE_WORDS: Final = {cause: cause.value.encode().ljust(orders.WORD_SIZE) for cause in Cause}
# A quote that goes for any other cause goes with all its class, and one `QP` tells of them all.
_QUOTE_CANCEL_REASONS: Final = {Cause.REQUESTED: b"S", Cause.BAD_REPLACEMENT: b"A", Cause.SELF_CROSS: b"C"}


def trade(directory: Directory, trade: events.Trade) -> None:
    _fill(directory, trade, trade.buyer, True)
    _fill(directory, trade, trade.seller, False)


def _fill(directory: Directory, trade: events.Trade, party: Party, bought: bool) -> None:
    mpid = directory.mpids.get(party.member)
    if mpid is None:
        return
    time, kind, side, price = directory.time_of_day(), party.kind, b"B" if bought else b"S", trade.price * 100
    if kind is Kind.QUOTE or kind is Kind.EQUOTE:
        liquidity, execution = b"Q" if kind is Kind.QUOTE else _equote_type(trade), 2 * trade.id + bought
        ids = (party.id, party.index, trade.auction, trade.id, execution)
        message = _EXECUTION(b"EN", time, mpid.padded, trade.option, liquidity, *ids, b"E", price, side, trade.size)
    else:
        message = _FILLED(
            b"OE",
            time,
            party.id,
            mpid.padded,
            trade.option,
            trade.auction,
            trade.id,
            side,
            price,
            trade.size,
            party.left,
        )
    mpid.stream.add(message)


def _equote_type(trade: events.Trade) -> bytes:
    """A simple eQuote never rests, so an eQuote in a leg's trade is the complex one."""
    return b"C" if trade.context is Context.COMPLEX or trade.context is Context.LEGGED else b"E"


def complex_trade(directory: Directory, trade: events.ComplexTrade) -> None:
    bought = trade.side is Side.BUY
    _strategy_fill(directory, trade, trade.taker, bought, trade.taker_flipped)
    if trade.maker is not None:
        _strategy_fill(directory, trade, trade.maker, not bought, trade.maker_flipped)


def _strategy_fill(directory: Directory, trade: events.ComplexTrade, party: Party, bought: bool, flipped: bool) -> None:
    if party.kind is not Kind.EQUOTE:  # MEI has no such message
        side, price = Side.BUY if bought != flipped else Side.SELL, -trade.price if flipped else trade.price
        fill = (trade.strategy, trade.auction, trade.id, side, price, trade.size, party.left)
        directory.send(party.member, orders.StrategyFilled(directory.time_of_day(), party.id, party.member, *fill))


def cancelled(directory: Directory, event: events.Cancelled) -> None:
    party, cause = event.party, event.cause
    mpid, kind = directory.mpids.get(party.member), party.kind
    if mpid is None or cause is Cause.REPLACED:
        return
    if kind is Kind.EQUOTE:
        mpid.stream.add(_cancel_notice(directory, mpid, event, b"C" if event.complex else b"E", b"S"))
    elif kind is not Kind.QUOTE:
        time = directory.time_of_day()
        mpid.stream.add(_CANCELLED(b"OC", time, party.id, mpid.padded, event.size, party.left, _CAUSE_WORDS[cause]))
    elif cause in _QUOTE_CANCEL_REASONS:
        mpid.stream.add_unsequenced(_cancel_notice(directory, mpid, event, b"Q", _QUOTE_CANCEL_REASONS[cause]))


def _cancel_notice(directory: Directory, mpid: Mpid, event: events.Cancelled, liquidity: bytes, reason: bytes) -> bytes:
    party, side = event.party, b"B" if event.side is Side.BUY else b"A"
    what = (event.instrument, liquidity, party.id, party.index, side, event.size)
    return _CANCEL_NOTICE(b"XN", directory.time_of_day(), mpid.padded, *what, event.serial, reason)


def carried(directory: Directory, event: events.Carried) -> None:
    party = event.party
    order = (event.instrument, event.complex, event.side, event.limit, party.left)
    directory.send(party.member, orders.CarriedOver(directory.time_of_day(), party.id, party.member, *order))


def auction_started(directory: Directory, event: events.AuctionStarted) -> None:
    agency, type = event.agency, "C" if event.kind is AuctionKind.COMPLEX else "P"
    directory.send(
        agency.member, orders.EventStarted(directory.time_of_day(), agency.id, agency.member, event.id, type)
    )


def auction_ended(directory: Directory, event: events.AuctionEnded) -> None:
    agency, time = event.agency, directory.time_of_day()
    directory.send(agency.member, orders.EventEnded(time, agency.id, agency.member, event.id, event.ending))
