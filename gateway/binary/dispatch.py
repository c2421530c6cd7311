"""How each message is decoded, and how it is answered."""

from typing import Final

from librt.strings import read_u16_le

from primebook.errors import ProtocolError
from primebook.wire import mei, mei_protection
from primebook.wire import orders as own
from primebook.wire.sesm import Messages
from primebook.wire.values import BadCode

from ..order_entry import Refusal
from . import acknowledgements as replies
from .clock import advance_clock
from .decoders import away, equotes, orders, protection, quotes, strategies
from .lists import list_orders, list_positions
from .request import BinaryRequest, MessageType
from .session import Directory, Session

MESSAGE_TYPES: Final = [  # the commonest first
    MessageType(own.NewOrder, orders.new_order, replies.ORDER),
    MessageType(own.CancelOrder, orders.cancel, replies.ORDER),
    MessageType(mei.BulkQuote, quotes.bulk_quote, replies.BULK_QUOTE, True),
    MessageType(own.PairedOrder, orders.paired_order, replies.ORDER),
    MessageType(own.ProtectedOrder, orders.protected_order, replies.ORDER),
    MessageType(own.ComplexPrime, strategies.complex_prime, replies.ORDER),
    MessageType(own.DefineStrategy, strategies.define_strategy, replies.STRATEGY),
    MessageType(own.ComplexOrder, strategies.complex_order, replies.ORDER),
    MessageType(own.ProtectedComplexOrder, strategies.protected_complex_order, replies.ORDER),
    MessageType(own.AuctionResponse, orders.respond, replies.ORDER),
    MessageType(own.ReplaceOrder, orders.replace, replies.ORDER),
    MessageType(own.CancelQuote, quotes.cancel_quote, replies.ORDER),
    MessageType(own.RouteReport, away.route_report, replies.ORDER),
    MessageType(own.AwayQuote, away.away_quote, replies.UNSEQUENCED),
    MessageType(own.AdvanceClock, advance_clock, replies.UNSEQUENCED),
    MessageType(own.ListOrders, list_orders, replies.UNSEQUENCED),
    MessageType(own.ListPositions, list_positions, replies.UNSEQUENCED),
    MessageType(own.AskWhy, replies.tell_why, replies.UNSEQUENCED),
    MessageType(mei.EQuote, equotes.equote, replies.EQUOTE, True),
    MessageType(mei.ComplexEQuote, equotes.complex_equote, replies.EQUOTE, True),
    MessageType(mei_protection.MassQuoteCancel, protection.mass_quote_cancel, replies.PROTECTION, True),
    MessageType(mei_protection.MassCancel, protection.mass_cancel, replies.PROTECTION, True),
    MessageType(mei_protection.QuoteReset, protection.quote_reset, replies.PROTECTION, True),
    MessageType(mei_protection.Reset, protection.reset, replies.PROTECTION, True),
    MessageType(mei_protection.ArmRequest, protection.set_arm, replies.ARM, True),
    MessageType(mei_protection.Arm2Request, protection.not_supported, replies.ARM, True),
    MessageType(mei_protection.SingleSideReset, protection.not_supported, replies.SINGLE_SIDE, True),
]


def dispatch(directory: Directory, session: Session, day: int, messages: Messages) -> None:
    """Raises ProtocolError for a message that cannot be read. One that can always gets an answer.

    Once the session's `day` is over, its End of Session is on the way, and nothing more is taken.
    """
    while day == directory.outbox.day and messages.advance():
        type = _type_of(messages)
        if messages.end - messages.start != type.size:
            type.check_length(messages.end - messages.start)
        _serve(BinaryRequest(directory, session, type, messages))


def _type_of(messages: Messages) -> MessageType:
    code = int(read_u16_le(messages.data, messages.start)) if messages.end - messages.start >= 2 else 0
    for type in MESSAGE_TYPES:
        if type.code == code:
            return type
    raise ProtocolError(f"this venue does not take message type {messages.message()[:2].decode('latin-1')!a}")


def _serve(request: BinaryRequest) -> None:
    type = request.type
    try:
        command = type.decode(request)
        if command is not None:
            request.directory.order_entry.submit(request, command)
    except Refusal as refusal:
        _refuse(request, refusal)
    except BadCode:
        _refuse(request, Refusal("bad_field", type.layout.fault(request.data, request.start)))


def _refuse(request: BinaryRequest, refusal: Refusal) -> None:
    request.directory.order_entry.count_refusal(refusal.reason)
    request.type.replies.refuse(request, refusal)
