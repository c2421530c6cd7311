"""MEI bulk quotes."""

from typing import Final

from primebook.engine import commands
from primebook.engine.commands import QuoteEntry
from primebook.wire import mei, orders
from primebook.wire.fields import SIDES
from primebook.wire.layout import layout_of

from ...order_entry import Refusal
from ..request import BinaryRequest
from .values import cents

HEAD_SIZE: Final[int] = layout_of(mei.BulkQuote).size
ENTRY_SIZE: Final[int] = layout_of(mei.QuoteEntry).size
_HEAD: Final = layout_of(mei.BulkQuote).struct.unpack_from
_ENTRIES: Final = layout_of(mei.QuoteEntry).struct.iter_unpack
_CANCEL_QUOTE: Final = layout_of(orders.CancelQuote).struct.unpack
_SIDES: Final = dict(SIDES)


def bulk_quote(request: BinaryRequest) -> commands.Request:
    message = request.message
    _, id, _, _, count = _HEAD(message)
    if not 0 < count <= mei.QUOTES_PER_BULK_MAX or len(message) != HEAD_SIZE + count * ENTRY_SIZE:
        raise Refusal("bad_block")
    entries: list[QuoteEntry] = []
    for product, price, size, side_code in _ENTRIES(message[HEAD_SIZE:]):
        side = _SIDES.get(side_code)
        if side is None:
            entries.append(request.refuse_entry(len(entries), "bad_side"))
        else:
            entries.append((product, side, cents(price) if price or size else None, size))
    return commands.Quotes(request.member, id, entries)


def cancel_quote(request: BinaryRequest) -> commands.Request:
    _, id, _, product = _CANCEL_QUOTE(request.message)
    return commands.CancelQuote(request.member, id, product)
