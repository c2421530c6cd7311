"""The wire message that makes the gateway issue a given command."""

from primebook.engine import commands
from primebook.engine.commands import Command
from primebook.wire import mei, orders
from primebook.wire.layout import Message
from primebook.wire.reference import wire_legs

# The command's name for each field of a message that it calls something else.
_IN_COMMAND = {"mpid": "member", "product": "option", "event": "auction"}


def request_for(command: Command) -> Message | None:
    """None for a command that only an operator can give."""
    match command:
        case commands.NewOrder():
            return _message(orders.NewOrder if command.protection_ticks is None else orders.ProtectedOrder, command)
        case commands.PairedOrder() if command.legs is not None:
            return _message(orders.ComplexPrime, command, strategy=command.option, legs=wire_legs(command.legs))
        case commands.PairedOrder():
            types = {"Q": command.qcc, "C": command.cross, "S": command.solicitation, "I": command.iso, "P": True}
            return _message(orders.PairedOrder, command, type=next(type for type in types if types[type]))
        case commands.DefineStrategy():
            return _message(orders.DefineStrategy, command, legs=wire_legs(command.legs))
        case commands.ComplexOrder():
            kind = orders.ComplexOrder if command.protection_ticks is None else orders.ProtectedComplexOrder
            return _message(kind, command, legs=wire_legs(command.legs))
        case commands.Respond():
            return _message(orders.AuctionResponse, command)
        case commands.Quotes():
            entries = [mei.QuoteEntry(each.option, each.price or 0, each.size, each.side) for each in command.entries]
            return _message(mei.BulkQuote, command, sent=0, count=len(entries), entries=entries)
        case commands.AwayQuote():
            return _message(orders.AwayQuote, command)
        case commands.AwayReport():
            return _message(orders.RouteReport, command)
        case commands.Cancel():
            return _message(orders.CancelOrder, command)
        case commands.CancelQuote():
            return _message(orders.CancelQuote, command)
        case commands.Replace() if command.limit is not None:
            return _message(orders.ReplaceOrder, command)
    return None


def _message(kind: type[Message], command: Command, **given: object) -> Message:
    """Each field that is not given is copied from the command."""
    others = [name for name in kind.__struct_fields__ if name not in given]
    copied = {name: getattr(command, _IN_COMMAND.get(name, name)) for name in others}
    return kind(**copied, **given)
