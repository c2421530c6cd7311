"""The wire message that makes the gateway issue a given command."""

from primebook.engine import commands
from primebook.engine.commands import Command
from primebook.wire import mei, orders
from primebook.wire.layout import Message
from primebook.wire.reference import wire_legs

_PAIRED_TERMS = (
    "side size price limit origin contra_origin solicited last_priority auto_match auto_match_limit account".split()
)


def request_for(command: Command) -> Message | None:
    """None for a command that only an operator can give."""
    match command:
        case commands.NewOrder():
            terms = (command.origin, command.time_in_force, command.iso, command.do_not_route)
            order = (command.option, command.side, command.size, command.limit)
            fields = (command.id, command.member, *order, *terms, command.auction, command.account)
            ticks = command.protection_ticks
            return orders.NewOrder(*fields) if ticks is None else orders.ProtectedOrder(*fields, ticks)
        case commands.PairedOrder():
            return _paired_order(command)
        case commands.DefineStrategy():
            return orders.DefineStrategy(command.id, command.member, wire_legs(command.legs))
        case commands.ComplexOrder():
            return _complex_order(command)
        case commands.Respond():
            return _response(command)
        case commands.Quotes():
            entries = [mei.QuoteEntry(each.option, each.price or 0, each.size, each.side) for each in command.entries]
            return mei.BulkQuote(command.id, command.member, 0, len(entries), entries)
        case commands.AwayQuote():
            sides = (command.bid, command.bid_size, command.offer, command.offer_size)
            return orders.AwayQuote(command.id, command.member, command.exchange, command.option, *sides)
        case commands.AwayReport():
            return orders.RouteReport(command.id, command.member, command.route, command.filled)
        case commands.Cancel():
            return orders.CancelOrder(command.id, command.member, command.target)
        case commands.CancelQuote():
            return orders.CancelQuote(command.id, command.member, command.option)
        case commands.Replace() if command.limit is not None:
            return orders.ReplaceOrder(command.id, command.member, command.target, command.size, command.limit)
    return None


def _paired_order(command: commands.PairedOrder) -> Message:
    types = {"Q": command.qcc, "C": command.cross, "S": command.solicitation, "I": command.iso, "P": True}
    names = (command.id, command.member, command.contra_id, command.option)
    terms = {name: getattr(command, name) for name in _PAIRED_TERMS}
    if command.legs is not None:
        return orders.ComplexPrime(*names, **terms, legs=wire_legs(command.legs))
    return orders.PairedOrder(*names, next(type for type in types if types[type]), **terms, complex=command.complex)


def _complex_order(command: commands.ComplexOrder) -> Message:
    terms = (
        command.side,
        command.size,
        command.limit,
        command.origin,
        command.time_in_force,
    )
    fields = (command.id, command.member, command.strategy, *terms, command.iso, command.auction, command.account)
    legs, ticks = wire_legs(command.legs), command.protection_ticks
    return orders.ComplexOrder(*fields, legs) if ticks is None else orders.ProtectedComplexOrder(*fields, ticks, legs)


def _response(command: commands.Respond) -> Message:
    terms = (command.auction, command.side, command.size, command.price, command.origin, command.account)
    return orders.AuctionResponse(command.id, command.member, command.instrument, command.complex, *terms)
