"""Which function takes each request, and how a refusal of it is worded."""

from collections.abc import Callable
from typing import Final, final

from gateway.desk import Desk, Refusal
from gateway.requests import equotes, orders, outside, protection, quotes, strategies
from gateway.requests.values import BadField
from primebook.errors import ProtocolError
from primebook.wire import mei, mei_protection
from primebook.wire import orders as own
from primebook.wire.layout import Message, layout_of

Take = Callable[[Desk, bytes], None]
Refuse = Callable[[Desk, bytes, Refusal], None]


@final
class Request:
    def __init__(self, message: type[Message], take: Take, refuse: Refuse) -> None:
        self.layout = layout_of(message)
        self.size = self.layout.size
        self.entry_size = 0 if self.layout.group is None else self.layout.group.size
        self.take = take
        self.refuse = refuse

    def check_length(self, length: int) -> None:
        extra = length - self.size
        if extra < 0 or not self.entry_size or extra % self.entry_size:
            entries = f" and {self.entry_size} for each entry" if self.entry_size else ""
            raise ProtocolError(f"{self.layout.title} must be {self.size} bytes{entries}, not {length}")


def _reject(desk: Desk, message: bytes, refusal: Refusal, sequenced: bool = True) -> None:
    id = int.from_bytes(message[2:6], "little")
    desk.reject(id, desk.echo(message[6:10]), refusal.reason, refusal.detail, sequenced)


def _reject_unsequenced(desk: Desk, message: bytes, refusal: Refusal) -> None:
    _reject(desk, message, refusal, False)


REQUESTS: Final = {
    request.layout.code: request
    for request in [
        Request(own.NewOrder, orders.new_order, _reject),
        Request(own.PairedOrder, orders.paired_order, _reject),
        Request(own.DefineStrategy, strategies.define_strategy, _reject),
        Request(own.ComplexOrder, strategies.complex_order, _reject),
        Request(own.AuctionResponse, orders.respond, _reject),
        Request(own.CancelOrder, orders.cancel, _reject),
        Request(own.ReplaceOrder, orders.replace, _reject),
        Request(own.CancelQuote, quotes.cancel_quote, _reject),
        Request(own.RouteReport, outside.route_report, _reject),
        Request(own.AwayQuote, outside.away_quote, _reject_unsequenced),
        Request(own.AdvanceClock, outside.advance_clock, _reject_unsequenced),
        Request(mei.BulkQuote, quotes.bulk_quote, quotes.refuse_bulk),
        Request(mei.EQuote, equotes.equote, equotes.refuse_equote),
        Request(mei.ComplexEQuote, equotes.equote, equotes.refuse_equote),
        Request(mei_protection.MassQuoteCancel, protection.mass_cancel, protection.refuse),
        Request(mei_protection.MassCancel, protection.mass_cancel, protection.refuse),
        Request(mei_protection.QuoteReset, protection.reset, protection.refuse),
        Request(mei_protection.Reset, protection.reset, protection.refuse),
        Request(mei_protection.ArmRequest, protection.set_arm, protection.refuse_settings),
        Request(mei_protection.Arm2Request, protection.not_supported, protection.refuse_settings),
        Request(mei_protection.SingleSideReset, protection.not_supported, protection.refuse_single_side),
    ]
}


def dispatch(desk: Desk, message: bytes) -> None:
    """Raises ProtocolError for a message that cannot be read. One that can always gets an answer."""
    request = REQUESTS.get(message[:2])
    if request is None:
        raise ProtocolError(f"this venue does not take message type {message[:2].decode('latin-1')!a}")
    if len(message) != request.size:
        request.check_length(len(message))
    try:
        request.take(desk, message)
    except Refusal as refusal:
        request.refuse(desk, message, refusal)
    except BadField:
        request.refuse(desk, message, Refusal("bad_field", request.layout.fault(message)))
