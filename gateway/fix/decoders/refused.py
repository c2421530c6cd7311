"""What can be read of an order that could not be decoded, so that it is on record all the same."""

from contextlib import suppress

from primebook.engine.commands import NoteRefusal
from primebook.engine.record import Legs
from primebook.terms import Side
from primebook.wire.generated import fix
from primebook.wire.generated.fix import MsgType, Tag

from ...order_entry import Refusal
from ..request import FixRequest, TagMissing, sides_of
from . import values

ENTERING = (MsgType.NewOrderSingle, MsgType.NewOrderMultileg, MsgType.NewOrderCross, MsgType.NewOrderCrossMultileg)


def records_of(request: FixRequest, refusal: Refusal) -> list[NoteRefusal]:
    message, records = request.message, []
    mpid = request.mpid if request.mpid in request.entitlements.mpids else ""
    for position, side in enumerate(sides_of(message)[:2] if message.type in ENTERING else []):
        terms, price = (side.entries(Tag.NoAllocs) or [side])[0], message.get(Tag.Price)
        buys = side.get(Tag.Side) == fix.Side.BUY if side.get(Tag.Side) else position == 0
        record = NoteRefusal(
            member=mpid,
            id=request.directory.orders.take_id(),
            reason=refusal.reason,
            detail=refusal.detail,
            legs=_legs_of(request),
            side=Side.BUY if buys else Side.SELL,
            size=values.quantity(message.get(Tag.OrderQty)),
            limit=values.cents(price) if price else None,
            origin=values.ORIGINS.get(terms.get(Tag.CustomerOrFirm)),
            account=terms.get(Tag.Account),
            ticket=values.ticket_of(side.get(Tag.ClOrdID), terms, []),
        )
        records.append(record)
    return records


def _legs_of(request: FixRequest) -> Legs:
    with suppress(Refusal, TagMissing):
        if request.message.entries(Tag.NoLegs):
            return [(leg.product, leg.ratio) for leg in values.legs_of(request)]
        return [(values.product_of(request), 1)]
    return []
