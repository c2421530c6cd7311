"""How each message is decoded, and how it is answered."""

from typing import Final

from primebook.errors import ProtocolError
from primebook.wire import mei, mei_protection
from primebook.wire import orders as own

from ..order_entry import Refusal
from . import acknowledgements as replies
from .clock import advance_clock
from .decoders import away, equotes, orders, protection, quotes, strategies
from .decoders.values import BadField
from .request import BinaryRequest, MessageType
from .session import Directory, Session

MESSAGE_TYPES: Final = {
    type.layout.code: type
    for type in [
        MessageType(own.NewOrder, orders.new_order, replies.ORDER),
        MessageType(own.PairedOrder, orders.paired_order, replies.ORDER),
        MessageType(own.DefineStrategy, strategies.define_strategy, replies.STRATEGY),
        MessageType(own.ComplexOrder, strategies.complex_order, replies.ORDER),
        MessageType(own.AuctionResponse, orders.respond, replies.ORDER),
        MessageType(own.CancelOrder, orders.cancel, replies.ORDER),
        MessageType(own.ReplaceOrder, orders.replace, replies.ORDER),
        MessageType(own.CancelQuote, quotes.cancel_quote, replies.ORDER),
        MessageType(own.RouteReport, away.route_report, replies.ORDER),
        MessageType(own.AwayQuote, away.away_quote, replies.UNSEQUENCED),
        MessageType(own.AdvanceClock, None, replies.UNSEQUENCED),
        MessageType(mei.BulkQuote, quotes.bulk_quote, replies.BULK_QUOTE, True),
        MessageType(mei.EQuote, equotes.equote, replies.EQUOTE, True),
        MessageType(mei.ComplexEQuote, equotes.equote, replies.EQUOTE, True),
        MessageType(mei_protection.MassQuoteCancel, protection.mass_cancel, replies.PROTECTION, True),
        MessageType(mei_protection.MassCancel, protection.mass_cancel, replies.PROTECTION, True),
        MessageType(mei_protection.QuoteReset, protection.reset, replies.PROTECTION, True),
        MessageType(mei_protection.Reset, protection.reset, replies.PROTECTION, True),
        MessageType(mei_protection.ArmRequest, protection.set_arm, replies.ARM, True),
        MessageType(mei_protection.Arm2Request, protection.not_supported, replies.ARM, True),
        MessageType(mei_protection.SingleSideReset, protection.not_supported, replies.SINGLE_SIDE, True),
    ]
}


def dispatch(directory: Directory, session: Session, message: bytes) -> None:
    """Raises ProtocolError for a message that cannot be read. One that can always gets an answer."""
    type = MESSAGE_TYPES.get(message[:2])
    if type is None:
        raise ProtocolError(f"this venue does not take message type {message[:2].decode('latin-1')!a}")
    if len(message) != type.size:
        type.check_length(len(message))
    request = BinaryRequest(directory, session, type, message)
    try:
        if type.decode is None:
            advance_clock(request)
        else:
            directory.order_entry.submit(request, type.decode(request))
    except Refusal as refusal:
        type.replies.refuse(request, refusal)
    except BadField:
        type.replies.refuse(request, Refusal("bad_field", type.layout.fault(message)))
