"""MEI bulk quotes."""

from primebook.engine import commands
from primebook.engine.commands import QuoteEntry
from primebook.wire import mei
from primebook.wire.generated import requests

from ...order_entry import Refusal
from ..request import BinaryRequest
from .values import cents, side_or_none


def bulk_quote(request: BinaryRequest) -> commands.Request:
    count = requests.BulkQuote(request.data, request.start).count
    if not 0 < count <= mei.QUOTES_PER_BULK_MAX or count != request.entry_count():
        raise Refusal("bad_block")
    return commands.Quotes(request.member, request.id, [_entry(request, position) for position in range(count)])


def _entry(request: BinaryRequest, position: int) -> QuoteEntry:
    entry = requests.QuoteEntry(request.data, request.entry_start(position))
    side = side_or_none(entry.side)
    if side is None:
        return request.refuse_entry(position, "bad_side")
    return QuoteEntry(entry.product, side, cents(entry.price) if entry.price or entry.size else None, entry.size)


def cancel_quote(request: BinaryRequest) -> commands.Request:
    return commands.CancelQuote(request.member, request.id, requests.CancelQuote(request.data, request.start).product)
