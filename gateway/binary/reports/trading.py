"""Fills, cancels, and the start and end of auctions."""

from typing import Final

from librt.strings import BytesWriter

from primebook.engine import events
from primebook.engine.events import Party
from primebook.engine.terms import BETWEEN_COMPLEX_ORDERS, AuctionKind, Cause, Context, Kind
from primebook.terms import Side
from primebook.wire import orders
from primebook.wire.generated import write_gateway as write

from ..session import Directory

_CAUSE_WORDS: Final = {cause: cause.value for cause in Cause}
_UNUSED_IN_OPENING: Final = (Cause.OPENING_OVER, Cause.IMBALANCE_OVER)
# A quote that goes for any other cause goes with all its class, and one `QP` tells of them all.
_QUOTE_CANCEL_REASONS: Final = {
    Cause.REQUESTED: "S",
    Cause.BAD_REPLACEMENT: "A",
    Cause.SELF_CROSS: "C",
    Cause.SELF_TRADE: "C",
    Cause.DELISTED: "S",
}


def trade(directory: Directory, trade: events.Trade) -> None:
    _fill(directory, trade, trade.buyer, True)
    _fill(directory, trade, trade.seller, False)


def _fill(directory: Directory, trade: events.Trade, party: Party, bought: bool) -> None:
    stream = directory.stream_of(party.member, party.id)
    if stream is None:
        return
    out, time, side = stream.packet(), directory.time_of_day(), Side.BUY if bought else Side.SELL
    member, option, price, size = party.member, trade.option, trade.price, trade.size
    if party.kind is Kind.QUOTE or party.kind is Kind.EQUOTE:
        liquidity, execution = "Q" if party.kind is Kind.QUOTE else _equote_type(trade), 2 * trade.id + bought
        write.execution(
            out,
            time,
            member,
            option,
            liquidity,
            party.id,
            party.index,
            trade.auction,
            trade.id,
            execution,
            "E",
            price,
            side,
            size,
        )
    else:
        write.filled(out, time, party.id, member, option, trade.auction, trade.id, side, price, size, party.left)


def _equote_type(trade: events.Trade) -> str:
    """A simple eQuote never rests in an open option, so an eQuote in a leg's trade is the complex one."""
    return "C" if trade.context in BETWEEN_COMPLEX_ORDERS or trade.context is Context.LEGGED else "E"


def complex_trade(directory: Directory, trade: events.ComplexTrade) -> None:
    bought = trade.side is Side.BUY
    _strategy_fill(directory, trade, trade.taker, bought, trade.taker_flipped)
    if trade.maker is not None:
        _strategy_fill(directory, trade, trade.maker, not bought, trade.maker_flipped)


def _strategy_fill(directory: Directory, trade: events.ComplexTrade, party: Party, bought: bool, flipped: bool) -> None:
    if party.kind is not Kind.EQUOTE:  # MEI has no such message
        side, price = Side.BUY if bought != flipped else Side.SELL, -trade.price if flipped else trade.price
        fill = (trade.strategy, trade.auction, trade.id, side, price, trade.size, party.left)
        directory.send(party, orders.StrategyFilled(directory.time_of_day(), party.id, party.member, *fill))


def cancelled(directory: Directory, event: events.Cancelled) -> None:
    party, cause = event.party, event.cause
    stream, kind = directory.stream_of(party.member, party.id), party.kind
    if stream is None or cause is Cause.REPLACED:
        return
    time = directory.time_of_day()
    if kind is Kind.EQUOTE:
        _cancel_notice(
            stream.packet(), time, event, "C" if event.complex else "E", "W" if cause in _UNUSED_IN_OPENING else "S"
        )
    elif kind is not Kind.QUOTE:
        write.cancelled(stream.packet(), time, party.id, party.member, event.size, party.left, _CAUSE_WORDS[cause])
    elif cause in _QUOTE_CANCEL_REASONS:
        _cancel_notice(stream.unsequenced_packet(), time, event, "Q", _QUOTE_CANCEL_REASONS[cause])


def _cancel_notice(out: BytesWriter, time: int, event: events.Cancelled, liquidity: str, reason: str) -> None:
    party, side, size = event.party, event.side, event.size
    write.cancel_notice(
        out, time, party.member, event.instrument, liquidity, party.id, party.index, side, size, event.serial, reason
    )


def trade_corrected(directory: Directory, event: events.TradeCorrected) -> None:
    trade, terms = event.trade, (event.price_before, event.size_before, event.price, event.size)
    which = (trade.option, trade.id, trade.day != directory.exchange.day, event.number)
    for party, side in ((trade.buyer, Side.BUY), (trade.seller, Side.SELL)):
        if (stream := directory.stream_of(party.member, party.id)) is not None:
            stream.add(orders.TradeCorrected(directory.time_of_day(), party.id, party.member, *which, side, *terms))


def carried(directory: Directory, event: events.Carried) -> None:
    party = event.party
    order = (event.instrument, event.complex, event.side, event.limit, party.left)
    directory.send(party, orders.CarriedOver(directory.time_of_day(), party.id, party.member, *order))


def auction_started(directory: Directory, event: events.AuctionStarted) -> None:
    agency, type = event.agency, "C" if event.kind is AuctionKind.COMPLEX else "P"
    directory.send(agency, orders.EventStarted(directory.time_of_day(), agency.id, agency.member, event.id, type))


def auction_ended(directory: Directory, event: events.AuctionEnded) -> None:
    agency, time = event.agency, directory.time_of_day()
    directory.send(agency, orders.EventEnded(time, agency.id, agency.member, event.id, event.ending))
