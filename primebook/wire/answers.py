"""The gateway's messages that carry one of the member's own ids."""

from primebook.wire import mei, mei_protection, orders
from primebook.wire.layout import Message

Answer = (
    orders.Accepted
    | orders.Rejected
    | orders.StrategyDefined
    | orders.ClockTime
    | orders.ListEnded
    | mei.BulkQuoteResponse
    | mei.EQuoteResponse
    | mei_protection.OneStatus
    | mei_protection.ArmResponse
    | mei_protection.SingleSideResponse
)
OrderReport = orders.AboutOrder | orders.OpenOrder | orders.TradeCorrected | mei.Execution | mei.CancelNotice
Identified = Answer | OrderReport


def id_of(message: Message) -> int:
    """0 for a message that is about no request or order."""
    return message.id if isinstance(message, Identified) else 0
