"""MEI bulk quotes."""

from typing import Final

from engine import commands
from engine.commands import QuoteEntry
from engine.events import Accepted, Event, Rejected
from engine.terms import Reason, Side
from gateway.desk import Desk, Refusal
from gateway.requests.values import SIDES, cents
from primebook.wire import mei, orders
from primebook.wire.layout import layout_of

HEAD_SIZE: Final[int] = layout_of(mei.BulkQuote).size
ENTRY_SIZE: Final[int] = layout_of(mei.QuoteEntry).size
_HEAD: Final = layout_of(mei.BulkQuote).struct.unpack_from
_ENTRIES: Final = layout_of(mei.QuoteEntry).struct.iter_unpack
_RESPONSE: Final = layout_of(mei.BulkQuoteResponse).struct.pack
_RESULT: Final = layout_of(mei.QuoteResult).struct.pack
_CANCEL_QUOTE: Final = layout_of(orders.CancelQuote).struct.unpack
# Stands in for an entry that the gateway refuses, so that the others keep their positions. No product has ID 0.
_REFUSED: Final[QuoteEntry] = (0, Side.BUY, None, 0)


def bulk_quote(desk: Desk, message: bytes) -> None:
    _, id, mpid, _, count = _HEAD(message)
    if not 0 < count <= mei.QUOTES_PER_BULK_MAX or len(message) != HEAD_SIZE + count * ENTRY_SIZE:
        raise Refusal("bad_block")
    seat, options, every_class = desk.seat(mpid), desk.venue.exchange.options, desk.login.classes is None
    if not desk.makes_markets_in(None):
        raise Refusal("not_permitted")
    entries: list[QuoteEntry] = []
    refused: dict[int, str] = {}
    for product, price, size, side_code in _ENTRIES(message[HEAD_SIZE:]):
        side = SIDES.get(side_code)
        if side is None or not (every_class or desk.makes_markets_in(options.get(product))):
            refused[len(entries)] = "bad_side" if side is None else "not_permitted"
            entries.append(_REFUSED)
        else:
            entries.append((product, side, cents(price) if price or size else None, size))
    events = desk.venue.apply(commands.Quotes(seat.name, id, entries))
    _answer(desk, id, seat.mpid, entries, events, refused)
    desk.venue.publish(events)


def _answer(
    desk: Desk, id: int, mpid: bytes, entries: list[QuoteEntry], events: list[Event], refused: dict[int, str]
) -> None:
    serial = 0
    for event in events:
        if type(event) is Accepted:
            serial = event.serial
        elif type(event) is Rejected and event.index not in refused:
            refused[event.index] = _reason_for(desk, entries[event.index], event.reason)
    parts = [_RESPONSE(b"QR", id, mpid, b" ", len(entries), len(refused), desk.reporter.time_of_day())]
    for index in range(len(entries)):
        parts.append(_failure(refused[index]) if refused and index in refused else _RESULT(b" ", serial + index))
    desk.stream.add_unsequenced(b"".join(parts))


def _reason_for(desk: Desk, entry: QuoteEntry, reason: Reason) -> str:
    """MEI has a status of its own for a size under the class's minimum."""
    if reason is Reason.BAD_SIZE and 0 < entry[3] < desk.venue.exchange.options[entry[0]].option_class.min_quote_size:
        return "below_minimum_size"
    return reason.value


def _failure(reason: str) -> bytes:
    return _RESULT(mei.QUOTE_STATUSES.get(reason, "Z").encode(), 0)


def refuse_bulk(desk: Desk, message: bytes, refusal: Refusal) -> None:
    _, id, mpid, _, count = _HEAD(message)
    entries = (len(message) - HEAD_SIZE) // ENTRY_SIZE
    status = b"R" if refusal.reason == "bad_block" else b" "
    head = _RESPONSE(b"QR", id, desk.echo(mpid).encode().ljust(4), status, count, entries, desk.reporter.time_of_day())
    desk.stream.add_unsequenced(head + _failure(refusal.reason) * entries)


def cancel_quote(desk: Desk, message: bytes) -> None:
    _, id, mpid, product = _CANCEL_QUOTE(message)
    seat = desk.seat(mpid)
    desk.submit(seat, id, commands.CancelQuote(seat.name, id, product))
